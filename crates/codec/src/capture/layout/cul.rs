//! A CUL stick, also in FHEM's log: `b` and a frame of format A, or `bY` and one of format B.

use super::kit::{Layout, leading_hex, long_words};
use crate::{
    capture::{
        chunk::{Chunk, Line},
        line, shape,
    },
    wmbus,
};

pub(super) const LAYOUT: Layout = Layout { name: "a CUL or FHEM log", read };

pub(super) fn read(text: &str) -> Option<Line> {
    long_words(text).find_map(|(before, word)| {
        let digits = word.strip_prefix("bY").or(word.strip_prefix('b'))?;
        let (bytes, _) = leading_hex(digits);
        // The b may as well be the first digit of a frame in lower case.
        let is_telegram = wmbus::checked_length(&bytes).is_some()
            || shape::opens_radio(&bytes) && !shape::starts_with_frame(&leading_hex(word).0);
        is_telegram.then(|| Line::of(Chunk { mark: None, ..line::after_prefix(before, bytes) }))
    })
}
