//! A list as JSON: format 2, and format 1, which is a [`Site`].

use super::{
    list::MeterList,
    meter::{Meter, Site},
    row::{Reading, Row, RowKey},
    written::WriteRecord,
};
use crate::Line;
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

const FORMAT: u32 = 2;
/// Format 1 has this in place of a reading.
const NOT_READ: &str = "not read";

#[derive(Deserialize)]
struct Version {
    format: u32,
}

#[derive(Serialize, Deserialize)]
struct Stored<'a> {
    format: u32,
    name: Cow<'a, str>,
    technician: Cow<'a, str>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_used_demo: bool,
    meters: Cow<'a, [Row]>,
    writes: Cow<'a, [WriteRecord]>,
}

impl MeterList {
    pub fn to_json(&self) -> String {
        let stored = Stored {
            format: FORMAT,
            name: self.name.as_str().into(),
            technician: self.technician.as_str().into(),
            has_used_demo: self.has_used_demo,
            meters: self.rows().into(),
            writes: self.writes().into(),
        };
        serde_json::to_string(&stored).unwrap_or_default()
    }

    /// Opens a list of any format so far, whole.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{FEFF}');
        let foreign = |error| format!("This is no meter list that Meterscope wrote: {error}.");
        match serde_json::from_str::<Version>(text).map_err(foreign)?.format {
            ..FORMAT => Site::from_json(text).map(|site| Self::from(&site)),
            FORMAT => {
                let stored: Stored = serde_json::from_str(text).map_err(foreign)?;
                let mut list = Self::default();
                (list.name, list.technician) = (stored.name.into(), stored.technician.into());
                (list.writes, list.has_used_demo) = (stored.writes.into(), stored.has_used_demo);
                list.set_rows(stored.meters.into());
                Ok(list)
            }
            newer => Err(format!("This meter list has format {newer}, from a newer Meterscope.")),
        }
    }
}

impl From<&Site> for MeterList {
    fn from(site: &Site) -> Self {
        let mut list = Self::default();
        list.set_rows(site.meters.iter().map(migrated).collect());
        list
    }
}

pub(super) fn migrated(meter: &Meter) -> Row {
    let mut row = Row::from_meter(meter, Line::at(meter.baud));
    row.key = RowKey::candidates(row.name()).next().unwrap_or_default();
    match meter.reading.as_str() {
        "" => {}
        NOT_READ => row.fault = Some("The last read failed.".into()),
        shown => row.reading = Some(Reading { shown: shown.into(), ..Reading::default() }),
    }
    row
}
