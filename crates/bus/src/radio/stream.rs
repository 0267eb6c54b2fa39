//! Cuts a stick's bytes into what it says, and finds the beginning again after damage.

use meterscope_codec::stick::{Cut, Said};

pub(super) type Cutter = Box<dyn Fn(&[u8]) -> Cut>;

/// So many bytes in a row that belong to nothing were a telegram.
const SHORTEST_TELEGRAM: usize = 10;

pub(super) struct Stream {
    pub cutter: Cutter,
    bytes: Vec<u8>,
    /// Bytes passed over since the last whole message or pause.
    skipped: usize,
}

impl Stream {
    pub fn new(cutter: Cutter) -> Self {
        Self { cutter, bytes: Vec::new(), skipped: 0 }
    }

    pub fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend(bytes);
    }

    /// A byte was lost, so what waits can no longer be trusted.
    pub fn break_off(&mut self) {
        self.skipped += self.bytes.len() + 1;
        self.bytes.clear();
    }

    /// The next message. `has_paused` says that the stick has finished what it was sending.
    pub fn next(&mut self, has_paused: bool) -> Option<Said> {
        let mut start = 0;
        let said = loop {
            let rest = self.bytes.get(start..).unwrap_or_default();
            match self.confirmed(rest, has_paused) {
                Cut::Whole { .. } if self.skipped >= SHORTEST_TELEGRAM => break self.end_skipping(),
                Cut::Whole { said, length, .. } => {
                    (start, self.skipped) = (start + length, 0);
                    break Some(said);
                }
                Cut::Unfinished if !has_paused => break None,
                _ if rest.is_empty() => break self.end_skipping(),
                _ => (start, self.skipped) = (start + 1, self.skipped + 1),
            }
        };
        self.bytes.drain(..start);
        said
    }

    fn end_skipping(&mut self) -> Option<Said> {
        (std::mem::take(&mut self.skipped) >= SHORTEST_TELEGRAM).then_some(Said::Damaged)
    }

    /// What has no checksum counts only if a pause or another message follows: having lost a byte, it would end
    /// inside the next. And a reply without one may as well be the last byte of something damaged.
    fn confirmed(&self, bytes: &[u8], has_paused: bool) -> Cut {
        let cut = (self.cutter)(bytes);
        let Cut::Whole { said, length, is_checked: false } = &cut else { return cut };
        let after = bytes.get(*length..).unwrap_or_default();
        match (self.cutter)(after) {
            _ if self.skipped > 0 && matches!(said, Said::Reply { .. }) => Cut::Noise,
            Cut::Whole { .. } => cut,
            Cut::Unfinished if !has_paused => Cut::Unfinished,
            Cut::Unfinished if after.is_empty() => cut,
            _ => Cut::Noise,
        }
    }
}
