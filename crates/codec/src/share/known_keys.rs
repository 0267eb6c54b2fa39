//! Keeps keys out of text and out of bytes.

use super::{
    key_shapes::{self, variety},
    prose::{Folded, fold},
};
use crate::{Key, capture::Entry, hex};
use base64::{Engine, engine::general_purpose::STANDARD_NO_PAD};
use std::{cell::OnceCell, collections::HashSet, ops::Range};

const REMOVED: &str = "[key removed]";
/// So many characters of a key's spelling in a row are taken for that key.
const PIECE: usize = 12;
/// So many of its bytes are, where a frame may have lost the rest.
const FRAGMENT: usize = 6;

pub(super) struct KnownKeys {
    secrets: HashSet<[u8; 16]>,
    in_text: OnceCell<HashSet<Vec<char>>>,
    whole: OnceCell<HashSet<Vec<u8>>>,
    fragments: OnceCell<HashSet<Vec<u8>>>,
}

impl KnownKeys {
    pub fn new(keys: &[Key]) -> Self {
        let secrets = keys.iter().map(|key| key.secret).collect();
        Self { secrets, in_text: OnceCell::new(), whole: OnceCell::new(), fragments: OnceCell::new() }
    }

    /// Strikes out the known keys alone.
    pub fn strike_known(&self, text: &str) -> String {
        let folded = Folded::new(text);
        struck(&folded, self.places(&folded))
    }

    /// Also strikes out what has the shape of a key, unless it is bytes of `frames`.
    pub fn strike_all(&self, text: &str, frames: &[Entry]) -> String {
        let folded = Folded::new(text);
        let mut places = self.places(&folded);
        places.extend(key_shapes::outside_frames(text, &folded, frames));
        struck(&folded, places)
    }

    /// Also strikes out each word that is as long as a key, without asking whether it is a frame.
    pub fn strike_known_and_words(&self, text: &str) -> String {
        let folded = Folded::new(text);
        let is_key = |word: &[char]| word.len() == 32 && word.iter().all(char::is_ascii_hexdigit);
        let words =
            folded.words().filter(|(word, _)| is_key(word)).filter_map(|(_, range)| folded.place(range));
        struck(&folded, self.places(&folded).into_iter().chain(words).collect())
    }

    /// False if `text` has neither a known key, nor the shape of one, nor any of `marks` in any spelling.
    pub fn may_be_in(&self, text: &str, marks: &[&str]) -> bool {
        let folded = Folded::new(text);
        let has_mark = |mark: &&str| {
            let mark = fold(mark);
            folded.characters.windows(mark.len()).any(|window| window == mark)
        };
        marks.iter().any(has_mark)
            || !self.places(&folded).is_empty()
            || !key_shapes::outside_frames(text, &folded, &[]).is_empty()
    }

    fn places(&self, folded: &Folded) -> Vec<Range<usize>> {
        if folded.characters.len() < PIECE || self.secrets.is_empty() {
            return Vec::new();
        }
        let pieces = self.in_text.get_or_init(|| self.secrets.iter().flat_map(pieces).collect());
        let found = |length| {
            let windows = folded.characters.windows(length).enumerate();
            windows.filter(|(_, window)| pieces.contains(*window)).map(move |(at, _)| at..at + length)
        };
        found(PIECE).chain(found(32)).filter_map(|range| folded.place(range)).collect()
    }

    /// Overwrites each known key, and with `is_damaged` also each fragment of one.
    pub fn blank(&self, bytes: &mut [u8], is_damaged: bool, with: u8) {
        if self.secrets.is_empty() {
            return;
        }
        // A key of few different bytes is a factory's, and as likely to be a meter's own zeros.
        let orders = || self.secrets.iter().filter(|secret| variety(*secret) >= 4).flat_map(byte_orders);
        let whole = self.whole.get_or_init(|| orders().flat_map(as_bytes_and_text).collect());
        let mut found = matches(bytes, whole, 16);
        if is_damaged {
            let parts = |key: Vec<u8>| key.windows(FRAGMENT).map(<[u8]>::to_vec).collect::<Vec<_>>();
            let all = || orders().flat_map(parts).filter(|part| variety(part) >= 5).collect();
            found.extend(matches(bytes, self.fragments.get_or_init(all), FRAGMENT));
        }
        for range in found {
            bytes.get_mut(range).unwrap_or_default().fill(with);
        }
    }
}

fn matches(bytes: &[u8], wanted: &HashSet<Vec<u8>>, length: usize) -> Vec<Range<usize>> {
    let windows = bytes.windows(length).enumerate();
    windows.filter(|(_, window)| wanted.contains(*window)).map(|(at, _)| at..at + length).collect()
}

/// As it is and backwards, each also with the bytes of every register swapped.
fn byte_orders(secret: &[u8; 16]) -> [Vec<u8>; 4] {
    let swapped: Vec<u8> = secret.as_chunks().0.iter().flat_map(|&[high, low]| [low, high]).collect();
    let backwards = |bytes: &[u8]| bytes.iter().rev().copied().collect();
    [secret.to_vec(), backwards(secret), backwards(&swapped), swapped]
}

/// The key, and the halves of its hex digits as a frame may carry them.
fn as_bytes_and_text(key: Vec<u8>) -> Vec<Vec<u8>> {
    let texts = [hex::compact(&key), hex::compact(&key).to_lowercase()];
    let halves = texts.iter().flat_map(|text| text.as_bytes().chunks(16));
    halves.flat_map(|half| [half.to_vec(), half.iter().rev().copied().collect()]).chain([key]).collect()
}

/// Pieces that together cover each spelling of a key.
fn pieces(secret: &[u8; 16]) -> Vec<Vec<char>> {
    let listed = |number: fn(&u8) -> String| secret.iter().map(number).collect::<Vec<_>>().join(" ");
    let digits = hex::compact(secret);
    let others = [
        STANDARD_NO_PAD.encode(secret),
        STANDARD_NO_PAD.encode(&digits),
        STANDARD_NO_PAD.encode(digits.to_lowercase()),
        listed(|byte| byte.to_string()),
        listed(|byte| byte.cast_signed().to_string()),
        listed(|byte| format!("{byte:x}")),
        String::from_utf8(secret.into()).unwrap_or_default(),
    ];
    let mut pieces = vec![fold(&digits)];
    for spelling in
        byte_orders(secret).map(|key| hex::compact(&key)).iter().chain(&others).map(|text| fold(text))
    {
        let cover = spelling.chunks_exact(PIECE).chain(spelling.rchunks_exact(PIECE));
        pieces.extend(cover.filter(|piece| variety(piece) >= 4).map(<[char]>::to_vec));
    }
    pieces
}

fn struck(folded: &Folded, mut places: Vec<Range<usize>>) -> String {
    places.sort_by_key(|place| place.start);
    let mut joined: Vec<Range<usize>> = Vec::new();
    for place in places {
        match joined.last_mut() {
            Some(last) if place.start <= last.end + 2 => last.end = last.end.max(place.end),
            _ => joined.push(place),
        }
    }
    folded.replaced(joined.into_iter().map(|place| (place, REMOVED.into())).collect())
}
