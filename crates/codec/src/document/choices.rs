//! What the user has chosen about a capture's frames.

use crate::{capture::Entry, listing::Filter};

/// They end with their capture. "Hide meter identity" is not among them: it lasts until it is undone.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Choices {
    /// The index of the selected frame.
    pub frame: Option<usize>,
    /// The selected field: the index of its source, then its path in that source's tree.
    pub field: Vec<usize>,
    /// The indices of the frames picked for sharing, in order.
    pub marks: Vec<usize>,
    pub filter: Filter,
    /// For the reader of a link or an export.
    pub note: String,
    /// Frames that a key has opened go out in plain.
    pub decrypted: bool,
}

impl Choices {
    /// Keeps marks and selection on their frames, after an edit has turned `before` into `after`.
    pub fn follow_edit(&mut self, before: &[Entry], after: &[Entry]) {
        let same_start = before.iter().zip(after).take_while(|(old, new)| old == new).count();
        let rest = |entries: &[Entry]| entries.len() - same_start;
        let from_end = before.iter().rev().zip(after.iter().rev()).take(rest(before).min(rest(after)));
        let same_end = from_end.take_while(|(old, new)| old == new).count();
        let moved = |index: usize| {
            if index >= before.len() {
                None
            } else if index >= before.len() - same_end {
                Some(index + after.len() - before.len())
            } else {
                // A frame that is being edited keeps its place.
                (index < after.len() - same_end).then_some(index)
            }
        };
        self.marks = self.marks.iter().copied().filter_map(moved).collect();
        let frame = self.frame.and_then(moved);
        if frame.and_then(|index| after.get(index)) != self.frame.and_then(|index| before.get(index)) {
            self.field.clear();
        }
        self.frame = frame;
    }

    /// For a log that has let go of its first `count` frames.
    pub fn follow_trim(&mut self, count: usize) {
        self.marks = self.marks.iter().filter_map(|index| index.checked_sub(count)).collect();
        self.frame = self.frame.and_then(|index| index.checked_sub(count));
    }
}
