//! What a layout is, and what several of them need.

use crate::{
    capture::{chunk::Line, envelope, line, shape},
    hex,
};

pub(super) struct Layout {
    /// For people, to follow "Read as".
    pub name: &'static str,
    /// None for a line that is not its own.
    pub read: fn(&str) -> Option<Line>,
}

/// The bytes that the hex digits at the start of `text` spell, and the text after the digits.
pub(super) fn leading_hex(text: &str) -> (Vec<u8>, &str) {
    let rest = text.trim_start_matches(|character: char| character.is_ascii_hexdigit());
    let digits = text.as_bytes().get(..(text.len() - rest.len()) / 2 * 2).unwrap_or_default();
    (hex::pairs(digits).unwrap_or_default(), rest)
}

/// Each word long enough for a radio frame, with the text before it.
pub(super) fn long_words(text: &str) -> impl Iterator<Item = (&str, &str)> {
    let mut end = 0;
    text.as_bytes().split(|byte| !byte.is_ascii_alphanumeric()).filter_map(move |word| {
        let start = end;
        end += word.len() + 1;
        Some((text.get(..start).filter(|_| word.len() >= 22)?, text.get(start..start + word.len())?))
    })
}

/// The line with only those of its bytes that are a whole frame.
pub(super) fn only_frames(text: &str) -> Line {
    let mut line = line::read_hex(text);
    line.chunks.retain(|chunk| {
        chunk.bytes.len() > 1 && (shape::is_frame(&chunk.bytes) || envelope::open(&chunk.bytes).is_some())
    });
    Line { chunks: line.chunks, keys: line.keys, ..Line::default() }
}
