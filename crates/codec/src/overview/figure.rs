//! One number on the meter card.

use crate::{
    DateTime, Decimal, Notation, Record,
    reading::Reading,
    units::{self, Dimension},
};

/// A number with its name, exact and as people read it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Figure {
    /// With what narrows it, such as "Energy, tariff 1" or "Volume, on 2025-12-31".
    pub name: String,
    /// Exact, in `unit`.
    pub value: Decimal,
    /// The base unit.
    pub unit: String,
    /// The number to show, in `shown_unit`. Never rounded.
    pub shown: String,
    /// The unit to show, with a prefix such as in kWh.
    pub shown_unit: String,
    /// The end of `name` that narrows it.
    detail: String,
    /// The date that `detail` names.
    stored_on: Option<DateTime>,
}

impl Figure {
    pub(super) fn of_record(record: &Record, readout: &[&Record]) -> Option<Self> {
        let (shown, shown_unit) = record.friendly();
        Some(Self {
            name: record.label(readout.iter().copied()),
            value: record.value.number()?,
            unit: record.unit().into(),
            shown,
            shown_unit,
            detail: record.details(readout.iter().copied()).join(", "),
            stored_on: record.stored_on(readout.iter().copied()),
        })
    }

    pub(super) fn of_reading(reading: &Reading, stored_on: Option<DateTime>) -> Option<Self> {
        let number = reading.value.number()?;
        let (value, unit) = units::in_base_unit(number, &reading.unit);
        let (shown, shown_unit) = units::friendly(number, &reading.unit);
        let mut details = Vec::new();
        if let Some(date) = stored_on {
            details.push(format!("on {}", date.brief()));
        }
        if !reading.note.is_empty() {
            details.push(reading.note.clone());
        }
        let detail = details.join(", ");
        let name =
            if detail.is_empty() { reading.name.clone() } else { format!("{}, {detail}", reading.name) };
        Some(Self { name, value, unit: unit.into(), shown, shown_unit, detail, stored_on })
    }

    /// With the name of `other`.
    pub(super) fn named_as(self, other: &Self) -> Self {
        Self { name: other.name.clone(), detail: other.detail.clone(), ..self }
    }

    pub(super) fn named(self, name: String) -> Self {
        Self { name, detail: String::new(), ..self }
    }

    pub(super) fn dimension(&self) -> Dimension {
        Dimension::of(&self.unit)
    }

    /// The number with its unit, such as "68966.1 kWh".
    pub fn text(&self) -> String {
        self.text_in(Notation::PLAIN)
    }

    /// As [`Self::text`], with the number in `notation`.
    #[doc(hidden)]
    pub fn text_in(&self, notation: Notation) -> String {
        format!("{} {}", notation.amount(&self.shown, &self.shown_unit), self.shown_unit).trim_end().into()
    }

    /// `name` for the screen: the date of a stored value is in `notation`.
    #[doc(hidden)]
    pub fn name_in(&self, notation: Notation) -> String {
        self.with_date_in(&self.name, notation)
    }

    fn with_date_in(&self, name: &str, notation: Notation) -> String {
        match self.stored_on {
            Some(date) => name.replace(&date.brief(), &notation.brief_time(date)),
            None => name.into(),
        }
    }

    /// "Energy 3.000 kWh (tariff 1)"
    pub(super) fn phrase(&self, notation: Notation) -> String {
        let amount = self.text_in(notation);
        match self.name.strip_suffix(&format!(", {}", self.detail)) {
            Some(quantity) => format!("{quantity} {amount} ({})", self.with_date_in(&self.detail, notation)),
            None => format!("{} {amount}", self.name),
        }
    }
}
