//! Sets aside what is no data in a line, and reads the rest in the way that it is written.

use super::{
    dump, literal,
    notation::{Notation, Take},
    scan::{self, Scan},
    weigh::read_words,
    word,
};
use crate::{
    Direction, Key,
    capture::{
        chunk::{Chunk, KEY, Line, Trust},
        shape,
    },
    hex,
    modbus::Framing,
};
use std::borrow::Cow;

pub(in crate::capture) fn read_hex(text: &str) -> Line {
    read(text, Notation::Hex, Take::Likely)
}

pub(in crate::capture) fn read(text: &str, notation: Notation, take: Take) -> Line {
    if let Some(bytes) = leading_bytes(text, take) {
        return Line::of(Chunk {
            may_be_key: take == Take::Marked && bytes.len() == 16,
            ..Chunk::new(bytes)
        });
    }
    // Source code may end a line in a backslash.
    let text = text.strip_suffix('\\').filter(|_| text.matches('\\').count() == 1).unwrap_or(text);
    let row = dump::without_text_column(text);
    if let Some((bytes, start, cut)) = literal::read(row).or_else(|| modbus_ascii(row)) {
        let prefix = row.get(..start).unwrap_or_default();
        return match Key::parse(&hex::compact(&bytes)).ok().filter(|_| mentions_key(prefix)) {
            Some(key) => Line { keys: vec![key], ..Line::skipped(KEY) },
            None => Line::of(weighed(Chunk { cut, ..after_prefix(prefix, bytes) })),
        };
    }
    let plain = without_addresses(row);
    let plain = if plain.contains("\" +") { plain.replace("\" + \"", "").into() } else { plain };
    let plain = if plain.contains("&nbsp;") { plain.replace("&nbsp;", " ").into() } else { plain };
    let comment_at = ["//", " #", "\t#", "/*"].into_iter().filter_map(|opener| plain.find(opener)).min();
    let (code, comment) = comment_at
        .and_then(|at| plain.split_at_checked(at))
        .filter(|_| notation != Notation::Base64)
        .unwrap_or((&plain, ""));
    let words = |text: &str| read_words(text, notation, take, text.len() >= 32 && mentions_key(text));
    let mut line = words(code);
    if !line.has_likely_bytes() && !comment.is_empty() {
        let uncommented = words(&plain.replace("//", "  ").replace("/*", "  "));
        if uncommented.has_likely_bytes() || line.chunks.is_empty() {
            return uncommented;
        }
    }
    line.keys.extend(keys_in(comment));
    if row.len() < text.len() {
        line.chunks.iter_mut().for_each(|chunk| chunk.may_be_key = false);
    }
    line
}

/// Programs also print the values that they took from a frame as strings.
fn weighed(literal: Chunk) -> Chunk {
    let is_traffic = literal.mark.is_some()
        || !literal.source.is_named()
        || shape::opens_frame(&literal.bytes)
        || shape::holds_frame(&literal.bytes);
    Chunk { trust: if is_traffic { Trust::Firm } else { Trust::Doubtful }, ..literal }
}

/// `bytes` with the direction, the time and the source that the text before them gives.
pub(in crate::capture) fn after_prefix(prefix: &str, bytes: Vec<u8>) -> Chunk {
    let scan = Scan::new(prefix, Notation::Hex);
    let (mark, source) = (scan::last_mark(&scan.words), scan::source(&scan.words));
    Chunk { mark, time: scan.time(), source, ..Chunk::new(bytes) }
}

pub(in crate::capture) fn mentions_key(text: &str) -> bool {
    let words = text.split(|character: char| !character.is_alphabetic());
    words.filter(|word| (3..=24).contains(&word.len())).map(str::to_lowercase).any(|word| {
        word.ends_with("key")
            || word.ends_with("schlüssel")
            || matches!(word.as_str(), "keys" | "aes" | "password" | "secret")
    })
}

