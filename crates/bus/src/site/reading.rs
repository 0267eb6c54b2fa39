//! A meter's main reading, as a list stores it.

use super::serde_text;
use meterscope_codec::{DateTime, Decimal, Figure};
use serde::{Deserialize, Serialize};

const SECONDS_A_DAY: i64 = 86_400;

/// In a stored name, what narrows the quantity follows this: "Energy, tariff 1".
const QUALIFIER_SEPARATOR: &str = ", ";
const TARIFF_PREFIX: &str = "tariff ";

/// A meter's main reading.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    /// The name of its record or register, such as "Energy, tariff 1". It is stored, and tells whether a later
    /// reading is of the same counter.
    pub name: String,
    /// Exact, in `unit`. A list of format 1 kept only `shown`.
    #[serde(with = "serde_text::decimal")]
    pub value: Option<Decimal>,
    /// The base unit, such as "Wh".
    pub unit: String,
    /// The value in a handy unit: "68966.1 kWh".
    pub shown: String,
    /// When it was read, in local time.
    #[serde(with = "serde_text::optional")]
    pub time: Option<DateTime>,
}

impl Reading {
    pub(super) fn of(figure: &Figure, time: Option<DateTime>) -> Self {
        Self {
            name: figure.name.clone(),
            value: Some(figure.value),
            unit: figure.unit.clone(),
            shown: figure.text(),
            time,
        }
    }

    /// A value in its base unit that no telegram is kept for.
    pub(super) fn exact(name: &str, value: Decimal, unit: &str) -> Self {
        let shown = format!("{} {unit}", value.with_resolution()).trim_end().into();
        Self { name: name.into(), value: Some(value), unit: unit.into(), shown, time: None }
    }

    /// What narrows its quantity, such as "tariff 1". None for a plain total.
    ///
    /// The name is the stable one of the API and of stored sites, not a label. A site keeps nothing else about the
    /// quantity, so a translation must go on top of the name.
    pub(super) fn qualifier(&self) -> Option<&str> {
        let (_quantity, qualifier) = self.name.split_once(QUALIFIER_SEPARATOR)?;
        Some(qualifier)
    }

    /// The one tariff that it counts, such as "tariff 1". None for a total.
    #[doc(hidden)]
    pub fn tariff(&self) -> Option<&str> {
        self.qualifier()?.split(QUALIFIER_SEPARATOR).find(|part| part.starts_with(TARIFF_PREFIX))
    }

    /// Whether it is of the record or register `name`, with or without a note behind that.
    pub(super) fn is_named(&self, name: &str) -> bool {
        self.name
            .strip_prefix(name)
            .is_some_and(|rest| rest.is_empty() || rest.starts_with(QUALIFIER_SEPARATOR))
    }

    /// The names can be compared because they are stable: see [`Self::qualifier`].
    pub(super) fn is_of_same_counter(&self, other: &Self) -> bool {
        self.name == other.name && self.unit == other.unit
    }

    /// Whether it was read at the time of `other` or before. False if either time is not known.
    pub(super) fn is_no_later_than(&self, other: &Self) -> bool {
        self.time.zip(other.time).is_some_and(|(own, others)| own <= others)
    }

    /// Whole days from this reading until `later`. None if its time is not known.
    pub(super) fn days_until(&self, later: DateTime) -> Option<i64> {
        Some((later.to_unix() - self.time?.to_unix()) / SECONDS_A_DAY)
    }
}
