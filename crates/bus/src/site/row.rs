//! One meter of a list.

use super::{
    endpoint::{Endpoint, Nameplate},
    readout::Readout,
    stamp::{Stamp, Stamps},
    text,
};
use crate::Line;
use meterscope_codec::{
    DateTime, Decimal, Identity, Options, Overview, Protocol, command::Route, mbus::Address,
};
use serde::{Deserialize, Serialize};
use std::{fmt, num::ParseIntError, str::FromStr};

const LONGEST_LABEL: usize = 200;

/// Names a row for as long as it is in its list, whatever is written to the meter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct RowKey(u64);

impl RowKey {
    /// No row has it.
    pub(super) const UNKNOWN: Self = Self(u64::MAX);

    /// The keys to try for a new row. They follow from the meter, so two tabs give it the same one.
    pub(super) fn candidates(name: Name) -> impl Iterator<Item = Self> {
        let (kind, number) = match name {
            Name::Id(id) => (0, id),
            Name::Primary(address) => (1, address.into()),
            Name::Unit(unit) => (2, unit.into()),
            Name::Port => (3, 0),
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

/// What a meter is looked up by. Several may have one name: meters of different makers with one ID, or the devices
/// that had one unit in turn.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Name {
    Id(u32),
    Primary(u8),
    Unit(u8),
    Port,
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

impl Reading {
    /// The unit that the list shows, and the power of ten that turns `value` into it.
    pub(super) fn shown_unit(&self) -> (String, i16) {
        if self.value.is_none() {
            return Default::default();
        }
        let (_, shown) = self.shown.split_once(' ').unwrap_or_default();
        let power = match shown.strip_suffix(&self.unit) {
            Some("k") => -3,
            Some("M") => -6,
            Some("G") => -9,
            None if shown == "l" => 3,
            _ => return (self.unit.clone(), 0),
        };
        (shown.into(), power)
    }

    /// Whole days from this reading until `later`. None if its time is not known.
    pub(super) fn days_until(&self, later: DateTime) -> Option<i64> {
        Some((later.to_unix() - self.time?.to_unix()) / 86_400)
    }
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

/// What an imported list says of a meter. Nothing that is seen on the bus changes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Plan {
    /// With wildcards where the list has only the ID.
    #[serde(with = "text::optional")]
    pub identity: Option<Identity>,
    pub address: Option<u8>,
}

/// A row as it was before the latest import.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct BeforeImport {
    pub import: Stamp,
    pub was_listed: bool,
    pub expected: bool,
    pub plan: Option<Plan>,
    pub label: String,
    pub profile: Option<String>,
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
    /// The primary address or the Modbus unit at which it has answered; until it has, the planned one.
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
    /// Why the last read gave no reading. `reading` is then an earlier one.
    pub fault: Option<String>,
    pub reception: Option<Reception>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) gateway: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) nameplate: Option<Nameplate>,
    /// As on its label, for a meter with no M-Bus ID.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) serial: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) plan: Option<Plan>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) before_import: Option<BeforeImport>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) readout: Option<Readout>,
    /// Its last reading of an earlier visit, once this visit has given another.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) earlier_reading: Option<Reading>,
    /// The reading that was replaced after a week or more with no new visit. It becomes the earlier one if the user
    /// begins the visit late.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) reading_before_break: Option<Reading>,
    /// It last answered alone at address 0 or 254, as through an optical head.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) was_visited_alone: bool,
    /// It has answered once, and was not there when it was last looked for.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_gone: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) replaced_by: Option<RowKey>,
    pub(super) stamps: Stamps,
    #[serde(skip)]
    pub(super) sharing: AddressSharing,
}

/// It follows from the other rows and is not stored, so it never makes two rows differ.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct AddressSharing {
    /// Another listed meter has this primary address.
    pub is_possible: bool,
    /// Both were seen there in this visit.
    pub is_seen: bool,
}

impl PartialEq for AddressSharing {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl From<Endpoint> for Row {
    fn from(endpoint: Endpoint) -> Self {
        let Endpoint { protocol, gateway, line, address, identity, nameplate } = endpoint;
        let reception = (protocol == Protocol::Wmbus).then(Reception::default);
        Self { protocol, gateway, line, address, identity, nameplate, reception, ..Self::default() }
    }
}

impl Row {
    /// Expected and neither found nor heard, or not found any more.
    pub fn is_missing(&self) -> bool {
        self.is_unseen() || self.is_gone
    }

    /// It has answered once, and was not there when it was last looked for.
    pub(crate) fn has_gone(&self) -> bool {
        self.is_gone
    }

    /// All that is known of its identity is from a plan, or from an earlier walk-by round.
    pub(super) fn is_unseen(&self) -> bool {
        self.line.is_none() && self.reception.is_none()
    }

    /// Nobody asked for it: it was only overheard.
    pub fn is_stranger(&self) -> bool {
        // A new visit counts it as not heard, and it is no less a stranger for that.
        let was_heard =
            self.reception.is_some() || self.protocol == Protocol::Wmbus && self.readout.is_some();
        was_heard && !self.expected && self.label.is_empty() && self.line.is_none()
    }

    /// Another meter has taken its place, and it is not looked for any more.
    pub fn is_replaced(&self) -> bool {
        self.is_gone && self.replaced_by.is_some()
    }

    /// Another meter was seen at its primary address in this visit.
    pub fn shares_its_address(&self) -> bool {
        self.sharing.is_seen
    }

    pub(crate) fn is_unit(&self) -> bool {
        self.protocol.framing().is_some()
    }

    /// The primary address or the unit that an imported list gives it.
    pub fn planned_address(&self) -> Option<u8> {
        self.plan?.address
    }

