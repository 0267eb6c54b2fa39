//! Keeps an endless conversation small.

use super::{log::Conversation, tracker::Tracker};
use std::mem::take;

impl Conversation {
    /// Lets go of the first `count` frames, but not of what they have told about their devices.
    pub(crate) fn forget(&mut self, count: usize) {
        let Self { options, entries, threads, mut tracker, problems } = take(self);
        let mut devices = Tracker::default();
        devices.meters = take(&mut tracker.meters);
        devices.profiles = take(&mut tracker.profiles);
        devices.layouts = take(&mut tracker.layouts);
        *self = Self { options, problems, tracker: devices, ..Self::default() };
        // Threads and lines name frames by their index, so they are made anew.
        entries.into_iter().skip(count).for_each(|entry| self.push(entry));
        (self.tracker.known, self.tracker.fragments) = (tracker.known, tracker.fragments);
        for (thread, before) in self.threads.iter_mut().zip(threads.into_iter().skip(count)) {
            (thread.known, thread.joined) = (before.known, before.joined);
        }
    }
}
