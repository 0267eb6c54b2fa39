//! A meter as a scan reports it, and a plain list of M-Bus meters.

use meterscope_codec::{
    Identity,
    mbus::{Address, LAST_PRIMARY},
};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;
/// The most rows in a site.
pub(super) const MOST_METERS: usize = 5000;
pub(super) const LONGEST_LABEL: usize = 200;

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

    pub(super) fn is_same(&self, other: &Self) -> bool {
        match (self.identity(), other.identity()) {
            (Some(own), Some(theirs)) => {
                own == theirs || (self.is_missing() || other.is_missing()) && own.id == theirs.id
            }
            (own, theirs) => own == theirs && self.primary == other.primary,
        }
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
        let is_shared =
            self.meters.iter().filter(|other| !other.is_missing() && other.primary == meter.primary).count()
                > 1;
        match (meter.primary.filter(|_| !meter.is_missing()), meter.identity()) {
            (Some(primary), None) => Some(Address::Primary(primary)),
            (Some(primary), Some(identity))
                if !is_shared && (primary != 0 || identity.manufacturer == u16::MAX) =>
            {
                Some(Address::Primary(primary))
            }
            (_, identity) => identity.map(Address::Secondary),
        }
    }

    /// A free primary address for each found meter that has none of its own.
    pub fn address_plan(&self) -> Vec<(Meter, u8)> {
        let mut free = (1..=LAST_PRIMARY)
            .filter(|&address| self.meters.iter().all(|meter| meter.primary != Some(address)));
        let needs_one = |(index, meter): &(usize, &Meter)| {
            let is_taken = self
                .meters
                .iter()
                .take(*index)
                .any(|earlier| !earlier.is_missing() && earlier.primary == meter.primary);
            !meter.is_missing()
                && !meter.unresolved
                && meter.identity().is_some()
                && (meter.primary.unwrap_or(0) == 0 || is_taken)
        };
        self.meters
            .iter()
            .enumerate()
            .filter(needs_one)
            .filter_map(|(_, meter)| Some((meter.clone(), free.next()?)))
            .collect()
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
