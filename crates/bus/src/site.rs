//! The meters of a site: those found, their labels, and those expected.

use meterscope_codec::{
    Identity,
    csv::{self, Locale, Sheet},
    mbus::{Address, LAST_PRIMARY},
};
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;
/// The most rows in a site.
const MOST_METERS: usize = 5000;
const LONGEST_LABEL: usize = 200;
const HEADINGS: [&str; 9] = [
    "id",
    "label",
    "primary",
    "secondary",
    "manufacturer",
    "medium",
    "baud",
    "state",
    "reading (meterscope site 1)",
];

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Meter {
    /// The 16-digit secondary address; empty for a meter that sends none.
    secondary: String,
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

    fn is_same(&self, other: &Self) -> bool {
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
        match meterscope_codec::from_json::<Self>(text) {
            Ok(site) if site.format > FORMAT => {
                Err(format!("This meter list has format {}, from a newer Meterscope.", site.format))
            }
            Ok(site) => Ok(site),
            Err(error) => Err(format!("This is no meter list that Meterscope wrote: {error}.")),
        }
    }

    pub fn to_csv(&self, locale: Locale) -> String {
        let mut sheet = Sheet::new(locale, &HEADINGS);
        for meter in &self.meters {
            // The dots keep Excel from reading sixteen digits as a number and rounding it.
            let secondary = meter
                .secondary
                .split_at_checked(8)
                .map(|(id, rest)| format!("{id}.{rest}."))
                .unwrap_or_default();
            sheet
                .text(&meter.id_text())
                .text(&meter.label)
                .text(&meter.primary.map(|primary| primary.to_string()).unwrap_or_default())
                .text(&secondary);
            sheet.text(&meter.described().and_then(Identity::manufacturer_letters).unwrap_or_default());
            sheet.text(&meter.described().map(Identity::medium_text).unwrap_or_default());
            sheet
                .text(&if meter.is_missing() { String::new() } else { meter.baud.to_string() })
                .text(meter.state())
                .text(&meter.reading)
                .end_row();
        }
        sheet.finish()
    }

    /// Marks the meters of a list as expected: one of our exports, or any CSV with IDs. Says what it did.
    pub fn import(&mut self, text: &str) -> Result<String, String> {
        let (listed, skipped) = if text.trim_start().starts_with('{') {
            (Self::from_json(text)?.meters, Vec::new())
        } else {
            listed_in_csv(text)
        };
        if listed.is_empty() {
            return Err(
                "No meter ID found. The list needs a column of 8-digit IDs or 16-digit secondary addresses."
                    .into(),
            );
        }
        if listed.len() + self.meters.len() > MOST_METERS {
            return Err(format!(
                "A site holds up to {MOST_METERS} meters, and this list has {}.",
                listed.len()
            ));
        }
        let count = listed.len();
        for meter in listed {
            let label: String = meter.label.chars().take(LONGEST_LABEL).collect();
            let wanted = Meter { baud: 0, expected: true, unresolved: false, label: label.clone(), ..meter };
            let is_listed = |known: &&mut Meter| {
                known.secondary == wanted.secondary && known.identity().is_some()
                    || wanted.described().is_none() && known.is_same(&wanted)
            };
            match self.meters.iter_mut().find(is_listed) {
                Some(known) => {
                    (known.expected, known.label) =
                        (true, if label.is_empty() { known.label.clone() } else { label })
                }
                None => self.meters.push(wanted),
            }
        }
        let missing = self.meters.iter().filter(|meter| meter.is_missing()).count();
        let skipped = skipped.first().map(|first| {
            format!(
                " {} without an ID left out, the first being “{first}”.",
                if skipped.len() == 1 { "1 row".into() } else { format!("{} rows", skipped.len()) }
            )
        });
        Ok(format!("{count} expected, {missing} missing.{}", skipped.unwrap_or_default()))
    }
}

/// The meters of a CSV file, and the rows after the first meter that hold none.
fn listed_in_csv(text: &str) -> (Vec<Meter>, Vec<String>) {
    let rows = csv::rows(text);
    let column = |names: &[&str]| {
        let is_named = |cell: &String, name: &str| {
            cell.to_ascii_lowercase()
                .replace('Ä', "ä")
                .split(|c: char| !c.is_alphanumeric())
                .any(|word| word == name)
        };
        names.iter().find_map(|name| {
            rows.iter()
                .take(5)
                .filter(|row| !row.iter().any(|cell| identity_in(cell, 6).is_some()))
                .find_map(|row| row.iter().position(|cell| cell.len() < 30 && is_named(cell, name)))
        })
    };
    let id_column = column(&["secondary", "id", "serial", "zählernummer", "seriennummer"]);
    let (label_column, primary_column) =
        (column(&["label", "name", "location", "flat", "bezeichnung"]), column(&["primary"]));
    let (mut meters, mut skipped) = (Vec::new(), Vec::new());
    for row in &rows {
        let cell = |column: Option<usize>| row.get(column?);
        // Spreadsheets drop leading zeros, so a named ID column may hold short numbers.
        let identity = match id_column {
            Some(_) => cell(id_column).and_then(|cell| identity_in(cell, 1)),
            None => row
                .iter()
                .find_map(|cell| identity_in(cell, 8))
                .or_else(|| row.iter().find_map(|cell| identity_in(cell, 5))),
        };
        let Some(identity) = identity else {
            skipped.extend((!meters.is_empty()).then(|| row.join(" ").chars().take(40).collect()));
            continue;
        };
        let label = cell(label_column).or_else(|| {
            row.iter()
                .find(|cell| label_column.is_none() && identity_in(cell, 1).is_none() && !cell.is_empty())
        });
        let meter = Meter::found(Some(identity), cell(primary_column).and_then(|cell| cell.parse().ok()), 0);
        meters.push(Meter { label: label.cloned().unwrap_or_default(), ..meter });
    }
    (meters, skipped)
}

fn identity_in(cell: &str, fewest_digits: usize) -> Option<Identity> {
    let is_short_id =
        (fewest_digits..8).contains(&cell.len()) && cell.bytes().all(|digit| digit.is_ascii_digit());
    let is_date = cell.len() == 10 && cell.matches(['.', '-']).count() == 2;
    let digits = if is_short_id { format!("{cell:0>8}") } else { cell.into() };
    digits.parse().ok().filter(|_| !is_date && cell.contains(|c: char| c.is_ascii_digit()))
}
