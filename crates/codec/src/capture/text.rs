//! Cuts and cleans text before it is read.

use std::borrow::Cow;

/// Splits `text` at the last character boundary within `length` bytes.
pub(super) fn cut_at(text: &str, length: usize) -> (&str, &str) {
    (0..=length.min(text.len())).rev().find_map(|at| text.split_at_checked(at)).unwrap_or(("", text))
}

/// As much of a text as tells what kind of file it is. Searching all of a long line would block a page.
pub(super) fn start_of(text: &str) -> &str {
    cut_at(text, 16 << 10).0
}

/// Ends a piece of an endless line between two words, or after whole bytes of one endless word.
pub(super) fn piece_of_long_line(piece: &str, remaining: usize) -> &str {
    if piece.len() == remaining {
        return piece;
    }
    let word_start = piece.rfind([' ', ',', '\t', ':', '-', '>', ']']).filter(|&at| at > 0);
    cut_at(piece, word_start.map_or(piece.len() / 4 * 4, |at| at + 1)).0
}

/// The text without the escape sequences by which terminals colour their logs.
pub fn without_colours(text: &str) -> Cow<'_, str> {
    let mut parts = text.split('\u{1B}');
    let first = parts.next().unwrap_or_default();
    if first.len() == text.len() {
        return text.into();
    }
    let mut plain = String::with_capacity(text.len());
    plain.push_str(first);
    for part in parts {
        let is_parameter = |c: char| c.is_ascii_digit() || matches!(c, '[' | '(' | ';' | ':' | '?');
        let end = part.trim_start_matches(is_parameter);
        plain.push_str(end.strip_prefix(|c: char| c.is_ascii_alphabetic()).unwrap_or(end));
    }
    plain.into()
}

/// Colour codes that were pasted without their escape character, or with it spelt out.
pub(super) fn without_colour_remains(line: &str) -> Cow<'_, str> {
    if !line.contains('[') || !line.contains("[0m") && !line.contains("[0;") {
        return line.into();
    }
    let mut parts = line.split('[');
    let mut plain = parts.next().unwrap_or_default().to_owned();
    for part in parts {
        let end = part.trim_start_matches(|c: char| c.is_ascii_digit() || c == ';');
        let Some(rest) = end.strip_prefix('m').filter(|_| part.starts_with(['0', '1'])) else {
            plain.extend(["[", part]);
            continue;
        };
        let escape = ["\\033", "\\x1b", "\\u001b", "\\e", "^[", "␛", "\u{FFFD}"]
            .into_iter()
            .find(|e| plain.ends_with(e));
        plain.truncate(plain.len() - escape.map_or(0, str::len));
        plain.push_str(rest);
    }
    plain.into()
}
