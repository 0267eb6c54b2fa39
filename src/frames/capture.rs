//! A conversation, and how it is being looked at.

use super::highlight::PickedField;
use crate::browser::locale;
use leptos::prelude::*;
use meterscope_codec::{
    Conversation, Direction, Frame, Options, Protocol, Source, Span,
    capture::Entry,
    discover::ProfileConfidence,
    document::{Choices, Failure},
    listing::Filter,
};

/// The index of a source of a frame, and then that of each field on the way down.
pub type FieldPath = Vec<usize>;

/// Gives the indices of the frames that are shown together with the frame of this index.
type Grouping = fn(&Conversation, usize) -> Vec<usize>;

/// The selected frame among the telegrams of its readout.
#[derive(Default)]
pub struct ShownReadout {
    /// The telegrams that are shown together. Empty while no frame is selected.
    pub readout: Vec<Frame>,
    /// The index of each of them in the conversation.
    pub indices: Vec<usize>,
    /// The index of the selected frame in `readout`.
    pub telegram: usize,
    /// The selected frame's bytes and fields.
    pub sources: Vec<Source>,
}

impl ShownReadout {
    fn of(conversation: &Conversation, selected: usize, group: Grouping) -> Self {
        let indices = group(conversation, selected);
        let readout: Vec<Frame> = indices.iter().filter_map(|&index| conversation.frame(index)).collect();
        let telegram = indices.iter().position(|&index| index == selected).unwrap_or(0);
        let sources =
            readout.get(telegram).map(|frame| frame.sources_in(locale::notation())).unwrap_or_default();
        Self { readout, indices, telegram, sources }
    }

    /// The selected frame.
    pub fn frame(&self) -> Option<&Frame> {
        self.readout.get(self.telegram)
    }
}

/// The bytes under the pointer.
#[derive(Clone, Copy, PartialEq)]
pub struct HoveredBytes {
    /// An index among the selected frame's sources.
    pub source: usize,
    pub span: Span,
}

/// The frames that a screen shows, and all that the user has selected and marked in them.
///
/// The conversation is no signal, so that it can grow by many frames between two redraws.
#[derive(Clone, Copy)]
pub struct Capture {
    conversation: StoredValue<Conversation>,
    /// Frames were added.
    grown: Trigger,
    /// Frames may have changed their meaning.
    replaced: Trigger,
    /// Nobody has chosen the selected frame, so it may give way to a more telling one.
    is_selection_default: StoredValue<bool>,
    /// The index of the selected frame.
    pub selected: RwSignal<Option<usize>>,
    /// The selected frame, decoded, with the rest of its readout.
    pub shown: Memo<ShownReadout>,
    /// How sure the profile is, of the Modbus device that the selected frame is for or from.
    pub profile_confidence: Memo<ProfileConfidence>,
    /// The selected field of the selected frame. Empty if there is none.
    pub field: RwSignal<FieldPath>,
    pub(super) picked: RwSignal<Option<PickedField>>,
    pub(super) hovered: RwSignal<Option<HoveredBytes>>,
    /// The frame that the selected one is compared with.
    pub baseline: RwSignal<Option<usize>>,
    pub(super) filter: RwSignal<Filter>,
    /// The frames that pass the filter, where one is set.
    pub(super) filtered: RwSignal<Option<Vec<usize>>>,
    /// The frames picked for sharing, in order.
    pub(super) marked: RwSignal<Vec<usize>>,
    /// For the reader of a link or an export.
    pub note: RwSignal<String>,
    /// Frames that a key has opened are shared decrypted.
    pub decrypted: RwSignal<bool>,
    /// Set where the frames are those of a job that failed.
    pub failure: RwSignal<Option<Failure>>,
    /// Its frames are shown in a list, where one can be picked.
    pub is_listed: bool,
}

