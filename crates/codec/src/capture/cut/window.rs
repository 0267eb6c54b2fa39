//! The bytes that wait to be cut, with the places where their lines began.

use crate::capture::chunk::Chunk;
use std::collections::VecDeque;

/// Where a chunk began. Offsets count from the start of the capture.
pub(super) struct Start {
    pub offset: usize,
    /// Without its bytes.
    pub chunk: Chunk,
    /// It is written like the line before it, as the rows of a wrapped dump are.
    pub is_like_last: bool,
}

/// The bytes from the present position to the next change of direction.
pub(super) struct Window<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
    pub starts: &'a VecDeque<Start>,
    pub is_closed: bool,
}

impl Window<'_> {
    /// The line that begins `at` bytes into the window.
    pub fn line_at(&self, at: usize) -> Option<&Start> {
        let index = self.starts.binary_search_by_key(&(self.position + at), |start| start.offset).ok()?;
        self.starts.get(index).filter(|_| at <= self.bytes.len())
    }

    pub fn is_break(&self, at: usize) -> bool {
        at == self.bytes.len() && self.is_closed || self.line_at(at).is_some()
    }

    /// The line breaks after the start and before `limit`.
    pub fn breaks_within(&self, limit: usize) -> impl Iterator<Item = usize> + Clone {
        let first = self.starts.partition_point(|start| start.offset <= self.position);
        let offsets = self.starts.range(first..).map(|start| start.offset - self.position);
        offsets.take_while(move |&at| at < limit)
    }

    pub fn from(&self, at: usize) -> Self {
        Self { bytes: self.bytes.get(at..).unwrap_or_default(), position: self.position + at, ..*self }
    }
}
