//! What one word of a line can be.

use super::notation::{Notation, binary};
use crate::{capture::entry::Mark, hex};
use base64::{Engine, alphabet, engine};
use std::ops::Range;

/// How a run of bytes is written. A change of style ends the run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Style {
    /// With `0x`, `$` or `h`, so surely a number.
    pub marked: bool,
    /// A word of 32 digits, which may be a key.
    pub key_sized: bool,
    /// The bracket around this word alone.
    pub bracket: Option<char>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Kind {
    /// Its place among the line's bytes, and a last digit that lacks its pair.
    Bytes(Range<usize>, Option<u8>, Style),
    Mark(Mark),
    Date,
    Time,
    /// A length, a line number or the like.
    Counter,
    Ellipsis,
    Text,
}

pub(super) struct Word<'a> {
    pub text: &'a str,
    /// What stands between it and the word before.
    pub gap: &'a str,
    pub kind: Kind,
    /// A colon or the like follows it.
    pub is_label: bool,
}

fn is_among(word: &str, known: &[&str]) -> bool {
    known.iter().any(|known| known.eq_ignore_ascii_case(word))
}

pub(super) fn mark_of(word: &str) -> Option<Mark> {
    const SENT: &[&str] = &[
        "tx",
        "txd",
        "send",
        "sent",
        "sending",
        "snd",
        "request",
        "req",
        "query",
        "write",
        "writing",
        "wrote",
        "written",
        "transmit",
        "master",
        "anfrage",
        "gesendet",
        "发",
        "发送",
        "SerialSend5",
        "SSerialSend5",
    ];
    const RECEIVED: &[&str] = &[
        "rx",
        "rxd",
        "recv",
        "rcv",
        "rcvd",
        "receive",
        "received",
        "receiving",
        "answer",
        "response",
        "resp",
        "rsp",
        "reply",
        "read",
        "slave",
        "antwort",
        "empfangen",
        "收",
        "接收",
        "SerialReceived",
        "SSerialReceived",
    ];
    // As in `rx_buffer`.
    let word = word.split_once('_').filter(|(stem, _)| stem.len() == 2).map_or(word, |(stem, _)| stem);
    is_among(word, SENT).then_some(Mark::Sent).or_else(|| is_among(word, RECEIVED).then_some(Mark::Received))
}

/// Whether a decimal number after this word is a count or the like.
pub(super) fn names_a_counter(word: &str) -> bool {
    const COUNTERS: &[&str] = &[
        "len",
        "length",
        "size",
        "count",
        "from",
        "to",
        "rssi",
        "lqi",
        "id",
        "line",
        "fd",
        "port",
        "baud",
        "address",
        "addr",
        "error",
        "code",
        "after",
        "of",
        "at",
        "transaction",
        "attempt",
        "retry",
    ];
    is_among(word, COUNTERS)
}

/// Whether hex after this word is something other than traffic.
pub(super) fn names_a_number(word: &str) -> bool {
    const NUMBERS: &[&str] = &[
        "id",
        "mac",
        "bssid",
        "sn",
        "uuid",
        "commit",
        "hash",
        "sha",
        "build",
        "version",
        "token",
        "register",
        "address",
        "addr",
        "crc",
        "iv",
        "backtrace",
    ];
    is_among(word, NUMBERS)
}

pub(super) fn names_a_checksum(word: &str) -> bool {
    is_among(word, &["crc", "crc16", "lrc", "checksum", "calculated", "expected"])
}

pub(super) fn is_unit(word: &str) -> bool {
    is_among(word, &["byte", "bytes", "ms", "baud", "dBm"])
}

/// `(byte)` before a number, or the `(A)` that spells one.
pub(super) fn is_aside(word: &str) -> bool {
    matches!(word, "byte" | "char" | "uint8_t" | "u8" | "Byte" | "BYTE") || word.chars().count() == 1
}

/// Marked bytes with nothing between them: `$68$15`, `%68%15`, `0x680x15`.
fn run_together(text: &str) -> Option<Vec<u8>> {
    let mark = ["$", "%", "0x"].into_iter().find(|mark| text.len() > 5 && text.starts_with(mark))?;
    let byte = |digits: &str| u8::from_str_radix(digits, 16).ok().filter(|_| digits.len() == 2);
    text.split(mark).skip(1).map(byte).collect()
}

/// One number of a hex layout: its bytes go to `bytes`. Gives its odd digit, and whether it is marked as hex.
fn hex_bytes(text: &str, notation: Notation, bytes: &mut Vec<u8>) -> Option<(Option<u8>, bool)> {
    if let Some(run) = run_together(text) {
        bytes.extend(run);
        return Some((None, true));
    }
    let prefixed =
        ["0x", "0X", "$", "&H", "16#", "#"].into_iter().find_map(|prefix| text.strip_prefix(prefix));
    let marked = prefixed.or_else(|| {
        text.strip_suffix(['h', 'H'])
            .filter(|digits| matches!(digits.len(), 2 | 3))
            .map(|digits| digits.strip_prefix('0').filter(|_| digits.len() == 3).unwrap_or(digits))
    });
    let mut digits = marked.unwrap_or(text).bytes().filter(|&digit| digit != b'_').map(hex::digit);
    let count = digits.clone().try_fold(0_usize, |count, digit| digit.map(|_| count + 1))?;
    match count {
        1 if marked.is_some() || notation == Notation::LooseHex => bytes.push(digits.next()??),
        0 | 1 | 3 | 5 | 7 => return None,
        _ => {
            for _ in 0..count / 2 {
                bytes.push(digits.next()?? << 4 | digits.next()??);
            }
        }
    }
    Some((digits.next().flatten(), marked.is_some()))
}

/// Base64 of many zeros has only hex digits too, but hardly a numeral.
fn is_long_hex(text: &str) -> bool {
    text.len() > 32
        && text.bytes().all(|digit| digit.is_ascii_hexdigit())
        && 4 * text.bytes().filter(u8::is_ascii_digit).count() >= text.len()
}

/// Reads `text` as bytes, which go to the end of `bytes`.
pub(super) fn bytes_of(
    text: &str,
    notation: Notation,
    bracket: Option<char>,
    bytes: &mut Vec<u8>,
) -> Option<Kind> {
    let start = bytes.len();
    // A key is hex in any text. Read as base64, it may pass for a radio frame.
    let is_key = text.len() == 32 && text.bytes().all(|digit| digit.is_ascii_hexdigit());
    let notation = if is_key { Notation::Hex } else { notation };
    let (odd, marked) = match notation {
        Notation::Decimal => {
            // Java and C# print bytes signed.
            bytes.push(text.parse::<i16>().ok().filter(|value| (-128..256).contains(value))? as u8);
            (None, false)
        }
        Notation::Binary => {
            bytes.push(binary(text)?);
            (None, true)
        }
        // As base64 it may begin a frame by chance, which takes in the keys below it.
        Notation::Base64 if is_long_hex(text) => return None,
        Notation::Base64 => {
            let config = engine::GeneralPurposeConfig::new()
                .with_decode_padding_mode(engine::DecodePaddingMode::Indifferent);
            let standard = Some(text).filter(|_| text.len() >= 6 || text == "5Q")?;
            let standard = standard.replace('-', "+").replace('_', "/");
            bytes.extend(engine::GeneralPurpose::new(&alphabet::STANDARD, config).decode(standard).ok()?);
            (None, false)
        }
        _ => hex_bytes(text, notation, bytes)?,
    };
    let key_sized = bytes.len() - start == 16;
    Some(Kind::Bytes(start..bytes.len(), odd, Style { marked, key_sized, bracket }))
}
