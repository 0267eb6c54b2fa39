//! One meter of a list.

use super::{
    meter::{LONGEST_LABEL, Meter},
    text,
};
use crate::Line;
use meterscope_codec::{DateTime, Decimal, Identity, Protocol, mbus::Address};
use serde::{Deserialize, Serialize};
use std::{fmt, num::ParseIntError, str::FromStr};

/// Names a row for as long as it is in its list, whatever is written to the meter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RowKey(u64);

impl RowKey {
    /// The keys to try for a new row. They follow from the meter, so two tabs give it the same one.
    pub(super) fn candidates(name: Name) -> impl Iterator<Item = Self> {
        let (kind, number) = match name {
            Name::Id(id) => (0, id),
            Name::Primary(address) => (1, address.into()),
            Name::Unit(unit) => (2, unit.into()),
        };
        (0..).map(move |attempt: u64| Self(attempt << 34 | kind << 32 | u64::from(number)))
    }
}

impl fmt::Display for RowKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

impl FromStr for RowKey {
    type Err = ParseIntError;

    fn from_str(text: &str) -> Result<Self, ParseIntError> {
        text.parse().map(Self)
    }
}

/// What a meter is looked up by. Meters of different makers may share an ID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Id(u32),
    Primary(u8),
    Unit(u8),
}

/// A meter's main reading.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reading {
    pub name: String,
    /// Exact, in `unit`. A list of format 1 kept only `shown`.
    #[serde(with = "text::decimal")]
    pub value: Option<Decimal>,
    pub unit: String,
    /// "68966.1 kWh"
    pub shown: String,
    /// When it was read, in local time.
    #[serde(with = "text::optional")]
    pub time: Option<DateTime>,
}

/// How a radio meter was last heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reception {
    pub signal_dbm: Option<i16>,
    pub key_missing: bool,
    /// Set by the list.
    #[serde(with = "text::optional")]
    pub time: Option<DateTime>,
}

impl Reception {
    pub fn new(signal_dbm: Option<i16>, key_missing: bool) -> Self {
        Self { signal_dbm, key_missing, time: None }
    }
}

/// What needs attention about a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    Missing,
    Unexpected,
    NotRead,
    SharedAddress,
    Unresolved,
    KeyMissing,
}

impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Missing => "not found",
            Self::Unexpected => "not expected",
            Self::NotRead => "not read",
            Self::SharedAddress => "shared address",
            Self::Unresolved => "unresolved",
            Self::KeyMissing => "key missing",
        })
    }
}

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Row {
    pub key: RowKey,
    #[serde(with = "text::protocol")]
    pub protocol: Protocol,
    /// With wildcards where only the ID is known.
    #[serde(with = "text::optional")]
    pub identity: Option<Identity>,
    /// The primary address, or the Modbus unit.
    pub address: Option<u8>,
    /// The settings that it answered at; none until it has.
    pub line: Option<Line>,
    /// More than one meter answers to this address, or one that cannot be read.
    pub unresolved: bool,
    pub expected: bool,
    /// The place where it is.
    pub label: String,
    pub model: String,
    /// The ID of a profile picked by hand.
    pub profile: Option<String>,
    pub reading: Option<Reading>,
    pub alarms: Vec<String>,
    /// Why the last read failed. `reading` is then an earlier one.
    pub fault: Option<String>,
    pub reception: Option<Reception>,
    #[serde(skip)]
    pub(super) shares_address: bool,
}

impl Row {
    pub(super) fn from_meter(meter: &Meter, line: Line) -> Self {
        Self {
            protocol: Protocol::Mbus,
            identity: meter.identity(),
            address: meter.primary,
            line: (!meter.is_missing()).then_some(Line { baud: meter.baud, ..line }),
            unresolved: meter.unresolved,
            expected: meter.expected,
            label: shortened(&meter.label),
            ..Self::default()
        }
    }

    pub(super) fn to_meter(&self) -> Meter {
        Meter {
            label: self.label.clone(),
            expected: self.expected,
            unresolved: self.unresolved,
            reading: match (&self.reading, &self.fault) {
                (_, Some(_)) => State::NotRead.to_string(),
                (reading, None) => reading.as_ref().map(|reading| reading.shown.clone()).unwrap_or_default(),
            },
            ..Meter::found(self.identity, self.address, self.line.map_or(0, |line| line.baud))
        }
    }

    /// Expected, and neither found nor heard.
    pub fn is_missing(&self) -> bool {
        self.line.is_none() && self.reception.is_none()
    }

    pub(super) fn is_unit(&self) -> bool {
        self.protocol.framing().is_some()
    }

    /// The primary address at which it has answered.
    pub(super) fn primary(&self) -> Option<u8> {
        self.address.filter(|_| self.protocol == Protocol::Mbus && self.line.is_some())
    }

    pub(super) fn name(&self) -> Name {
        match self.identity {
            _ if self.is_unit() => Name::Unit(self.address.unwrap_or_default()),
            Some(identity) => Name::Id(identity.id),
            None => Name::Primary(self.address.unwrap_or_default()),
        }
    }

    /// "12345678", "Unit 1" or "Address 5".
    pub fn title(&self) -> String {
        match self.name() {
            Name::Id(id) => format!("{id:08X}"),
            Name::Primary(address) => format!("Address {address}"),
            Name::Unit(unit) => format!("Unit {unit}"),
        }
    }

    /// The model, or else the maker and medium as far as they are known.
    pub fn kind(&self) -> String {
        let Some(identity) = self.identity.filter(|_| self.model.is_empty()) else {
            return self.model.clone();
        };
        let medium = (identity.medium != u8::MAX).then(|| identity.medium_text().to_lowercase());
        identity.manufacturer_letters().into_iter().chain(medium).collect::<Vec<_>>().join(" ")
    }

    /// Its primary address where that is its own; else its secondary address.
    pub fn mbus_address(&self) -> Option<Address> {
        if self.protocol != Protocol::Mbus {
            return None;
        }
        match (self.primary(), self.identity) {
            (Some(primary), None) => Some(Address::Primary(primary)),
            // New meters come at address 0, so it serves only those that cannot be selected.
            (Some(primary), Some(identity))
                if !self.shares_address && (primary != 0 || identity.manufacturer == u16::MAX) =>
            {
                Some(Address::Primary(primary))
            }
            (_, identity) => identity.map(Address::Secondary),
        }
    }

    /// Whether one of the two, of the same name, is only expected and may be the other.
    pub(super) fn fits(&self, other: &Self) -> bool {
        let overlap = |(own, theirs): (Identity, Identity)| own.selects(theirs) || theirs.selects(own);
        (self.is_missing() || other.is_missing()) && self.identity.zip(other.identity).is_some_and(overlap)
    }
}

pub(super) fn shortened(label: &str) -> String {
    label.chars().take(LONGEST_LABEL).collect()
}
