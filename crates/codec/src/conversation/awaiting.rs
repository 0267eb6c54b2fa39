//! Which frames still wait for one that has not come.

use super::log::Conversation;
use crate::Direction;

impl Conversation {
    /// Among the last `count` frames: the latest request if it has no reply yet, or the start of a customer port's
    /// message that has no end yet.
    pub(crate) fn first_awaiting(&self, count: usize) -> Option<usize> {
        let mut latest = self.threads.iter().enumerate().rev().take(count);
        if self.threads.last().is_some_and(|last| last.push_begun && !last.ends_push) {
            return self.readout(self.len() - 1).first().copied();
        }
        let request = latest.find(|(_, thread)| thread.direction == Some(Direction::Request) && !thread.echo);
        request.filter(|(_, thread)| thread.unanswered).map(|(index, _)| index)
    }
}
