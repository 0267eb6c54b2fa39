//! One meter of a list.

use super::{
    endpoint::{Endpoint, Nameplate, has_manufacturer},
    reading::Reading,
    readout::Readout,
    row_key::{LookupName, RowKey},
    serde_text,
    stamp::{Stamp, Stamps},
};
use crate::Line;
use meterscope_codec::{
    Check, DateTime, Decimal, Identity, Options, Overview, Protocol, command::Route, mbus::Address,
};
use serde::{Deserialize, Serialize};

/// In characters.
const LONGEST_LABEL: usize = 200;

/// How a radio meter was last heard.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Reception {
    /// The signal strength. None if the stick does not measure it.
    pub signal_dbm: Option<i16>,
    /// The telegram was encrypted, and there is no key for it.
    pub key_missing: bool,
    /// When it was heard, in local time. The list sets it.
    #[serde(with = "serde_text::optional")]
    pub time: Option<DateTime>,
}

impl Reception {
    /// A reception that has no time yet.
    pub fn new(signal_dbm: Option<i16>, key_missing: bool) -> Self {
        Self { signal_dbm, key_missing, time: None }
    }
}

/// What a heat or cooling meter measures in its two pipes, in °C and rounded as on its card.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PipeTemperatures {
    /// In the flow pipe.
    #[serde(with = "serde_text::decimal")]
    pub flow_pipe: Option<Decimal>,
    /// In the return pipe.
    #[serde(with = "serde_text::decimal")]
    pub return_pipe: Option<Decimal>,
}

/// What an imported list says of a meter. Nothing that is seen on the bus changes it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct PlannedMeter {
    /// With wildcards where the list has only the ID.
    #[serde(with = "serde_text::optional")]
    pub identity: Option<Identity>,
    pub address: Option<u8>,
}

/// A row as it was before the latest import.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct BeforeImport {
    /// The stamp of that import.
    pub import: Stamp,
    /// False if the import added the row.
    pub was_listed: bool,
    pub expected: bool,
    pub plan: Option<PlannedMeter>,
    pub label: String,
    pub profile: Option<String>,
}

/// One meter of a [`MeterList`](super::MeterList): what is planned for it, and what was last seen of it.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Row {
    /// Names the row within its list.
    pub key: RowKey,
    /// How the meter is read. [`Protocol::Dlms`] stands for a customer port that pushes.
    #[serde(with = "serde_text::protocol")]
    pub protocol: Protocol,
    /// With wildcards where only the ID is known.
    #[serde(with = "serde_text::optional")]
    pub identity: Option<Identity>,
    /// The primary address or the Modbus unit at which it has answered; until it has, the planned one.
    pub address: Option<u8>,
    /// The settings that it answered at; none until it has.
    pub line: Option<Line>,
    /// More than one meter answers to this address, or one that cannot be read.
    pub unresolved: bool,
    /// An imported list has it.
    pub expected: bool,
    /// The place where it is.
    pub label: String,
    /// The name of its model. Empty if that is not known.
    pub model: String,
    /// The ID of a profile picked by hand.
    pub profile: Option<String>,
    /// The last main reading that it gave, which may be from an earlier visit.
    pub reading: Option<Reading>,
    /// What the same counter stood at on the last due date that is known. Its time is that date.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub due_reading: Option<Reading>,
    /// The same on the due date before that one, if the meter was read while it still had it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) earlier_due_reading: Option<Reading>,
    /// From the readout that gave `reading`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub temperatures: Option<PipeTemperatures>,
    /// What we doubt about the values of its latest reply.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub checks: Vec<Check>,
    /// What the meter itself reported in its latest reply.
    pub alarms: Vec<String>,
    /// Why the last read gave no reading. `reading` is then an earlier one.
    pub fault: Option<String>,
    /// For a radio meter that was heard in this round.
    pub reception: Option<Reception>,
    /// None for the adapter's own line.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) gateway: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) nameplate: Option<Nameplate>,
    /// As on its label, for a meter with no M-Bus ID.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) serial: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) plan: Option<PlannedMeter>,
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
    pub(crate) was_visited_alone: bool,
    /// It has answered once, and was not there when it was last looked for.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub(super) is_gone: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) replaced_by: Option<RowKey>,
    /// What it showed when it was fitted in place of another, as the user has entered it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) start_reading: Option<Reading>,
    /// What it showed when it was taken out, likewise.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) final_reading: Option<Reading>,
    pub(super) stamps: Stamps,
    #[serde(skip)]
    pub(super) sharing: AddressSharing,
}

/// Whether other meters have a row's primary address. It follows from the other rows and is not stored, so it never
/// makes two rows differ.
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

