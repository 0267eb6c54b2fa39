//! The order in which people expect places: "WE 2" before "WE 10", and "Küche" beside "Kuchen".

/// Sorts below every letter and sign, so that "WE 2" stands before "WE Nord".
const NUMBER_MARK: char = '\0';

/// A text that sorts as `text` should. Each number is preceded by its length, so longer ones come later.
pub(super) fn natural_key(text: &str) -> String {
    let mut key = String::with_capacity(text.len());
    let mut rest = text;
    while let Some(first) = rest.chars().next() {
        if first.is_ascii_digit() {
            let end = rest.find(|next: char| !next.is_ascii_digit()).unwrap_or(rest.len());
            let (digits, after) = rest.split_at(end);
            let digits = digits.trim_start_matches('0');
            key.push(NUMBER_MARK);
            key.push(char::from(u8::try_from(digits.len()).unwrap_or(u8::MAX)));
            key.push_str(digits);
            rest = after;
            continue;
        }
        // Lists have both "WE 2" and "WE2".
        if !first.is_whitespace() {
            key.extend(first.to_lowercase().map(without_accent));
        }
        rest = rest.strip_prefix(first).unwrap_or_default();
    }
    key
}

fn without_accent(letter: char) -> char {
    match letter {
        'à'..='å' => 'a',
        'ç' => 'c',
        'è'..='ë' => 'e',
        'ì'..='ï' => 'i',
        'ñ' => 'n',
        'ò'..='ö' | 'ø' => 'o',
        'ß' => 's',
        'ù'..='ü' => 'u',
        _ => letter,
    }
}
