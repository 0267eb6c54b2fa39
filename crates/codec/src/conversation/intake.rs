//! Fills a conversation from a capture's text.

use super::log::{Conversation, Options};
use crate::capture::Reader;

impl Conversation {
    /// Reads a whole capture in any layout. For a large one, feed [`Self::absorb`] a [`Reader`].
    pub fn read(text: &str, options: Options) -> Self {
        let mut reader = Reader::new(text.into(), options.protocol);
        let mut conversation = Self::new(options);
        while !conversation.absorb(&mut reader, 1 << 20) {}
        conversation
    }

    /// Takes about `budget` bytes of text from `reader`. True once it has no more.
    pub fn absorb(&mut self, reader: &mut Reader, budget: usize) -> bool {
        let entries = reader.step(budget);
        self.add_keys(reader.keys());
        if let Some(view) =
            reader.view().filter(|_| self.is_empty() && self.options.profile.is_none() && !entries.is_empty())
        {
            self.problems.extend(view.apply_to(&mut self.options));
        }
        entries.into_iter().for_each(|entry| self.push(entry));
        if reader.is_finished() {
            self.problems.extend_from_slice(reader.problems());
        }
        reader.is_finished()
    }

    /// The last `count` entries, read anew with `options`.
    pub fn tail(&self, count: usize, options: Options) -> Self {
        let mut tail = Self::new(options);
        self.entries.iter().skip(self.len().saturating_sub(count)).for_each(|entry| tail.push(entry.clone()));
        tail
    }
}
