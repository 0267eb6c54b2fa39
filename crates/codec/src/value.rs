//! A decoded value of any protocol.

use crate::{DateTime, Decimal, Notation, TimeParts, hex, units};

/// What a record, a register or a field holds.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// A number in the unit of its record or reading.
    Number(Decimal),
    /// A date; its time of day has no meaning.
    Date(DateTime),
    /// A date with a time of day.
    DateTime(DateTime),
    /// A time of day; its date has no meaning.
    Time(DateTime),
    /// The meter's own text, or a profile's words for a code.
    Text(String),
    /// Data that is no single value, or whose meaning is not known.
    Bytes(Vec<u8>),
    /// The meter sent no valid value; the text says why.
    Invalid(String),
    /// The record has no data at all.
    None,
}

impl Value {
    /// The number, if it is one.
    pub fn number(&self) -> Option<Decimal> {
        if let Self::Number(number) = self { Some(*number) } else { None }
    }

    /// An exact decimal, ISO 8601, text or hex; none where there is no valid value.
    pub fn exact(&self) -> Option<String> {
        match self {
            Self::Number(number) => Some(number.shortest()),
            Self::Date(date) => Some(date.date()),
            Self::DateTime(date) => Some(date.to_string()),
            Self::Time(time) => Some(time.time()),
            Self::Text(text) => Some(text.clone()),
            Self::Bytes(bytes) => Some(hex::compact(bytes)),
            Self::Invalid(_) | Self::None => None,
        }
    }

    /// The value and its unit as the page shows them.
    pub fn friendly(&self, unit: &str) -> (String, String) {
        self.friendly_in(unit, Notation::PLAIN)
    }

    pub(crate) fn friendly_in(&self, unit: &str, notation: Notation) -> (String, String) {
        let text = match self {
            Self::Number(number) => {
                let (number, unit) = units::friendly(*number, unit);
                return (notation.amount(&number, &unit), unit);
            }
            Self::Date(date) => notation.time(*date, TimeParts::Date),
            Self::DateTime(time) => notation.time(*time, TimeParts::DateToSecond),
            Self::Time(time) => notation.time(*time, TimeParts::Second),
            Self::Bytes(bytes) => format!("bytes {}", hex::spaced(bytes)),
            Self::Text(text) | Self::Invalid(text) => text.clone(),
            Self::None => "no data".into(),
        };
        (text, String::new())
    }

    /// [`Self::friendly`] as one string.
    pub fn friendly_text(&self, unit: &str) -> String {
        self.friendly_text_in(unit, Notation::PLAIN)
    }

    /// As [`Self::friendly_text`], with a number or a date in `notation`.
    #[doc(hidden)]
    pub fn friendly_text_in(&self, unit: &str, notation: Notation) -> String {
        let (value, unit) = self.friendly_in(unit, notation);
        if unit.is_empty() { value } else { format!("{value} {unit}").trim_end().into() }
    }
}
