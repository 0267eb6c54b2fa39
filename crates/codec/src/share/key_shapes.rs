//! Finds what may be a key that nobody has named as one.

use super::prose::Folded;
use crate::{
    Protocol,
    capture::{Entry, has_sure_header},
    hex, modbus,
};
use std::{collections::HashSet, ops::Range};

/// So many bytes in a row, found in a frame, show that a run of hex is of that frame.
const TELLING: usize = 8;

/// Where `text` has the shape of a key and is not bytes of `frames`. A row of a hex dump has a key's length too.
pub(super) fn outside_frames(text: &str, folded: &Folded, frames: &[Entry]) -> Vec<Range<usize>> {
    let bytes_at = |range: &Range<usize>| {
        let digits: String = folded.characters.get(range.clone()).unwrap_or_default().iter().collect();
        hex::pairs(digits.as_bytes()).unwrap_or_default()
    };
    let shapes: Vec<(Vec<u8>, Range<usize>)> = hex_shapes(folded)
        .into_iter()
        .map(|range| (bytes_at(&range), range))
        .filter(|(bytes, _)| !begins_frame(bytes))
        .collect();
    let mut unseen: HashSet<&[u8]> = shapes.iter().flat_map(|(bytes, _)| bytes.windows(TELLING)).collect();
    if !unseen.is_empty() {
        let traffic: Vec<u8> = frames.iter().flat_map(as_written).collect();
        for window in traffic.windows(TELLING) {
            unseen.remove(window);
        }
    }
    let foreign =
        shapes.iter().filter(|(bytes, _)| bytes.windows(TELLING).all(|window| unseen.contains(window)));
    foreign.filter_map(|(_, range)| folded.place(range.clone())).chain(base64_shapes(text)).collect()
}

/// It need not be whole or intact: people quote the frames that are neither.
fn begins_frame(bytes: &[u8]) -> bool {
    let is_modbus_reply =
        matches!(bytes, [_, 3 | 4, ..]) && modbus::resembles_rtu(bytes, bytes.len()) == Some(bytes.len());
    has_sure_header(bytes) && !is_key_like_radio(bytes) || is_modbus_reply
}

/// Now and then a key begins like a radio frame.
pub(super) fn is_key_like_radio(bytes: &[u8]) -> bool {
    bytes.len() == 16 && variety(bytes) >= 13 && !matches!(bytes, [0x68, _, _, 0x68, ..])
}

/// A frame's bytes, which for Modbus ASCII are what its characters spell.
fn as_written(entry: &Entry) -> Vec<u8> {
    if entry.protocol != Protocol::ModbusAscii {
        return entry.bytes.clone();
    }
    let digits: Vec<u8> = entry.bytes.iter().copied().filter(u8::is_ascii_hexdigit).collect();
    hex::pairs(&digits).unwrap_or_default()
}

/// How many different items there are.
pub(super) fn variety<T: Eq + std::hash::Hash>(items: &[T]) -> usize {
    items.iter().collect::<HashSet<_>>().len()
}

/// Runs of hex words that have a key's 32 digits, or a word or two more.
fn hex_shapes(folded: &Folded) -> Vec<Range<usize>> {
    let is_hex = |word: &[char]| word.len().is_multiple_of(2) && word.iter().all(char::is_ascii_hexdigit);
    let words: Vec<(&[char], Range<usize>)> = folded.words().collect();
    let alike = words.chunk_by(|(a, _), (b, _)| is_hex(a) && is_hex(b) && a.len() == b.len());
    let mixed = words.chunk_by(|(a, _), (b, _)| is_hex(a) && is_hex(b));
    let is_key = |run: &&[(&[char], Range<usize>)]| {
        let digits = || run.iter().flat_map(|(word, _)| word.iter());
        // Four meter IDs in a row have 32 digits too, but no letter.
        (32..=36).contains(&digits().count())
            && run.iter().all(|(word, _)| is_hex(word))
            && (run.len() == 1 || digits().any(char::is_ascii_alphabetic))
    };
    let runs = alike.chain(mixed).chain(words.chunks(1)).filter(is_key);
    runs.filter_map(|run| Some(run.first()?.1.start..run.last()?.1.end)).collect()
}

/// Sixteen bytes in base64 are 22 characters and `==`.
fn base64_shapes(text: &str) -> impl Iterator<Item = Range<usize>> {
    let is_digit = |byte: u8| byte.is_ascii_alphanumeric() || b"+/-_".contains(&byte);
    let places = text.match_indices("==").filter_map(|(end, _)| Some(end.checked_sub(22)?..end + 2));
    places.filter(move |place| {
        // The end of a longer run is the end of a frame.
        let is_own_word =
            text.get(..place.start).is_some_and(|before| !before.ends_with(char::is_alphanumeric));
        is_own_word
            && text
                .get(place.start..place.end - 2)
                .is_some_and(|digits| digits.bytes().all(is_digit) && variety(digits.as_bytes()) >= 8)
    })
}
