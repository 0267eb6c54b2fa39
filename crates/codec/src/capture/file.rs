//! Files as text: any common encoding, or raw bytes.

use crate::hex;

/// Windows-1252 at 80 to 9F, where it differs from Latin-1.
const WINDOWS_1252: &str = "€\u{81}‚ƒ„…†‡ˆ‰Š‹Œ\u{8D}Ž\u{8F}\u{90}‘’“”•–—˜™š›œ\u{9D}žŸ";
const SAMPLE: usize = 4096;

/// Reads UTF-8, UTF-16 or Windows-1252. A binary file comes back as hex.
pub fn text_of_file(bytes: &[u8]) -> Result<String, String> {
    super::check_size(bytes.len())?;
    if let Some(kind) = [
        (&b"PK\x03\x04"[..], "a ZIP, Word or Excel file"),
        (b"%PDF-", "a PDF"),
        (b"\x1F\x8B\x08", "compressed with gzip"),
        (b"\x89PNG", "a picture"),
        (b"\xFF\xD8\xFF", "a picture"),
    ]
    .into_iter()
    .find_map(|(magic, kind)| bytes.starts_with(magic).then_some(kind))
    {
        return Err(format!("This file is {kind}. Copy the text out of it, or save it as plain text."));
    }
    let text = match bytes {
        [0xFF, 0xFE, rest @ ..] => utf16(rest, u16::from_le_bytes),
        [0xFE, 0xFF, rest @ ..] => utf16(rest, u16::from_be_bytes),
        _ if is_unmarked_utf16(bytes, u16::from_le_bytes) => utf16(bytes, u16::from_le_bytes),
        _ if is_unmarked_utf16(bytes, u16::from_be_bytes) => utf16(bytes, u16::from_be_bytes),
        _ => std::str::from_utf8(bytes)
            .map_or_else(|_| bytes.iter().map(|&byte| windows_1252(byte)).collect(), Into::into),
    };
    if !is_binary(&text) {
        return Ok(text.trim_start_matches('\u{FEFF}').into());
    }
    super::check_size(bytes.len() * 2)
        .map_err(|_| "A binary capture may be up to 16 MiB. Split it and open one part at a time.")?;
    Ok(if bytes.len() <= SAMPLE { hex::spaced(bytes) } else { hex::compact(bytes) })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> String {
    let units = bytes.as_chunks().0.iter().map(|&pair| unit(pair));
    char::decode_utf16(units).map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect()
}

fn is_unmarked_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> bool {
    let sample = bytes.as_chunks().0.iter().take(SAMPLE);
    let plain = sample.clone().filter(|&&pair| matches!(unit(pair), 9 | 10 | 13 | 0x20..=0xFF)).count();
    plain >= 4 && plain * 10 >= sample.len() * 9
}

fn windows_1252(byte: u8) -> char {
    byte.checked_sub(0x80).and_then(|index| WINDOWS_1252.chars().nth(index.into())).unwrap_or(byte.into())
}

/// Logs hold a stray control character now and then; frames are full of them.
fn is_binary(text: &str) -> bool {
    let sample = text.trim_end_matches('\u{1A}').chars().take(SAMPLE);
    let control = sample
        .clone()
        .filter(|&c| c.is_ascii_control() && !matches!(c, '\t' | '\n' | '\r' | '\u{C}' | '\u{1B}'))
        .count();
    control * 25 > sample.count() || text == "å"
}
