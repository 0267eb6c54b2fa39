//! The view of decoded frames, shared by the analyser, the console and the builder.

mod bytes;
mod comparison;
mod detail;
mod filter;
mod history;
mod list;
mod registers;
mod sharing;
mod values;

pub use detail::{detail, problem_notice};
pub use list::list;
pub use sharing::{export_csv, sharing};
pub use values::gathered_readings;

use crate::reactive::{handle, lasting};
use leptos::prelude::*;
use meterscope_codec::{Conversation, Direction, Frame, capture::Entry, share::View};

handle! {
    /// A conversation, and how it is being looked at.
    Capture(State)
}

#[derive(Default)]
pub struct State {
    conversation: StoredValue<Conversation>,
    /// Frames were added.
    grown: Trigger,
    /// Frames may have changed their meaning.
    replaced: Trigger,
    pub selected: RwSignal<Option<usize>>,
    /// The index of a source of the selected frame, then the path to a field in it.
    pub field: RwSignal<Vec<usize>>,
    /// The frame that the selected one is compared with.
    baseline: RwSignal<Option<usize>>,
    /// The frames that pass the filter, where one is set.
    filtered: RwSignal<Option<Vec<usize>>>,
    /// The frames picked for sharing, in order.
    marked: RwSignal<Vec<usize>>,
    pub note: RwSignal<String>,
}

impl Capture {
    pub fn new() -> Self {
        Self(lasting(State::default()))
    }

    /// Reads the conversation without subscribing to it.
    pub fn peek<T>(self, read: impl FnOnce(&Conversation) -> T) -> T {
        read(&self.conversation.read_value())
    }

    /// Subscribes to every change.
    pub fn track(self) {
        self.grown.track();
        self.replaced.track();
    }

    pub fn len(self) -> usize {
        self.track();
        self.peek(Conversation::len)
    }

    fn frame(self, index: usize) -> Option<Frame> {
        self.replaced.track();
        self.peek(|conversation| conversation.frame(index))
    }

    /// Shows `conversation`, with frame `selected` or else its most telling one.
    pub fn replace(self, conversation: Conversation, selected: Option<usize>) {
        self.selected.set(
            selected.filter(|&index| index < conversation.len()).or_else(|| most_telling(&conversation)),
        );
        self.conversation.set_value(conversation);
        self.baseline.set(None);
        self.filtered.set(None);
        self.marked.set(Vec::new());
        self.replaced.notify();
    }

    pub fn grow<T>(self, add: impl FnOnce(&mut Conversation) -> T) -> T {
        let result = add(&mut self.conversation.write_value());
        self.grown.notify();
        result
    }

    /// Adds a frame that is drawn at the next [`Self::announce`].
    pub fn push_quietly(self, entry: Entry) {
        self.conversation.write_value().push(entry);
    }

    pub fn announce(self) {
        self.grown.notify();
    }

    /// Redraws the selected frame, which later frames may have explained further.
    pub fn refresh(self) {
        self.replaced.notify();
    }

    pub fn show(self, entries: Vec<Entry>, options: meterscope_codec::Options) {
        let mut conversation = Conversation::new(options);
        entries.into_iter().for_each(|entry| conversation.push(entry));
        self.field.set(Vec::new());
        self.replace(conversation, None);
    }

    fn select(self, index: usize) {
        self.selected.set(Some(index));
        self.field.set(Vec::new());
    }

    /// The marked frames, or else those that the list shows.
    fn scope(self) -> Vec<usize> {
        let marked = Some(self.marked.get()).filter(|marked| !marked.is_empty());
        marked.or_else(|| self.filtered.get()).unwrap_or_else(|| (0..self.len()).collect())
    }

    /// The options and selection that a link to the frames in `scope` carries.
    fn view(self, scope: &[usize], note: String) -> View {
        let mut view = View::default();
        view.note = note;
        view.frame = self.selected.get().and_then(|selected| scope.binary_search(&selected).ok());
        view.field = view.frame.map(|_| self.field.get()).unwrap_or_default();
        self.peek(|conversation| {
            let options = conversation.options();
            (view.protocol, view.profile) = (options.protocol, options.profile.clone());
            let is_applied = |name: &str| {
                scope.iter().take(500).any(|&index| {
                    conversation.frame(index).is_some_and(|frame| frame.profile() == Some(name))
                })
            };
            view.own_profile = options
                .library
                .own()
                .iter()
                .find(|own| is_applied(own.name()))
                .map(|own| own.source().into());
        });
        view
    }
}

/// The first reply with values; or else the first frame that is more than an acknowledgement or noise.
fn most_telling(conversation: &Conversation) -> Option<usize> {
    let rank = |&index: &usize| {
        let (thread, length) = (conversation.thread(index)?, conversation.entries().get(index)?.bytes.len());
        let is_reply = thread.direction == Some(Direction::Response);
        Some((
            !(is_reply && thread.has_values),
            !(is_reply && length > 1),
            !thread.has_values,
            thread.direction.is_none(),
            length == 1,
        ))
    };
    (0..conversation.len().min(1000)).min_by_key(rank)
}
