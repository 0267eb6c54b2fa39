//! The parts that an old and a new meter have in one place's consumption, and their sum.

use super::{
    reading::Reading,
    row::Row,
    span::{Remark, Span, add, is_allocator, is_below},
    units::JOULES_A_WATT_HOUR,
};
use meterscope_codec::Decimal;

const JOULES: &str = "J";
const WATT_HOURS: &str = "Wh";

pub(super) fn zero_of(counter: &Reading) -> Reading {
    let resolution = counter.value.map_or(0, Decimal::exponent);
    Reading::exact(&counter.name, Decimal::new(0, resolution), &counter.unit)
}

/// For a meter that was fitted within the period.
pub(super) fn span_from_start<'a>(row: &'a Row, to: &Reading) -> Span<'a> {
    let entered = row.start_reading.as_ref().filter(|entered| entered.unit == to.unit);
    let mut span = Span::between(row, Ok(entered.unwrap_or(&zero_of(to))), to);
    span.remarks.push(if entered.is_some() { Remark::StartEntered } else { Remark::StartUnknown });
    span
}

/// The line below the `parts`, of which `row` has the last.
pub(super) fn sum_of<'a>(row: &'a Row, parts: &[Span<'a>]) -> Span<'a> {
    let (used, unit) = match total(parts) {
        Ok(total) => total,
        Err(why) => return Span::open(row, None, why),
    };
    let is_doubt = |&remark: &Remark| remark.is_warning() && remark != Remark::StoodStill;
    let is_doubtful = parts.iter().flat_map(|part| &part.remarks).any(is_doubt);
    let remarks = Vec::from_iter(is_doubtful.then_some(Remark::SumDoubtful));
    // It has no readings of its own, only their unit.
    let to = Reading { unit: unit.into(), ..Reading::default() };
    Span { row, from: None, to: Some(to), used: Some(used), remarks }
}

/// The sum, and its base unit.
fn total<'a>(parts: &[Span<'a>]) -> Result<(Decimal, &'a str), Remark> {
    let mut counted: Vec<(Decimal, &Reading)> = Vec::new();
    for part in parts {
        let used = part.used.filter(|used| used.mantissa() >= 0);
        counted.push(used.zip(part.row.reading.as_ref()).ok_or(Remark::PartMissing)?);
    }
    let &(_, first) = counted.first().ok_or(Remark::PartMissing)?;
    if is_allocator(first) {
        return Err(Remark::AllocatorsDiffer);
    }

    // A heat meter in kWh may follow one in GJ.
    let has_joules = counted.iter().any(|(_, counter)| counter.unit == JOULES);
    let unit = if has_joules { JOULES } else { &first.unit };
    let mut sum = None;
    for (used, counter) in counted {
        let used = match counter.unit.as_str() {
            _ if counter.tariff() != first.tariff() => return Err(Remark::PartsDiffer),
            WATT_HOURS if has_joules => used.checked_mul(JOULES_A_WATT_HOUR).ok_or(Remark::TooLarge)?,
            own if own == unit => used,
            _ => return Err(Remark::PartsDiffer),
        };
        sum = Some(sum.map_or(Some(used), |sum| add(sum, used)).ok_or(Remark::TooLarge)?);
    }
    Ok((sum.unwrap_or_default(), unit))
}

/// What was entered for the day on which the meter was taken out. `last` is its last reading.
fn final_reading<'a>(old: &'a Row, last: &Reading) -> Option<&'a Reading> {
    old.final_reading.as_ref().filter(|entered| entered.is_of_same_counter(last))
}

pub(super) fn final_or_last<'a>(old: &'a Row, last: &'a Reading) -> &'a Reading {
    final_reading(old, last).unwrap_or(last)
}

pub(super) fn add_remarks_on_removal(span: &mut Span, last: &Reading) {
    span.remarks.insert(0, Remark::Replaced);
    let Some(entered) = final_reading(span.row, last) else {
        span.remarks.retain(|&remark| remark != Remark::StoodStill);
        span.remarks.push(Remark::FinalUnknown);
        return;
    };
    span.remarks.push(Remark::FinalEntered);
    if entered.value.zip(last.value).is_some_and(|(entered, last)| is_below(entered, last)) {
        span.remarks.push(Remark::FinalTooLow);
    }
}
