//! Whether a meter that is in use has no due date to bill from.

use super::check::{Check, CheckCode};
use crate::{
    DateTime, Frame, Quantity, Record, Value, mbus::records::date, overview::present::PresentValues,
};

/// What a meter has counted once it is in use. It leaves the test bench with less.
const IN_USE_FROM: [(Quantity, &str, f64); 4] = [
    (Quantity::Energy, "Wh", 50e3),
    (Quantity::Energy, "J", 180e6),
    (Quantity::Volume, "m³", 1.0),
    (Quantity::HeatCostAllocation, "HCA", 1.0),
];
/// In seconds. A younger meter may not have reached its first due date.
const YEAR: f64 = 366.0 * 86_400.0;

/// A meter that sends no record for a due date raises nothing: many models have none.
pub(super) fn no_due_date(frames: &[&Frame], present: &PresentValues) -> Option<Check> {
    let (frame, due_date) = frames
        .iter()
        .find_map(|frame| Some((frame, frame.records().iter().find(|record| record.is_due_date())?)))?;
    if !matches!(due_date.value, Value::Invalid(_)) || date::recurs(due_date.data.of(frame.message())) {
        return None;
    }

    let has_other_date = frames.iter().flat_map(|frame| frame.records()).any(may_be_other_due_date);
    let is_in_use = IN_USE_FROM
        .into_iter()
        .any(|(quantity, unit, least)| present.whole(quantity, unit).is_some_and(|count| count >= least));
    let is_young = present.whole(Quantity::OnTime, "s").is_some_and(|age| age < YEAR);
    if has_other_date || !is_in_use || is_young {
        return None;
    }
    Some(CheckCode::NoDueDate.with(
        "The meter may have no due date set. It is in use and has stored none, which is normal only before its first \
         due date.",
    ))
}

/// The next one has the VIFE for "future value". Some makers keep the last one under another storage number.
fn may_be_other_due_date(record: &Record) -> bool {
    let is_stored = record.storage != 0 && record.time_point().is_some_and(DateTime::is_at_turn_of_year);
    is_stored || matches!(record.chain.codes(), [0xEC | 0xED, 0x7E])
}
