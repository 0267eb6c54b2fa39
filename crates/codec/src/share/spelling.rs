//! The ways in which a number or a name stands in a frame.

use crate::hex;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Digits {
    /// One a nibble.
    Packed,
    Binary,
    Text,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[expect(clippy::enum_variant_names, reason = "“High” alone would not say where")]
pub(super) enum Order {
    HighFirst,
    LowFirst,
    /// Registers of two bytes, the lowest first.
    LowWordFirst,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Spelling(pub Digits, pub Order);

impl Order {
    /// From high first to this order, or back.
    pub fn arrange(self, bytes: &[u8]) -> Vec<u8> {
        match self {
            Self::HighFirst => bytes.into(),
            Self::LowFirst => bytes.iter().rev().copied().collect(),
            Self::LowWordFirst => bytes.rchunks(2).flatten().copied().collect(),
        }
    }
}

impl Spelling {
    pub fn all() -> impl Iterator<Item = Self> {
        let orders = [Order::HighFirst, Order::LowFirst, Order::LowWordFirst];
        [Digits::Packed, Digits::Binary, Digits::Text]
            .into_iter()
            .flat_map(move |digits| orders.map(|order| Self(digits, order)))
    }

    /// The last `length` bytes of `value`, after leading zeros. None if it cannot be spelled so.
    pub fn write(self, value: &str, length: usize) -> Option<Vec<u8>> {
        let (bytes, zero) = match self.0 {
            Digits::Packed => (hex::pairs(format!("{}{value}", "0".repeat(value.len() % 2)).as_bytes())?, 0),
            Digits::Binary => (value.parse::<u64>().ok()?.to_be_bytes().into(), 0),
            Digits::Text => (value.chars().map(|c| u8::try_from(c).ok()).collect::<Option<_>>()?, b'0'),
        };
        let low_first: Vec<u8> =
            bytes.into_iter().rev().chain(std::iter::repeat(zero)).take(length).collect();
        Some(self.1.arrange(&Order::LowFirst.arrange(&low_first)))
    }

    pub fn read(self, bytes: &[u8]) -> String {
        let bytes = self.1.arrange(bytes);
        match self.0 {
            Digits::Binary if bytes.len() <= 8 => {
                bytes.iter().fold(0, |number: u64, &byte| number << 8 | u64::from(byte)).to_string()
            }
            Digits::Packed | Digits::Binary => hex::compact(&bytes),
            Digits::Text => {
                let text: String = bytes.into_iter().map(char::from).collect();
                text.trim_matches(['\0', ' ', '\u{FF}']).into()
            }
        }
    }

    /// The fewest bytes in which a meter would send `value`.
    pub fn usual_length(self, value: &str) -> usize {
        match self.0 {
            Digits::Packed => value.len().div_ceil(2).max(4),
            Digits::Binary => {
                value.parse::<u64>().map_or(8, |number| 8 - number.leading_zeros() as usize / 8).max(4)
            }
            Digits::Text => value.chars().count(),
        }
    }
}
