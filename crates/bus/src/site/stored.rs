//! A list as JSON: format 3, and the formats before it.

use super::{
    list::{MeterList, Visit},
    meter::Site,
    row::{Plan, Row},
    stamp::Stamp,
    written::WriteRecord,
};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

pub(super) const FORMAT: u32 = 3;

#[derive(Deserialize)]
pub(super) struct Version {
    pub format: u32,
}

/// All of a site but its meters. Format 2 lacks what has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Head {
    format: u32,
    name: String,
    technician: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_used_demo: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_demo: bool,
    #[serde(default)]
    visit: Visit,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_import: Option<Stamp>,
    #[serde(default)]
    clock: Stamp,
    #[serde(default)]
    named: Stamp,
    writes: Vec<WriteRecord>,
}

#[derive(Serialize)]
struct Whole<'a> {
    #[serde(flatten)]
    head: Head,
    meters: Cow<'a, [Row]>,
}

#[derive(Deserialize)]
struct Meters {
    meters: Vec<Row>,
}

impl MeterList {
    pub(super) fn head(&self) -> Head {
        Head {
            format: FORMAT,
            name: self.name.clone(),
            technician: self.technician.clone(),
            has_used_demo: self.has_used_demo,
            is_demo: self.is_demo,
            visit: self.visit,
            last_import: self.last_import,
            clock: self.clock,
            named: self.named,
            writes: self.writes.clone(),
        }
    }

    pub(super) fn of_parts(head: Head, rows: Vec<Row>) -> Self {
        let mut list = Self::default();
        list.name = head.name;
        list.technician = head.technician;
        list.has_used_demo = head.has_used_demo || head.is_demo;
        list.is_demo = head.is_demo;
        list.visit = head.visit;
        list.last_import = head.last_import;
        list.clock = head.clock.max(head.visit.stamp);
        list.named = head.named;
        list.writes = head.writes;
        list.set_rows(rows);
        list
    }

    pub fn to_json(&self) -> String {
        serde_json::to_string(&Whole { head: self.head(), meters: self.rows().into() }).unwrap_or_default()
    }

    /// Opens a list of any format so far, whole.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches('\u{FEFF}');
        let foreign = |error| format!("This is no meter list that Meterscope wrote: {error}.");
        let format = serde_json::from_str::<Version>(text).map_err(foreign)?.format;
        if format > FORMAT {
            return Err(format!("This meter list has format {format}, from a newer Meterscope."));
        }
        if format < 2 {
            return Site::from_json(text).map(|site| Self::from(&site));
        }
        let head = serde_json::from_str(text).map_err(foreign)?;
        let Meters { meters } = serde_json::from_str(text).map_err(foreign)?;
        let mut list = Self::of_parts(head, meters);
        if format == 2 {
            list.migrate_format_2();
        }
        Ok(list)
    }

    pub(super) fn migrate_format_2(&mut self) {
        // Its simulated meters cannot be told from its real ones, so none counts until it is seen again.
        if self.has_used_demo {
            self.clock = self.clock.following();
            self.visit.stamp = self.clock;
        }
        self.change_rows(|rows| rows.iter_mut().for_each(|row| row.plan = Plan::of_earlier_format(row)));
    }

    /// Gives each row a stamp of its own, as the browser's storage keeps no order.
    pub(crate) fn number_rows(&mut self) {
        if self.rows().is_sorted_by(|one, next| one.stamps.listed < next.stamps.listed) {
            return;
        }
        let mut stamp = Stamp::default();
        self.change_rows(|rows| {
            for row in rows {
                stamp = stamp.following();
                row.stamps.listed = stamp;
            }
        });
        self.clock = self.clock.max(stamp);
    }
}
