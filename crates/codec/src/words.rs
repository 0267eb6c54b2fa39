//! Small pieces of English that messages share.

/// "1 byte", "28 bytes".
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub(crate) fn yes_no(set: bool) -> &'static str {
    if set { "yes" } else { "no" }
}

pub(crate) fn capitalised(text: &str) -> String {
    let mut characters = text.chars();
    characters.next().map(|first| first.to_ascii_uppercase()).into_iter().chain(characters).collect()
}

/// Latin-1 bytes as text, with a dot for each control character.
pub(crate) fn printable(bytes: impl IntoIterator<Item = u8>) -> String {
    bytes.into_iter().map(char::from).map(|c| if c.is_control() { '·' } else { c }).collect()
}

/// The `index`th of the names in a list separated by `|`.
pub(crate) fn nth(list: &'static str, index: impl Into<usize>) -> Option<&'static str> {
    list.split('|').nth(index.into()).filter(|name| !name.is_empty())
}
