//! Keeps the text of a meter, a log or a profile from steering the terminal that shows it.

use std::borrow::Cow;

/// Control characters, and those that break a line or turn its direction.
fn is_control(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}')
}

/// With a replacement mark for each control character.
pub(super) fn replaced(text: &str) -> Cow<'_, str> {
    if text.contains(is_control) { text.replace(is_control, "\u{FFFD}").into() } else { text.into() }
}

/// JSON lines that mean the same. JSON itself escapes only the characters below the space.
pub(super) fn escaped(json_lines: &str) -> String {
    let mut escaped = String::with_capacity(json_lines.len());
    let mut copied = 0;
    for (at, control) in json_lines.char_indices().filter(|&(_, c)| c > '~' && is_control(c)) {
        escaped += json_lines.get(copied..at).unwrap_or_default();
        escaped += &format!("\\u{:04x}", u32::from(control));
        copied = at + control.len_utf8();
    }
    escaped + json_lines.get(copied..).unwrap_or_default()
}
