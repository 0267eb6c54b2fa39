//! Bytes written as escaped strings: Python, C, strace.

use crate::hex;

/// The bytes of the escaped strings in a line, where the first one starts, and whether "..." follows the last.
pub(super) fn read(line: &str) -> Option<(Vec<u8>, usize, bool)> {
    if !line.contains('\\') && !line.contains("b'") && !line.contains("b\"") {
        return None;
    }
    let (mut bytes, mut start, mut cut) = (Vec::new(), None, false);
    let mut rest = line;
    while let Some((before, quoted)) = rest.find(['\'', '"']).and_then(|at| rest.split_at_checked(at)) {
        let mut characters = quoted.chars();
        let quote = characters.next();
        let has_prefix = before.strip_suffix('b').is_some_and(|stem| !stem.ends_with(char::is_alphanumeric));
        // An apostrophe in a word opens no string.
        if !has_prefix && before.ends_with(char::is_alphanumeric) {
            rest = characters.as_str();
            continue;
        }
        let content = unescape(&mut characters, quote);
        if let Some((content, _)) =
            content.filter(|(content, escapes)| *escapes > 0 || has_prefix && !is_hex_text(content))
        {
            start = start.or(Some(line.len() - quoted.len()));
            cut = characters.as_str().starts_with("...");
            bytes.extend(content);
        }
        rest = characters.as_str();
    }
    if start.is_none() {
        let at = line.find("\\x")?;
        (bytes, start) = (
            unescape(&mut line.get(at..)?.trim_end().chars(), None).filter(|(_, escapes)| *escapes >= 2)?.0,
            Some(at),
        );
    }
    Some((bytes, start?, cut))
}

/// `b'107b037e16'` is hex that `hexlify` printed; `b'4'` is one byte.
fn is_hex_text(content: &[u8]) -> bool {
    content.len() != 1 && content.iter().all(|byte| byte.is_ascii_hexdigit() || *byte == b' ')
}

/// Reads up to the closing quote. Also counts the escapes that stand for a byte rather than for layout.
fn unescape(characters: &mut std::str::Chars, quote: Option<char>) -> Option<(Vec<u8>, usize)> {
    let (mut bytes, mut escapes) = (Vec::new(), 0);
    while let Some(character) = characters.next().filter(|&character| Some(character) != quote) {
        if character != '\\' {
            bytes.push(u8::try_from(character).ok()?);
            continue;
        }
        let ahead = characters.as_str().as_bytes();
        let (byte, length) = match *ahead {
            [b'x', high, low, ..] | [b'\\', b'x', high, low, ..] => {
                (hex::digit(high)? << 4 | hex::digit(low)?, 3 + usize::from(ahead.first() == Some(&b'\\')))
            }
            [b'0'..=b'7', ..] => {
                let digits = ahead.iter().take(3).take_while(|digit| matches!(digit, b'0'..=b'7'));
                (
                    u8::try_from(digits.clone().fold(0, |value, &digit| value * 8 + u32::from(digit - b'0')))
                        .ok()?,
                    digits.count(),
                )
            }
            [letter, ..] => match b"abtnvfr".iter().position(|&known| known == letter) {
                Some(index) => (7 + index as u8, 1),
                None if b"\\'\"".contains(&letter) => (letter, 1),
                None => return None,
            },
            [] => return None,
        };
        escapes += usize::from(
            length > 1 || ahead.first().is_some_and(u8::is_ascii_digit) || bytes.first() == Some(&b':'),
        );
        bytes.push(byte);
        characters.nth(length - 1);
    }
    Some((bytes, escapes))
}
