//! The latest bytes that went one way.

use crate::{
    Span,
    capture::{chunk::Source, shape},
};

/// Twice the longest frame.
const KEPT: usize = 1024;
const MOST_SOURCES: usize = 8;

#[derive(Default)]
pub(super) struct Lane {
    bytes: Vec<u8>,
    /// Where the frame that has not ended yet begins.
    settled: usize,
    /// The last bytes belong to no frame.
    pub is_garbled: bool,
    /// The statement that added the last bytes.
    pub owner: Source,
    /// How far each statement has printed the bytes.
    cursors: Vec<(Source, usize)>,
}

impl Lane {
    pub fn clear(&mut self) {
        self.bytes.clear();
        self.cursors.clear();
        (self.settled, self.is_garbled) = (0, false);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn unfinished(&self) -> &[u8] {
        Span::new(self.settled, self.bytes.len()).of(&self.bytes)
    }

    /// Whether `bytes` are the rest of the unfinished frame, by its checksum.
    pub fn is_completed_by(&self, bytes: &[u8]) -> bool {
        !self.unfinished().is_empty() && shape::is_verified(&[self.unfinished(), bytes].concat())
    }

    /// The bytes that other statements have printed and `source` has not.
    pub fn ahead_of(&self, source: Source) -> &[u8] {
        let cursor = self.cursors.iter().find(|(known, _)| *known == source).map_or(0, |&(_, at)| at);
        Span::new(cursor, self.bytes.len()).of(&self.bytes)
    }

    /// Notes that `source` has printed all but the last `behind` bytes.
    pub fn catch_up(&mut self, source: Source, behind: usize) {
        self.cursors.retain(|(known, _)| *known != source);
        self.cursors.truncate(MOST_SOURCES);
        self.cursors.insert(0, (source, self.bytes.len().saturating_sub(behind)));
    }

    /// Takes the last `length` bytes back.
    pub fn retract(&mut self, length: usize) {
        self.bytes.truncate(self.bytes.len().saturating_sub(length));
        self.settled = self.bytes.len();
    }

    pub fn add(&mut self, bytes: &[u8], source: Source) {
        if self.bytes.len() > 2 * KEPT {
            let dropped = self.bytes.drain(..self.bytes.len() - KEPT).len();
            self.settled = self.settled.saturating_sub(dropped);
            self.cursors.iter_mut().for_each(|(_, at)| *at = at.saturating_sub(dropped));
        }
        let start = self.bytes.len();
        self.bytes.extend(bytes);
        self.settled += shape::framed_length(self.unfinished());
        if self.settled < start && shape::starts_with_frame(bytes) {
            self.settled = start + shape::framed_length(bytes);
        }
        self.is_garbled = !self.unfinished().is_empty() && !shape::is_unfinished(self.unfinished());
        if self.is_garbled {
            self.settled = self.bytes.len();
        }
        self.owner = source;
        self.catch_up(source, 0);
    }
}