/// Every word of 32 hex digits.
pub(in crate::capture) fn keys_in(text: &str) -> impl Iterator<Item = Key> {
    text.split(|character: char| !character.is_ascii_hexdigit())
        .filter(|word| word.len() == 32)
        .filter_map(|word| Key::parse(word).ok())
}

/// The hex that opens a line of a frame written field by field.
fn leading_bytes(text: &str, take: Take) -> Option<Vec<u8>> {
    let text = text.trim_start_matches([' ', '\t', '|', '-', '*']);
    let field = match take {
        Take::Leading => text.split("  ").next()?.split(['\t', '|']).next()?,
        Take::LeadingPairs => text,
        Take::Marked => return marked_bytes(text),
        Take::Likely | Take::Trailing => return None,
    };
    let mut bytes = Vec::new();
    for word in field.split([' ', '\t', ',', ':']).filter(|word| !word.is_empty()) {
        let known = bytes.len();
        let is_hex = word::bytes_of(word, Notation::Hex, None, &mut bytes).is_some();
        if !is_hex || take == Take::LeadingPairs && bytes.len() > known + 1 {
            bytes.truncate(known);
            break;
        }
    }
    // Sixteen bytes may be a key, which the usual reading looks out for.
    Some(bytes)
        .filter(|bytes| !bytes.is_empty() && (bytes.len() != 16 || field.len() < text.trim_end().len()))
}

/// Each `0x68` or `&H68`, whatever cast or suffix it has.
fn marked_bytes(text: &str) -> Option<Vec<u8>> {
    let marks = ["0x", "&H"].into_iter().flat_map(|mark| text.split(mark).skip(1));
    let byte = |rest: &str| u8::from_str_radix(rest.split(|c: char| !c.is_ascii_hexdigit()).next()?, 16).ok();
    marks.map(byte).collect::<Option<Vec<u8>>>().filter(|bytes| !bytes.is_empty() && !mentions_key(text))
}

/// Of a web address only a frame is kept, as in `?hex=107B037E16`.
fn without_addresses(text: &str) -> Cow<'_, str> {
    let is_address = |text: &str| text.contains("://") || text.contains("www.");
    if !is_address(text) {
        return text.into();
    }
    let is_frame = |digits: &&str| {
        digits.len() >= 10
            && hex::pairs(digits.as_bytes()).is_some_and(|bytes| shape::starts_with_frame(&bytes))
    };
    let mut kept = String::with_capacity(text.len());
    for word in text.split_inclusive([' ', '\t', '"', ')', ']', ',', ';']) {
        if is_address(word) {
            let frame = word.split(|c: char| !c.is_ascii_hexdigit()).find(is_frame);
            kept.extend(["link ", frame.unwrap_or_default(), " "]);
        } else {
            kept.push_str(word);
        }
    }
    kept.into()
}

/// `:010400430003B5` as its characters. A colon before other hex, as in `RX:0104…`, is told by the LRC.
fn modbus_ascii(text: &str) -> Option<(Vec<u8>, usize, bool)> {
    text.match_indices(':').find_map(|(at, _)| {
        let (before, after) = text.split_at_checked(at)?;
        let digits = after.bytes().skip(1).take(520).take_while(u8::is_ascii_hexdigit).count();
        let frame = [after.get(..=digits).filter(|_| digits >= 6)?.as_bytes(), b"\r\n"].concat();
        let stands_alone = before.trim().is_empty() && after.trim_end().len() == digits + 1;
        let checks = Framing::Ascii.frame_length(&frame, Direction::Request).is_some();
        let is_other_frame = || {
            let bytes = after.get(1..=digits).and_then(|digits| hex::pairs(digits.as_bytes()));
            bytes.is_some_and(|bytes| shape::starts_with_frame(&bytes))
        };
        ((stands_alone || checks && !before.ends_with(char::is_alphanumeric)) && !is_other_frame())
            .then_some((frame, at, false))
    })
}
