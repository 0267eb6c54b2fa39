//! A list as JSON: format 3, and the formats before it.

use super::{
    format1::{Site, foreign_json_message, newer_format_message},
    list::{MeterList, SiteVisit},
    row::{PlannedMeter, Row},
    stamp::Stamp,
    write_record::WriteRecord,
};
use serde::{Deserialize, Serialize};

/// The format that is written.
pub(super) const FORMAT: u32 = 3;

/// Some editors put it at the start of a file that they save.
pub(super) const BYTE_ORDER_MARK: &str = "\u{FEFF}";

/// The one field that all formats have.
#[derive(Deserialize)]
pub(super) struct FormatVersion {
    pub format: u32,
}

/// All of a site but its meters. Format 2 lacks what has a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct SiteHead {
    format: u32,
    name: String,
    technician: String,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    has_used_demo: bool,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    is_demo: bool,
    #[serde(default)]
    visit: SiteVisit,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    last_import: Option<Stamp>,
    #[serde(default)]
    clock: Stamp,
    #[serde(default)]
    named: Stamp,
    writes: Vec<WriteRecord>,
}

impl SiteHead {
    pub fn is_of_present_format(&self) -> bool {
        self.format == FORMAT
    }
}

#[derive(Serialize)]
struct WholeList<'a> {
    #[serde(flatten)]
    head: SiteHead,
    meters: &'a [Row],
}

#[derive(Deserialize)]
struct Meters {
    meters: Vec<Row>,
}

impl MeterList {
    pub(super) fn head(&self) -> SiteHead {
        SiteHead {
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

    pub(super) fn from_parts(head: SiteHead, rows: Vec<Row>) -> Self {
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

    /// The whole list with its readouts and writes, in the latest format.
    pub fn to_json(&self) -> String {
        serde_json::to_string(&WholeList { head: self.head(), meters: self.rows() }).unwrap_or_default()
    }

    /// Opens a list of any format so far, whole. A newer format is refused.
    pub fn from_json(text: &str) -> Result<Self, String> {
        let text = text.trim_start_matches(BYTE_ORDER_MARK);
        let FormatVersion { format } = serde_json::from_str(text).map_err(foreign_json_message)?;
        if format > FORMAT {
            return Err(newer_format_message(format));
        }
        if format < 2 {
            return Site::from_json(text).map(|site| Self::from(&site));
        }

        let head = serde_json::from_str(text).map_err(foreign_json_message)?;
        let Meters { meters } = serde_json::from_str(text).map_err(foreign_json_message)?;
        let mut list = Self::from_parts(head, meters);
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
        self.change_rows(|rows| {
            for row in rows {
                row.plan = PlannedMeter::of_earlier_format(row);
            }
        });
    }

    /// Gives each row a stamp of its own, as the browser's storage keeps no order.
    pub(crate) fn stamp_row_order(&mut self) {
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
