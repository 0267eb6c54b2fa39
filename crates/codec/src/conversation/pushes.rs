//! Joins the segments that a customer port pushes.

use super::{log::Conversation, thread::Thread};
use crate::{Frame, Protocol, capture::Entry};

/// A glitch between two segments is no longer than this; more may be a segment that was lost.
const LONGEST_GLITCH: usize = 7;
/// More than an hour of a meter that pushes every two seconds.
const MOST_SEARCHED: usize = 4000;
const MOST_LISTS: usize = 4;

impl Entry {
    /// Whether it is all or part of a customer port's push, which may come in M-Bus frames too.
    #[doc(hidden)]
    pub fn is_push(&self) -> bool {
        self.protocol == Protocol::Dlms
            || self.protocol == Protocol::Mbus && crate::dlms::is_segment(&self.bytes)
    }
}

impl Conversation {
    /// The frames of the latest push of each length, oldest first, among the last `count` entries: some meters
    /// send power every few seconds and energy once an hour. Empty where no customer port was heard.
    pub fn latest_pushes(&self, count: usize) -> Vec<Entry> {
        let mut latest: Vec<(usize, usize)> = Vec::new();
        let recent = self.entries.iter().zip(&self.threads).enumerate().rev().take(count.min(MOST_SEARCHED));
        for (index, (entry, _)) in recent.filter(|(_, (_, thread))| thread.ends_push) {
            if latest.len() < MOST_LISTS && latest.iter().all(|&(_, length)| length != entry.bytes.len()) {
                latest.push((index, entry.bytes.len()));
            }
        }
        // The adapter may have been moved to another meter.
        let id_at = |index| self.frame(index)?.push()?.id();
        let meter = latest.iter().find_map(|&(index, _)| id_at(index));
        latest.retain(|&(index, _)| id_at(index).is_none_or(|id| Some(id) == meter));
        let parts = latest.into_iter().rev().flat_map(|(index, _)| self.readout(index));
        parts.filter_map(|index| self.entries.get(index).cloned()).collect()
    }

    pub(super) fn note_push(&mut self, entry: &Entry, frame: &Frame, thread: &mut Thread) {
        let Some(push) = frame.push() else { return };
        let index = self.len();
        let mut earlier = self.entries.iter().enumerate().rev().take(3);
        let previous = earlier
            .find(|(_, entry)| entry.protocol != Protocol::Unknown || entry.bytes.len() > LONGEST_GLITCH);
        if entry.may_continue() {
            thread.previous_part =
                previous.filter(|(_, entry)| push.continues(&entry.bytes)).map(|(at, _)| at);
        }
        if let Some(before) = thread.previous_part.and_then(|at| self.threads.get_mut(at)) {
            before.next_part = Some(index);
            thread.push_begun = before.push_begun;
        }
        thread.push_begun |= push.is_first();
        thread.ends_push = thread.valid && thread.push_begun && push.is_last();
        thread.has_values = thread.ends_push;
    }
}
