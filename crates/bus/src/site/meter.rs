//! A meter as a scan reports it, and format 1 of a site, which is a plain list of such meters.
//!
//! Which address reaches a meter, and which it is to get, is decided by the rows that they stand for.

use super::{
    endpoint::Endpoint,
    list::{MOST_METERS, MeterList},
    row::{Plan, Reading, Row, RowKey, shortened},
    sighting::Sighting,
    state::State,
};
use crate::Line;
use meterscope_codec::{
    Identity, Protocol,
    mbus::{Address, LAST_PRIMARY},
};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;
/// Format 1 has this in place of a reading.
const NOT_READ: &str = "not read";

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Meter {
    /// The 16-digit secondary address; empty for a meter that sends none.
    pub(super) secondary: String,
    pub primary: Option<u8>,
    /// 0 for a meter that is only expected.
    pub baud: u32,
    pub label: String,
    pub expected: bool,
    /// More than one meter answers to this address, or one that cannot be read.
    pub unresolved: bool,
    /// The last reading, or why there is none.
    pub reading: String,
}

impl Meter {
    pub fn found(identity: Option<Identity>, primary: Option<u8>, baud: u32) -> Self {
        let secondary = identity.map(|identity| identity.to_string()).unwrap_or_default();
        Self {
            secondary,
            primary: primary.filter(|&address| address <= LAST_PRIMARY),
            baud,
            ..Self::default()
        }
    }

    pub fn identity(&self) -> Option<Identity> {
        self.secondary.parse().ok()
    }

    pub fn is_missing(&self) -> bool {
        self.baud == 0
    }

    pub fn state(&self) -> &'static str {
        match self {
            _ if self.is_missing() => "missing",
            Self { unresolved: true, .. } => "unresolved",
            Self { expected: true, .. } => "found, expected",
            _ => "found",
        }
    }

    pub fn id_text(&self) -> String {
        self.identity().map(Identity::id_text).unwrap_or_default()
    }

    /// The identity, where it names a manufacturer rather than a wildcard.
    pub fn described(&self) -> Option<Identity> {
        self.identity().filter(|identity| identity.manufacturer != u16::MAX)
    }

    /// Format 1 does not tell a plan from a sighting, so an expected meter is known by its ID alone.
    fn is_same(&self, other: &Self) -> bool {
        let is_either_expected = self.is_missing() || other.is_missing();
        match (self.identity(), other.identity()) {
            (Some(own), Some(theirs)) => own == theirs || is_either_expected && own.id == theirs.id,
            (own, theirs) => own == theirs && self.primary == other.primary,
        }
    }

    /// It answered at its own rate, and otherwise with `line`.
    pub(crate) fn sighting(&self, line: Line) -> Sighting {
        let mut endpoint = Endpoint::mbus(self.identity(), self.primary, Line { baud: self.baud, ..line });
        if self.is_missing() {
            endpoint.line = None;
        }
        Sighting { unresolved: self.unresolved, ..endpoint.into() }
    }

    pub(crate) fn to_row(&self) -> Row {
        let mut row = Row::from(self.sighting(Line::at(self.baud)).endpoint);
        row.key = RowKey::candidates(row.name()).next().unwrap_or_default();
        row.unresolved = self.unresolved;
        row.expected = self.expected;
        row.label = shortened(&self.label);
        row.plan = Plan::of_earlier_format(&row);
        match self.reading.as_str() {
            "" => {}
            NOT_READ => row.fault = Some("The last read failed.".into()),
            shown => row.reading = Some(Reading { shown: shown.into(), ..Reading::default() }),
        }
        row
    }

    pub(crate) fn of_row(row: &Row) -> Self {
        let baud = match row.line {
            Some(line) if !row.is_gone => line.baud,
            _ => 0,
        };
        Self {
            label: row.label.clone(),
            expected: row.expected,
            unresolved: row.unresolved,
            reading: match (&row.reading, &row.fault) {
                (_, Some(_)) => State::NotRead.to_string(),
                (reading, None) => reading.as_ref().map(|reading| reading.shown.clone()).unwrap_or_default(),
            },
            ..Self::found(row.identity, row.address, baud)
        }
    }
}

impl Plan {
    /// Formats 1 and 2 forgot the plan of a meter once it was found.
    pub(super) fn of_earlier_format(row: &Row) -> Option<Self> {
        let address = if row.line.is_none() { row.address } else { None };
        row.expected.then_some(Self { identity: row.identity, address })
    }
}

impl MeterList {
    /// The M-Bus meters alone.
    pub fn site(&self) -> Site {
        let wired = self.rows().iter().filter(|row| row.protocol == Protocol::Mbus && !row.is_replaced());
        Site { meters: wired.map(Meter::of_row).collect(), ..Site::default() }
    }
}

impl From<&Site> for MeterList {
    fn from(site: &Site) -> Self {
        let mut list = Self::default();
        list.set_rows(site.meters.iter().map(Meter::to_row).collect());
        list
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Site {
    format: u32,
    pub meters: Vec<Meter>,
}

impl Default for Site {
    fn default() -> Self {
        Self { format: FORMAT, meters: Vec::new() }
    }
}

impl Site {
    /// Adds a meter or updates its row, keeping what the user gave it. Gives the row.
    pub fn add(&mut self, meter: Meter) -> Option<&mut Meter> {
        let at = self.meters.iter().position(|known| known.is_same(&meter)).unwrap_or(self.meters.len());
        match self.meters.get_mut(at) {
            Some(known) => {
                let Meter { label, expected, reading, primary, .. } = std::mem::take(known);
                *known = Meter { label, expected, reading, primary: meter.primary.or(primary), ..meter };
            }
            None if at < MOST_METERS => self.meters.push(meter),
            None => {}
        }
        self.meters.get_mut(at)
    }

    /// Records that the meter `old` now has this identity.
    pub fn rename(&mut self, old: Identity, new: Identity) {
        self.meters
            .iter_mut()
            .filter(|meter| meter.identity() == Some(old))
            .for_each(|meter| meter.secondary = new.to_string());
    }

    /// Its primary address where that is its own; else its secondary address.
    pub fn address_of(&self, meter: &Meter) -> Option<Address> {
        let has_its_address = |other: &&Meter| !other.is_missing() && other.primary == meter.primary;
        let mut row = meter.to_row();
        row.sharing.is_possible = self.meters.iter().filter(has_its_address).count() > 1;
        row.mbus_address()
    }

    /// A free primary address for each found meter that has none of its own.
    pub fn address_plan(&self) -> Vec<(Meter, u8)> {
        let list = MeterList::from(self);
        let meter_of = |key| {
            let at = list.rows().iter().position(|row| row.key == key)?;
            self.meters.get(at).cloned()
        };
        list.address_plan().into_iter().filter_map(|(key, address)| Some((meter_of(key)?, address))).collect()
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(self).unwrap_or_default()
    }

    pub fn from_json(text: &str) -> Result<Self, String> {
        match serde_json::from_str::<Self>(text) {
            Ok(site) if site.format > FORMAT => {
                Err(format!("This meter list has format {}, from a newer Meterscope.", site.format))
            }
            Ok(site) => Ok(site),
            Err(error) => Err(format!("This is no meter list that Meterscope wrote: {error}.")),
        }
    }
}
