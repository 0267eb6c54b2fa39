//! Tells text from raw bytes, and decodes it.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

const SAMPLE: usize = 4096;

/// UTF-8, UTF-16 or Windows-1252. None for a file that is no text.
pub(super) fn text_of(bytes: &[u8]) -> Option<String> {
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if is_unmarked_utf16(bytes, u16::from_le_bytes) => UTF_16LE,
        None if is_unmarked_utf16(bytes, u16::from_be_bytes) => UTF_16BE,
        None if Encoding::utf8_valid_up_to(bytes) == bytes.len() => UTF_8,
        None => WINDOWS_1252,
    };
    let decode = |bytes| encoding.decode_with_bom_removal(bytes).0;
    let sample = decode(bytes.get(..4 * SAMPLE).unwrap_or(bytes));
    if is_binary(&sample) || encoding == WINDOWS_1252 && has_little_ascii(bytes) {
        return None;
    }
    Some(decode(bytes).into_owned())
}

fn is_unmarked_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let sample = bytes.as_chunks().0.iter().take(SAMPLE);
    let plain = sample.clone().filter(|&&pair| matches!(unit(pair), 9 | 10 | 13 | 0x20..=0xFF)).count();
    plain >= 4 && plain * 10 >= sample.len() * 9
}

/// Logs hold a stray control character now and then; frames are full of them.
fn is_binary(text: &str) -> bool {
    let sample = text.trim_end_matches('\u{1A}').chars().take(SAMPLE);
    let control = sample
        .clone()
        .filter(|&c| c.is_ascii_control() && !matches!(c, '\t' | '\n' | '\r' | '\u{C}' | '\u{1B}'))
        .count();
    control * 25 > sample.count()
}

/// Any bytes are valid Windows-1252, also a run of acknowledgements or an idle line's FF.
fn has_little_ascii(bytes: &[u8]) -> bool {
    let sample = bytes.iter().take(SAMPLE);
    sample.clone().filter(|byte| byte.is_ascii()).count() * 10 < sample.len()
}
