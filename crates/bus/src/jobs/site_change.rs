//! One change to all the meters of a site, and what the user is shown before it.

use crate::{
    mbus::{target::has_whole_id, verdict::count},
    site::{MeterList, Row},
};
use meterscope_codec::{DateTime, Identity, Protocol, Value};

const SECONDS_PER_DAY: i64 = 86_400;
/// Many meters keep only the day and the month, so a later date would come a year early.
const MOST_DAYS_TO_DUE_DATE: i64 = 366;

/// What is to be changed in each M-Bus meter of the open site.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SiteChange {
    /// A primary address of its own, for each meter that has none.
    FreeAddresses,
    /// The primary address that the imported list gives it.
    PlannedAddresses,
    /// Its clock, to the time at which it is written.
    Clocks,
    /// Its next due date.
    DueDate(DateTime),
}

/// The date that a [`SiteChange`] sets in each meter.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DateSetting {
    Clock,
    DueDate(DateTime),
}

impl SiteChange {
    /// The change to the due date in `text`, or why that cannot be a meter's next one.
    pub fn due_date(text: &str, now: DateTime) -> Result<Self, String> {
        let date = text.parse().map_err(|_| "Give the whole date: day, month and year.")?;
        check_due_date(date, now)?;
        Ok(Self::DueDate(date))
    }

    /// The next 31 December, on which most billing years end, as a text for [`Self::due_date`].
    pub fn usual_due_date(now: DateTime) -> String {
        let tomorrow = now.to_unix() + SECONDS_PER_DAY;
        let tomorrow = DateTime::from_unix(tomorrow.try_into().unwrap_or_default()).to_string();
        let year = tomorrow.split('-').next().unwrap_or_default();
        format!("{year}-12-31")
    }

    /// Whether `list` has a meter that it may apply to.
    pub fn applies_to(self, list: &MeterList) -> bool {
        let mut found = wired_meters(list).filter(|row| !row.is_missing());
        match self {
            Self::FreeAddresses => found.any(Row::shares_its_address),
            Self::PlannedAddresses => found
                .any(|row| row.planned_address().is_some_and(|planned| row.seen_address() != Some(planned))),
            Self::Clocks | Self::DueDate(_) => found.next().is_some(),
        }
    }

    pub(super) fn title(self) -> &'static str {
        match self {
            Self::FreeAddresses => "Give free addresses",
            Self::PlannedAddresses => "Apply planned addresses",
            Self::Clocks => "Set all clocks",
            Self::DueDate(_) => "Set due date",
        }
    }
}

pub(super) fn check_due_date(date: DateTime, now: DateTime) -> Result<(), String> {
    let days_ahead = date.day_number() - now.day_number();
    if !(1..=MOST_DAYS_TO_DUE_DATE).contains(&days_ahead) {
        return Err("The next due date must be after today, and at most a year away.".into());
    }
    if date.to_string().contains("-02-29") {
        return Err("A due date comes back every year, so it cannot be 29 February.".into());
    }
    Ok(())
}

/// What a [`SiteChange`] will do, meter by meter.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct SitePreview {
    /// The meters that will be written to.
    pub changes: Vec<MeterChange>,
    /// The meters that cannot be.
    pub left_out: Vec<LeftOut>,
    /// How many meters have the new value already.
    pub unchanged: usize,
}

/// One meter that will be written to.
#[derive(Clone, Debug, PartialEq)]
pub struct MeterChange {
    /// Where it is.
    pub place: String,
    /// Its ID.
    pub id: String,
    /// The setting as it was last read. [`Value::None`] where that is not known.
    pub old: Value,
    /// What it is to be.
    pub new: Value,
}

/// One meter that nothing will be sent to.
#[derive(Clone, Debug, PartialEq)]
pub struct LeftOut {
    /// Where it is.
    pub place: String,
    /// Its ID, or its address if it has none.
    pub id: String,
    /// Why, as a sentence.
    pub reason: String,
}

impl SitePreview {
    /// "12 meters to change, 2 left out, 26 right already."
    pub fn summary(&self) -> String {
        let mut parts = vec![match self.changes.len() {
            0 => "Nothing to send".into(),
            number => format!("{} to change", count(number, "meter")),
        }];
        if !self.left_out.is_empty() {
            parts.push(format!("{} left out", self.left_out.len()));
        }
        if self.unchanged > 0 {
            parts.push(format!("{} right already", self.unchanged));
        }
        format!("{}.", parts.join(", "))
    }

    pub(super) fn add_change(&mut self, row: &Row, old: Value, new: Value) {
        self.changes.push(MeterChange { place: row.label.clone(), id: row.title(), old, new });
    }

    pub(super) fn leave_out(&mut self, row: &Row, reason: impl Into<String>) {
        self.left_out.push(LeftOut { place: row.label.clone(), id: row.title(), reason: reason.into() });
    }
}

/// The M-Bus meters that are on the bus, or should be.
pub(super) fn wired_meters(list: &MeterList) -> impl Iterator<Item = &Row> {
    list.rows().iter().filter(|row| row.protocol == Protocol::Mbus && !row.is_replaced())
}

/// The secondary address that selects this meter and no other, or why there is none.
pub(super) fn selectable_identity(row: &Row) -> Result<Identity, &'static str> {
    if row.is_missing() {
        return Err("It was not found. Press Read all meters to look for it.");
    }
    if row.unresolved {
        return Err("Several meters answer as this one, or it cannot be read.");
    }
    row.identity.filter(|&identity| has_whole_id(identity)).ok_or("It has no ID to select it by.")
}