/// The selected frame, and every reply that has values.
fn all_replies(conversation: &Conversation, selected: usize) -> Vec<usize> {
    let is_reply_with_values = |index| {
        let Some(thread) = conversation.thread(index) else { return false };
        thread.direction == Some(Direction::Response) && thread.has_values
    };
    (0..conversation.len()).filter(|&index| index == selected || is_reply_with_values(index)).collect()
}

impl Capture {
    /// An empty capture, for the traffic of any number of meters.
    pub fn new() -> Self {
        Self::grouped_by(Conversation::readout)
    }

    /// An empty capture for the replies of one meter, which are all shown together.
    pub fn of_one_meter() -> Self {
        Self { is_listed: false, ..Self::grouped_by(all_replies) }
    }

    fn grouped_by(group: Grouping) -> Self {
        let conversation = StoredValue::<Conversation>::default();
        let replaced = Trigger::new();
        let selected = RwSignal::new(None);

        let decode_selection = move |_: Option<&ShownReadout>| {
            replaced.track();
            let conversation = conversation.read_value();
            match selected.get() {
                Some(index) if index < conversation.len() => ShownReadout::of(&conversation, index, group),
                _ => ShownReadout::default(),
            }
        };
        // Readouts are not compared: each new one counts as changed.
        let shown = Memo::new_with_compare(decode_selection, |_, _| true);
        let confidence = Memo::new(move |_| {
            replaced.track();
            let Some(index) = selected.get() else { return ProfileConfidence::default() };
            ProfileConfidence::of_in(&conversation.read_value(), index, locale::notation())
                .unwrap_or_default()
        });

        Self {
            conversation,
            grown: Trigger::new(),
            replaced,
            is_selection_default: StoredValue::default(),
            selected,
            shown,
            profile_confidence: confidence,
            field: RwSignal::default(),
            picked: RwSignal::default(),
            hovered: RwSignal::default(),
            baseline: RwSignal::default(),
            filter: RwSignal::default(),
            filtered: RwSignal::default(),
            marked: RwSignal::default(),
            note: RwSignal::default(),
            decrypted: RwSignal::default(),
            failure: RwSignal::default(),
            is_listed: true,
        }
    }

    /// Reads the conversation without subscribing to it.
    pub fn peek<T>(self, read: impl FnOnce(&Conversation) -> T) -> T {
        read(&self.conversation.read_value())
    }

    /// Reads the conversation, and subscribes to every change.
    pub fn with<T>(self, read: impl FnOnce(&Conversation) -> T) -> T {
        self.track();
        self.peek(read)
    }

    /// Subscribes to every change of the conversation.
    pub(super) fn track(self) {
        self.grown.track();
        self.replaced.track();
    }

    /// Subscribes to changes of what the frames mean, but not to frames being added.
    pub fn track_replacement(self) {
        self.replaced.track();
    }

    /// The number of frames. It subscribes to every change.
    pub fn len(self) -> usize {
        self.with(Conversation::len)
    }

    /// Decodes the frame with this index, and subscribes to changes of its meaning.
    pub fn frame(self, index: usize) -> Option<Frame> {
        self.replaced.track();
        self.peek(|conversation| conversation.frame(index))
    }

    /// All that the user has chosen about the frames. It subscribes to each of those choices.
    pub fn choices(self) -> Choices {
        Choices {
            frame: self.selected.get(),
            field: self.field.get(),
            marks: self.marked.get(),
            filter: self.filter.get(),
            note: self.note.get(),
            decrypted: self.decrypted.get(),
            failure: self.failure.get(),
        }
    }

