//! Keeps an endless conversation small.

use super::log::Conversation;

impl Conversation {
    /// Lets go of the first `count` frames, but not of what they have told about their devices.
    /// Every index that names a frame moves down by as many.
    pub(crate) fn forget(&mut self, count: usize) {
        let count = count.min(self.len());
        self.entries.drain(..count);
        self.threads.drain(..count);
        for thread in &mut self.threads {
            thread.known_from = None;
            let indices = [
                &mut thread.reply_to,
                &mut thread.modbus_request,
                &mut thread.previous_part,
                &mut thread.next_part,
                &mut thread.selection,
            ];
            for index in indices {
                *index = index.and_then(|index| index.checked_sub(count));
            }
        }
        self.tracker.forget(count);
    }
}