    /// The primary address or the unit at which it last answered.
    pub fn seen_address(&self) -> Option<u8> {
        self.line.and(self.address)
    }

    /// The identity with which it has answered on an M-Bus.
    pub(crate) fn seen_identity(&self) -> Option<Identity> {
        let has_answered = self.protocol == Protocol::Mbus && self.line.is_some() && !self.unresolved;
        if has_answered { self.identity } else { None }
    }

    /// The primary address that it has now.
    pub(crate) fn primary(&self) -> Option<u8> {
        if self.protocol != Protocol::Mbus || self.is_gone {
            return None;
        }
        self.seen_address()
    }

    /// For a view that need not be drawn again while the place is typed.
    #[doc(hidden)]
    pub fn without_label(mut self) -> Self {
        self.label.clear();
        self.stamps.labelled = Stamp::default();
        self
    }

    pub fn readout(&self) -> Option<&Readout> {
        self.readout.as_ref()
    }

    /// The content of its card, from its readout. A headline is always the row's own `reading`.
    pub fn overview(&self, options: &Options) -> Option<Overview> {
        let readout = self.readout.as_ref()?;
        let mut overview = readout.meaning(options, None).overview?;
        let value = self.reading.as_ref().and_then(|reading| reading.value);
        overview.headline.take_if(|headline| !readout.gave_reading || Some(headline.value) != value);
        // A later reply may have had alarms and nothing else.
        overview.alarms.clone_from(&self.alarms);
        Some(overview)
    }

    pub(super) fn name(&self) -> Name {
        match self.identity {
            _ if self.is_unit() => Name::Unit(self.address.unwrap_or_default()),
            _ if self.protocol == Protocol::Dlms => Name::Port,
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
            Name::Port => self.serial_or_port_id().unwrap_or("Customer port").into(),
        }
    }

    /// "12345678 (Kitchen)", or "Unit 1 (Eastron SDM630)", for a sentence.
    pub fn mention(&self) -> String {
        let kind = if self.is_unit() { self.kind() } else { String::new() };
        let details: Vec<&str> =
            [kind.as_str(), &self.label].into_iter().filter(|detail| !detail.is_empty()).collect();
        if details.is_empty() {
            return self.title();
        }
        format!("{} ({})", self.title(), details.join(", "))
    }

    /// "Eastron SDM630 21000042": what it is, and the number on its label.
    pub(crate) fn description(&self) -> String {
        let id = self.identity.map(|identity| identity.id_text());
        let id = id.as_deref().or(self.serial_or_port_id()).unwrap_or_default();
        format!("{} {id}", self.kind()).trim().into()
    }

    pub(crate) fn listed(&self) -> Stamp {
        self.stamps.listed
    }

    /// The ID of the profile that a Modbus device has proved.
    pub(crate) fn proven_profile(&self) -> Option<&str> {
        self.nameplate.as_ref()?.profile.as_deref()
    }

    pub(super) fn serial_or_port_id(&self) -> Option<&str> {
        self.serial.as_deref().or_else(|| self.nameplate.as_ref()?.id.as_deref())
    }

    /// The model, or else the maker and medium as far as they are known.
    pub fn kind(&self) -> String {
        let Some(identity) = self.identity.filter(|_| self.model.is_empty()) else {
            return self.model.clone();
        };
        let medium = (identity.medium != u8::MAX).then(|| identity.medium_text().to_lowercase());
        identity.manufacturer_letters().into_iter().chain(medium).collect::<Vec<_>>().join(" ")
    }

    /// How to reach it. None for a meter that only sends.
    pub fn route(&self) -> Option<Route> {
        match self.protocol.framing() {
            Some(framing) => Some(Route::Modbus(framing, self.address?)),
            None => self.mbus_address().map(Route::Mbus),
        }
    }

    /// Its primary address where that is its own; else its secondary address.
    pub fn mbus_address(&self) -> Option<Address> {
        if self.protocol != Protocol::Mbus {
            return None;
        }
        let Some(identity) = self.identity else { return self.seen_address().map(Address::Primary) };
        // New meters come at address 0, so it serves only those that cannot be selected.
        let can_be_selected = identity.manufacturer != u16::MAX;
        match self.primary() {
            Some(0) if can_be_selected => Some(Address::Secondary(identity)),
            Some(primary) if !self.sharing.is_possible => Some(Address::Primary(primary)),
            _ => Some(Address::Secondary(identity)),
        }
    }

    /// Whether both are surely the same meter, as far as either can tell.
    pub(super) fn is_same(&self, other: &Self) -> bool {
        if self.name() != other.name() {
            return false;
        }
        match self.name() {
            Name::Id(_) => self.identity == other.identity,
            Name::Primary(_) => self.gateway == other.gateway,
            Name::Unit(_) => self.gateway == other.gateway && self.has_nameplate_of(other),
            // A table holds only the serial number, and an encrypted push only the system title.
            Name::Port => {
                self.nameplate == other.nameplate || self.serial.is_some() && self.serial == other.serial
            }
        }
    }

    fn has_nameplate_of(&self, other: &Self) -> bool {
        match (&self.nameplate, &other.nameplate) {
            (Some(own), Some(theirs)) => own.agrees_with(theirs),
            _ => true,
        }
    }

    /// Whether one of the two is only expected, and may be the other.
    pub(super) fn fits(&self, other: &Self) -> bool {
        let overlap = |(own, theirs): (Identity, Identity)| own.selects(theirs) || theirs.selects(own);
        let is_either_unseen = self.is_unseen() || other.is_unseen();
        is_either_unseen
            && self.name() == other.name()
            && self.identity.zip(other.identity).is_some_and(overlap)
    }
}

pub(super) fn shortened(label: &str) -> String {
    label.chars().take(LONGEST_LABEL).collect()
}
