//! A record's name for people: a stored value by its date, not by its number.

use super::record::{Function, Record, followed_by};
use crate::{DateTime, Notation, Value};

/// By convention, storage 1 holds the values of the last billing day.
pub(crate) const DUE_DATE_STORAGE: u64 = 1;

impl Record {
    /// Such as "Volume, tariff 2, on 2025-12-31". `readout` holds the records around it, which give the date.
    pub fn label<'a>(&self, readout: impl IntoIterator<Item = &'a Self>) -> String {
        if self.is_due_date() {
            return "Due date".into();
        }
        followed_by(self.name(), self.details(readout))
    }

    /// Whether it is the date of the whole meter's last billing day.
    pub(crate) fn is_due_date(&self) -> bool {
        let is_of_whole_meter = self.tariff == 0 && self.subunit == 0;
        self.is_time_point() && self.storage == DUE_DATE_STORAGE && is_of_whole_meter
    }

    /// What [`Self::label`] adds to the name.
    pub(crate) fn details<'a>(&self, readout: impl IntoIterator<Item = &'a Self>) -> Vec<String> {
        self.details_in(readout, Notation::PLAIN)
    }

    pub(crate) fn details_in<'a>(
        &self,
        readout: impl IntoIterator<Item = &'a Self>,
        notation: Notation,
    ) -> Vec<String> {
        let mut details = self.distinctions();
        if self.storage == 0 {
            return details;
        }
        let date = self.stored_on(readout);
        let preposition = if date.is_some() && !self.is_time_point() {
            "on "
        } else if self.storage == DUE_DATE_STORAGE {
            "at the "
        } else {
            ""
        };
        details.push(format!("{preposition}{}", self.when(date, notation)));
        details
    }

    /// The name with function, tariff and subunit.
    pub(crate) fn undated_name(&self) -> String {
        followed_by(self.name(), self.distinctions())
    }

    /// As [`Self::undated_name`], for a row that has the phases as its columns.
    pub(crate) fn name_without_phase(&self) -> String {
        let name = self.name_with(self.chain.qualifiers_without_phase());
        followed_by(name, self.distinctions())
    }

    /// For a column of its own; `date` is [`Self::stored_on`].
    pub(crate) fn when(&self, date: Option<DateTime>, notation: Notation) -> String {
        if self.storage == 0 {
            return String::new();
        }
        match date {
            // A date is not dated by itself.
            Some(date) if !self.is_time_point() => notation.brief_time(date),
            _ if self.storage == DUE_DATE_STORAGE => "due date".into(),
            _ => format!("stored value {}", self.storage),
        }
    }

    /// The meter's own time at a readout.
    pub(crate) fn clock<'a>(readout: impl IntoIterator<Item = &'a Self>) -> Option<DateTime> {
        readout.into_iter().filter(|record| record.storage == 0).find_map(Self::time_point)
    }

    /// When a stored value was stored. Each subunit may keep its own dates.
    pub(crate) fn stored_on<'a>(&self, readout: impl IntoIterator<Item = &'a Self>) -> Option<DateTime> {
        if self.storage == 0 {
            return None;
        }
        let dates = readout.into_iter().filter(|other| {
            other.storage == self.storage
                && other.is_time_point()
                && [0, self.subunit].contains(&other.subunit)
        });
        // A date of its own subunit comes first, then one of its own tariff.
        let nearest =
            dates.min_by_key(|other| (other.subunit != self.subunit, other.tariff != self.tariff))?;
        nearest.time_point()
    }

    /// The date of its storage number: not that of a maximum, of an error or of the next billing day.
    pub(crate) fn time_point(&self) -> Option<DateTime> {
        match self.value {
            Value::Date(date) | Value::DateTime(date) if self.is_time_point() => Some(date),
            _ => None,
        }
    }

    /// A date, or a date and time, with no VIFE but the one for "no error".
    fn is_time_point(&self) -> bool {
        matches!(self.chain.codes(), [0x6C | 0x6D] | [0xEC | 0xED, 0x00])
            && self.function == Function::Instantaneous
    }
}