impl PlannedMeter {
    /// The plan for a row from format 1 or 2. Those forgot a meter's planned address once it was found.
    pub(super) fn of_earlier_format(row: &Row) -> Option<Self> {
        let address = if row.line.is_none() { row.address } else { None };
        row.expected.then_some(Self { identity: row.identity, address })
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

    /// A radio meter that was only overheard: it is not expected, has no place, and has not answered on a wire.
    pub fn is_stranger(&self) -> bool {
        // A new visit clears the reception, and then only the readout shows that it was heard.
        let was_heard =
            self.reception.is_some() || (self.protocol == Protocol::Wmbus && self.readout.is_some());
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

    pub(crate) fn is_modbus(&self) -> bool {
        self.protocol.framing().is_some()
    }

    /// Its latest radio telegram could not be decrypted, for lack of a key.
    pub(super) fn lacks_key(&self) -> bool {
        self.reception.is_some_and(|reception| reception.key_missing)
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

    /// For a view that need not be drawn again while the place or a replacement's reading is typed.
    #[doc(hidden)]
    pub fn without_label(mut self) -> Self {
        self.label.clear();
        self.stamps.labelled = Stamp::default();
        self.start_reading = None;
        self.final_reading = None;
        self.stamps.entered = Stamp::default();
        self
    }

    /// Its last readout. None if it was never read, or if its list came from a file that holds no readouts.
    pub fn readout(&self) -> Option<&Readout> {
        self.readout.as_ref()
    }

    /// The content of its card, from its readout. A headline is always the row's own `reading`.
    pub fn overview(&self, options: &Options) -> Option<Overview> {
        let readout = self.readout.as_ref()?;
        let mut overview = readout.decode_reply(options, None).overview?;

        let own_value = self.reading.as_ref().and_then(|reading| reading.value);
        let headline_value = overview.headline.as_ref().map(|headline| headline.value);
        if !readout.gave_reading || headline_value != own_value {
            overview.headline = None;
            overview.due = None;
        }
        // A later reply may have had alarms and nothing else.
        overview.alarms.clone_from(&self.alarms);
        overview.checks.clone_from(&self.checks);
        Some(overview)
    }

    pub(crate) fn lookup_name(&self) -> LookupName {
        let address = self.address.unwrap_or_default();
        if self.is_modbus() {
            return LookupName::Unit(address);
        }
        if self.protocol == Protocol::Dlms {
            return LookupName::Port;
        }
        match self.identity {
            Some(identity) => LookupName::Id(identity.id),
            None => LookupName::Primary(address),
        }
    }

    /// "12345678", "Unit 1" or "Address 5".
    pub fn title(&self) -> String {
        match self.lookup_name() {
            LookupName::Id(id) => format!("{id:08X}"),
            LookupName::Primary(address) => format!("Address {address}"),
            LookupName::Unit(unit) => format!("Unit {unit}"),
            LookupName::Port => self.serial_or_port_id().unwrap_or("Customer port").into(),
        }
    }

    /// "12345678 (Kitchen)", or "Unit 1 (Eastron SDM630)", for a sentence.
    pub fn mention(&self) -> String {
        let kind = if self.is_modbus() { self.kind() } else { String::new() };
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

    /// Its ID or its serial number. A device that gives neither goes by its title.
    pub(super) fn number_on_label(&self) -> String {
        self.serial_or_port_id().map_or_else(|| self.title(), Into::into)
    }

    /// When the row was added to its list.
    pub(crate) fn listed_stamp(&self) -> Stamp {
        self.stamps.listed
    }

    /// The ID of the profile that a Modbus device has proved.
    pub(crate) fn proven_profile(&self) -> Option<&str> {
        self.nameplate.as_ref()?.profile.as_deref()
    }

    pub(crate) fn serial_or_port_id(&self) -> Option<&str> {
        self.serial.as_deref().or_else(|| self.nameplate.as_ref()?.id.as_deref())
    }

    /// The model, or else the maker and medium as far as they are known.
    pub fn kind(&self) -> String {
        if !self.model.is_empty() {
            return self.model.clone();
        }
        self.maker_and_medium(Identity::medium_text)
    }

    /// Whether `text` says no more than the identity does. Earlier releases wrote the medium's ID.
    pub(super) fn is_maker_and_medium(&self, text: &str) -> bool {
        text == self.maker_and_medium(Identity::medium_text)
            || text == self.maker_and_medium(Identity::medium_id)
    }

    fn maker_and_medium(&self, medium: fn(Identity) -> String) -> String {
        let Some(identity) = self.identity else { return String::new() };
        let mut words = Vec::from_iter(identity.manufacturer_letters());
        if identity.medium != Identity::ANY.medium {
            words.push(medium(identity).to_lowercase());
        }
        words.join(" ")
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
        let can_be_selected = has_manufacturer(identity);
        match self.primary() {
            Some(0) if can_be_selected => Some(Address::Secondary(identity)),
            Some(primary) if !self.sharing.is_possible => Some(Address::Primary(primary)),
            _ => Some(Address::Secondary(identity)),
        }
    }

    /// Whether both are surely the same meter, as far as either can tell.
    pub(super) fn is_same_meter(&self, other: &Self) -> bool {
        if self.lookup_name() != other.lookup_name() {
            return false;
        }
        match self.lookup_name() {
            LookupName::Id(_) => self.identity == other.identity,
            LookupName::Primary(_) => self.gateway == other.gateway,
            LookupName::Unit(_) => self.gateway == other.gateway && self.has_nameplate_of(other),
            // A table holds only the serial number, and an encrypted push only the system title.
            LookupName::Port => {
                let has_same_serial = self.serial.is_some() && self.serial == other.serial;
                self.nameplate == other.nameplate || has_same_serial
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
    pub(super) fn may_be(&self, other: &Self) -> bool {
        let Some(own) = self.identity else { return false };
        let Some(theirs) = other.identity else { return false };
        let is_either_unseen = self.is_unseen() || other.is_unseen();
        let identities_overlap = own.selects(theirs) || theirs.selects(own);
        is_either_unseen && self.lookup_name() == other.lookup_name() && identities_overlap
    }
}

pub(super) fn shortened_label(label: &str) -> String {
    label.chars().take(LONGEST_LABEL).collect()
}
