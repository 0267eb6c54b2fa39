//! The ways of writing bytes, and which one a text uses.

use super::{
    dump::{Groups, Row},
    stamp::is_decimal,
};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::capture) enum Notation {
    #[default]
    Hex,
    /// Hex without leading zeros, as Arduino sketches print it.
    LooseHex,
    Decimal,
    Binary,
    Base64,
    Dump(Groups),
}

/// Which of a line's numbers are its bytes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::capture) enum Take {
    /// Those that look like it.
    #[default]
    Likely,
    /// Those that open the line, up to a wide gap: the words after them explain a field.
    Leading,
    /// Those that open the line, as long as they are single bytes.
    LeadingPairs,
    /// Those that end the line: the words before them name a field.
    Trailing,
    /// Those that are marked as hex: the words between them are source code.
    Marked,
}

/// `01101000` or `0b01101000`.
pub(super) fn binary(word: &str) -> Option<u8> {
    let digits = word.strip_prefix("0b").unwrap_or(word);
    u8::from_str_radix(Some(digits).filter(|digits| digits.len() == 8)?, 2).ok()
}

impl Notation {
    pub fn name(self) -> &'static str {
        self.remark().unwrap_or(if self == Self::Hex { "hex" } else { "a hex dump" })
    }

    /// What to tell the user when a reading other than the obvious one was taken.
    pub fn remark(self) -> Option<&'static str> {
        match self {
            Self::Hex | Self::Dump(Groups::InOrder) => None,
            Self::LooseHex => Some("hex without leading zeros"),
            Self::Decimal => Some("decimal numbers"),
            Self::Binary => Some("binary numbers"),
            Self::Base64 => Some("base64"),
            Self::Dump(Groups::Swapped) => Some("a dump of words with their byte pairs swapped"),
            Self::Dump(Groups::Octal) => Some("an octal dump"),
        }
    }

    /// The readings worth trying on `sample`, the likeliest first: that one is taken if no checksum holds.
    pub fn candidates(sample: &str) -> Vec<Self> {
        let lines = || sample.split(['\n', '\r']);
        let rows = |groups| {
            lines().filter_map(move |line| Row::parse(line, groups)).filter(|row| !row.bytes.is_empty())
        };
        let dumps = [Groups::InOrder, Groups::Swapped, Groups::Octal]
            .into_iter()
            .filter(|&groups| rows(groups).next().is_some());
        let mut candidates: Vec<Self> = dumps.map(Self::Dump).collect();
        let is_surely_dump = rows(Groups::InOrder).any(|row| row.is_first())
            || rows(Groups::InOrder).nth(1).is_some_and(|row| row.offset.ends_with('0'));
        candidates.insert(if is_surely_dump { candidates.len() } else { 0 }, Self::Hex);
        candidates.extend([Self::LooseHex, Self::Base64]);
        let words = || sample.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
        if words().filter_map(binary).nth(3).is_some() {
            candidates.push(Self::Binary);
        }
        let numbers = || {
            words()
                .filter(|word| word.starts_with("0x") || word.bytes().all(|digit| digit.is_ascii_hexdigit()))
        };
        let not_pairs = numbers().filter(|word| matches!(word.len(), 1 | 3)).count();
        let is_surely_decimal = not_pairs >= 3
            && not_pairs * 5 >= numbers().count()
            && numbers().all(is_decimal)
            && sample.contains(',');
        candidates
            .insert(if is_surely_decimal && !is_surely_dump { 0 } else { candidates.len() }, Self::Decimal);
        candidates
    }
}
