//! The reading that a meter stored on its last billing day.

use super::{figure::Figure, meter_values::MeterValues};
use crate::{
    DateTime, Record,
    mbus::records::{DUE_DATE_STORAGE, lead},
    units::Dimension,
};

/// Meters that keep no year, or have reached no due date yet, send the year 0, which reads as this one.
const YEAR_ZERO: u16 = 2000;

/// What the counter of the main reading stood at on the due date.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DueReading {
    /// The day, at midnight. None where the meter sends the value without its date.
    pub date: Option<DateTime>,
    /// The stored value. It has the name of the counter, without the date.
    pub figure: Figure,
}

impl DueReading {
    /// None too for a meter that has not reached its first due date: its zero is no reading.
    pub(super) fn of(values: &MeterValues, headline: &Figure) -> Option<Self> {
        if !headline.dimension().is_counted() {
            return None;
        }
        Self::named_by_profile(values, headline).or_else(|| Self::stored(values, headline))
    }

    fn new(figure: Figure, date: Option<DateTime>, values: &MeterValues) -> Option<Self> {
        let may_be_of_year_zero =
            Record::clock(values.records()).is_some_and(|clock| clock.year <= YEAR_ZERO + 1);
        let date = date.filter(|date| date.year != YEAR_ZERO || may_be_of_year_zero);
        let is_reached = date.is_some_and(|date| !is_to_come(date, values));
        if !is_reached && figure.value.mantissa() == 0 {
            return None;
        }
        Some(Self { date: date.map(DateTime::at_midnight), figure })
    }

    fn named_by_profile(values: &MeterValues, headline: &Figure) -> Option<Self> {
        let marked = values.readings().filter(|(reading, _)| reading.is_of_due_date);
        let mut figures = marked.filter_map(|(reading, _)| Figure::of_reading(reading, None));
        let figure = figures.find(|figure| figure.unit == headline.unit)?;
        Self::new(figure.named_as(headline), values.due_date_by_profile(), values)
    }

    fn stored(values: &MeterValues, headline: &Figure) -> Option<Self> {
        let main = values.record_behind(headline)?;
        let of_record = |stored: &Record| {
            if !lead::is_measurement(stored) {
                return None;
            }
            let figure = Figure::of_record(stored, &[])?;
            let figure =
                if main.storage == 0 { figure.named_as(headline) } else { figure.named(main.undated_name()) };
            Self::new(figure, stored.stored_on(values.records()), values)
        };
        let of_counter = || values.records().filter(|record| is_same_counter(record, main));

        let usual = of_counter().find(|record| record.storage == DUE_DATE_STORAGE);
        if let Some(due) = usual.and_then(of_record) {
            return Some(due);
        }
        let others = of_counter().filter(|record| record.storage > DUE_DATE_STORAGE);
        let other = of_record(others.min_by_key(|record| record.storage)?)?;
        other.looks_like_one(values, headline).then_some(other)
    }

    /// For a value outside storage 1, which may as well be a daily value, a trip counter or an unused place.
    fn looks_like_one(&self, values: &MeterValues, headline: &Figure) -> bool {
        let Some(date) = self.date else { return false };
        // Beside a due date that is not reached yet, the other storages hold the months.
        let has_usual_due_date = values.records().any(Record::is_due_date);
        let is_billing_day =
            if has_usual_due_date { date.is_at_turn_of_year() } else { date.is_at_turn_of_month() };
        // Only an allocator starts again from zero.
        let has_fallen = self.figure.value.approximate() > headline.value.approximate()
            && headline.dimension() != Dimension::Allocation;
        is_billing_day && !is_to_come(date, values) && !has_fallen
    }
}

/// By the meter's own clock, if it sends one.
fn is_to_come(date: DateTime, values: &MeterValues) -> bool {
    Record::clock(values.records()).is_some_and(|clock| clock < date.at_midnight())
}

fn is_same_counter(one: &Record, other: &Record) -> bool {
    let place = |record: &Record| (record.function, record.tariff, record.subunit);
    place(one) == place(other)
        && one.quantity() == other.quantity()
        && one.unit() == other.unit()
        && one.chain.qualifying_links().eq(other.chain.qualifying_links())
}
