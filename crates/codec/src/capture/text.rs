//! Cuts and cleans text before it is read.

/// Splits `text` at the last character boundary within `length` bytes.
pub(super) fn cut_at(text: &str, length: usize) -> (&str, &str) {
    (0..=length.min(text.len())).rev().find_map(|at| text.split_at_checked(at)).unwrap_or(("", text))
}

/// Ends a piece of an endless line between two words, or after whole bytes of one endless word.
pub(super) fn piece_of_long_line(piece: &str, remaining: usize) -> &str {
    if piece.len() == remaining {
        return piece;
    }
    let word_start = piece.rfind([' ', ',', '\t', ':', '-', '>', ']']).filter(|&at| at > 0);
    cut_at(piece, word_start.map_or(piece.len() / 4 * 4, |at| at + 1)).0
}

/// Terminals colour their logs with escape sequences.
pub(super) fn without_colours(text: &str) -> std::borrow::Cow<'_, str> {
    let mut parts = text.split('\u{1B}');
    let first = parts.next().unwrap_or_default();
    if first.len() == text.len() {
        return text.into();
    }
    let after_code =
        parts.map(|part| part.split_once(|c: char| c.is_ascii_alphabetic()).map_or("", |(_, rest)| rest));
    [first].into_iter().chain(after_code).collect::<String>().into()
}