    /// Gives a function that is safe to call after a panic. It copies the marks, the note and the choice to share
    /// decrypted, and skips any that is locked. It leaves out selection and filter, which may have caused the panic.
    pub fn choices_rescuer(self) -> impl Fn(&mut Choices) + 'static {
        let marked = ArcRwSignal::from(self.marked);
        let note = ArcRwSignal::from(self.note);
        let decrypted = ArcRwSignal::from(self.decrypted);
        move |choices| {
            if let Some(marked) = marked.try_get_untracked() {
                choices.marks = marked;
            }
            if let Some(note) = note.try_get_untracked() {
                choices.note = note;
            }
            if let Some(decrypted) = decrypted.try_get_untracked() {
                choices.decrypted = decrypted;
            }
        }
    }

    /// Shows `conversation` with `choices`. If they select no frame, the one that says most is selected.
    pub fn restore(self, conversation: Conversation, choices: Choices) {
        let selected = choices.frame.filter(|&index| index < conversation.len());
        self.is_selection_default.set_value(selected.is_none());
        self.selected.set(selected.or_else(|| conversation.most_telling()));
        self.conversation.set_value(conversation);
        self.field.set(choices.field);
        self.marked.set(choices.marks);
        self.filter.set(choices.filter);
        self.note.set(choices.note);
        self.decrypted.set(choices.decrypted);
        self.failure.set(choices.failure);
        self.baseline.set(None);
        self.filtered.set(None);
        self.replaced.notify();
    }

    /// Shows other frames, which ends the marks, the note and the choice to share them decrypted.
    pub fn replace(self, conversation: Conversation, selected: Option<usize>) {
        let choices = Choices { frame: selected, field: self.field.get_untracked(), ..Choices::default() };
        self.restore(conversation, choices);
    }

    /// Drops the choices that reveal more to a reader: the note, and sharing decrypted.
    pub fn reset_note_and_decryption(self) {
        self.note.set(String::new());
        self.decrypted.set(false);
    }

    /// Lists all frames again. It may be called after the screen has gone.
    pub fn clear_filter(self) {
        self.filter.try_set(Filter::default());
        self.filtered.try_set(None);
    }

    /// Decodes `entries` and shows them, with no field selected.
    pub fn show(self, entries: Vec<Entry>, options: Options) {
        let mut conversation = Conversation::new(options);
        for entry in entries {
            conversation.push(entry);
        }
        self.field.set(Vec::new());
        self.replace(conversation, None);
    }

    /// Shows one meter's replies.
    ///
    /// Except on M-Bus, the last frame is selected: a Modbus device's first exchanges only identify it, and a message
    /// that a meter pushes outdates those before.
    pub fn show_meter(self, conversation: Conversation) {
        let last = conversation.entries().last();
        let is_mbus = last.is_some_and(|entry| entry.protocol == Protocol::Mbus);
        let selected = if is_mbus { None } else { conversation.len().checked_sub(1) };
        self.replace(conversation, selected);
    }

    /// Adds frames without a redraw. The caller asks for that once it has added all that it has.
    pub fn grow_without_redraw<T>(self, add: impl FnOnce(&mut Conversation) -> T) -> T {
        add(&mut self.conversation.write_value())
    }

    /// Redraws what depends on the number of frames.
    pub fn notify_grown(self) {
        self.grown.notify();
    }

    /// Once all frames are there: selects frame `wanted`, and redraws what later frames may have explained further.
    pub fn finish_growing(self, wanted: Option<usize>) {
        let wanted = wanted.filter(|&index| index < self.peek(Conversation::len));
        let chosen = if self.is_selection_default.get_value() { None } else { self.selected.get_untracked() };
        let selected = wanted.or(chosen);
        self.selected.set(selected.or_else(|| self.peek(Conversation::most_telling)));
        self.replaced.notify();
    }

    /// As [`Self::select`], and clears a filter that would hide the frame.
    pub(super) fn reveal(self, index: usize) {
        let is_hidden = self
            .filtered
            .read_untracked()
            .as_ref()
            .is_some_and(|listed| listed.binary_search(&index).is_err());
        if is_hidden {
            self.clear_filter();
        }
        self.select(index);
    }

    /// Selects the frame with this index, and no field in it.
    pub fn select(self, index: usize) {
        self.is_selection_default.set_value(false);
        if self.selected.get_untracked() != Some(index) {
            self.selected.set(Some(index));
        }
        self.field.set(Vec::new());
    }
}
