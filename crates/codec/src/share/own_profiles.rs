//! The user's own profiles on their way out, so that the reader sees the values by the same names.

use crate::{
    Conversation, Frame, Options,
    capture::{Entry, own::View},
    profile::{Library, Profile},
};
use std::sync::Arc;

/// The reader's view is tried on so many frames.
const MOST_TRIED: usize = 1000;

/// The profiles that were applied to the frames that go, and are not built in.
#[derive(Default)]
pub(super) struct OwnProfiles {
    used: Vec<Arc<Profile>>,
    /// A frame has values by a built-in profile or by none.
    has_other_frames: bool,
    /// The frames for which a reader's Meterscope detects a built-in profile first.
    displaced: usize,
}

/// A link's profile displaces no built-in one, so one that takes a built-in's ID goes under another.
pub(super) fn outgoing_id(id: &str) -> String {
    let is_taken = Library::default().catalogue().any(|entry| entry.id == id);
    if is_taken { format!("{id}-own") } else { id.into() }
}

impl OwnProfiles {
    /// `applied` is the profile that the sender sees `frame` by.
    pub fn note(&mut self, frame: &Frame, applied: Option<&Arc<Profile>>, library: &Library) {
        // Recognition applies a copy that has the model's name.
        let is_applied = |own: &&Arc<Profile>| {
            applied.is_some_and(|applied| own.id() == applied.id() && own.source() == applied.source())
        };
        let Some(original) = library.own().iter().chain(library.all_linked()).find(is_applied) else {
            self.has_other_frames |= frame.identity().is_some() || frame.modbus().is_some();
            return;
        };
        if frame.identity().is_some_and(|meter| Library::default().for_meter(meter).is_some()) {
            self.displaced += 1;
        }
        if !self.has(original.id()) {
            self.used.push(original.clone());
        }
    }

    pub fn has(&self, id: &str) -> bool {
        self.used.iter().any(|used| used.id() == id)
    }

    /// Without their tests, which are real telegrams, and their comments, which quote them.
    pub fn sources(&self, cleaned: impl Fn(&str) -> String) -> Vec<String> {
        let stripped = |profile: &Arc<Profile>| {
            let id = outgoing_id(profile.id());
            Profile::stripped(profile.source(), |text| cleaned(if text == profile.id() { &id } else { text }))
        };
        self.used.iter().filter_map(stripped).collect()
    }

    /// Picks the profile for the reader where detection would not find it. Gives the number of frames with values
    /// that the reader still sees by another profile than the sender. `sent` are their indices and their entries.
    pub fn suit_reader(
        &self,
        view: &mut View,
        senders: &Conversation,
        sent: impl Iterator<Item = (usize, Entry)>,
    ) -> usize {
        if self.used.is_empty() {
            return 0;
        }
        let sent: Vec<(usize, Entry)> = sent.take(MOST_TRIED).collect();
        let differing = count_differing(view, senders, &sent);
        if view.profile.is_some() {
            return differing;
        }
        let differing = differing.max(self.displaced);
        // A picked profile is applied to every frame, and would give another meter false values.
        if differing == 0 || self.has_other_frames || self.used.len() > 1 {
            return differing;
        }
        let only = view.own_profile.as_deref().and_then(|source| Profile::parse(source).ok());
        let picked = View { profile: only.map(|profile| profile.id().into()), ..view.clone() };
        if count_differing(&picked, senders, &sent) > 0 {
            return differing;
        }
        *view = picked;
        0
    }
}

fn count_differing(view: &View, senders: &Conversation, sent: &[(usize, Entry)]) -> usize {
    // A reader of encrypted frames has the key, or sees no values at all.
    let mut options = Options { keys: senders.options().keys.clone(), ..Options::default() };
    view.apply_to(&mut options);
    let mut readers = Conversation::new(options);
    sent.iter().for_each(|(_, entry)| readers.push(entry.clone()));
    let values = |conversation: &Conversation, index| {
        let frame = conversation.frame(index)?;
        let readings = frame.readings().iter().filter(|reading| !reading.identifies);
        Some(readings.map(|reading| (reading.value.clone(), reading.unit.clone())).collect::<Vec<_>>())
    };
    sent.iter()
        .enumerate()
        .filter(|(at, (index, _))| values(senders, *index) != values(&readers, *at))
        .count()
}
