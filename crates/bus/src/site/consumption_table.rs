//! The report's table of consumption.

use super::{
    cell::{Cell, CellKind, Column, Section, SectionKind},
    consumption::{Period, Usage, usages},
    earlier::same_meter_in,
    list::MeterList,
    reading::Reading,
    row::Row,
    span::{Remark, Span},
    wording::Wording,
};
use meterscope_codec::Decimal;

/// A meter's part of a sum has a column of its own, so that the consumptions can be added up.
const CONSUMPTION: usize = 6;
const PART: usize = 9;
const METER: usize = 1;

fn columns(period: Period) -> [Column; 10] {
    let (end, date) = match period {
        Period::Readings => ("heading-now", "heading-read-at"),
        Period::DueDates => ("heading-later", "heading-due-date"),
    };
    [
        ("heading-place", 0),
        ("heading-meter", 1),
        ("heading-earlier", 2),
        (date, 3),
        (end, 4),
        (date, 5),
        ("heading-consumption", 7),
        ("heading-unit", 8),
        ("heading-remark", 9),
        ("heading-part", 6),
    ]
}

/// Between readings it is empty without an `earlier` list. The site itself may know two due dates.
pub(super) fn section(wording: &Wording, earlier: Option<&MeterList>, period: Period) -> Section {
    let no_list = MeterList::default();
    let mut usages = match earlier {
        None if period == Period::Readings => Vec::new(),
        _ => usages(wording.list, earlier.unwrap_or(&no_list), period),
    };

    wording.sort_by_place(&mut usages, Usage::place);

    let mut rows = Vec::new();
    for usage in &usages {
        match usage {
            Usage::OneMeter(span) => rows.push(cells(wording, span, period)),
            Usage::Replaced(parts, sum) => rows.extend(rows_of_sum(wording, parts, sum, period)),
        }
    }

    let mut section =
        Section::in_language(wording.language, SectionKind::Consumption, &columns(period), rows);
    if period == Period::DueDates {
        section.notes.push(wording.text("consumption-between-due-dates"));
    }
    if usages.iter().any(|usage| matches!(usage, Usage::Replaced(..))) {
        section.notes.push(wording.text("consumption-about-parts"));
    }
    section.without_empty_columns_from(PART)
}

fn rows_of_sum(wording: &Wording, parts: &[Span], sum: &Span, period: Period) -> Vec<Vec<Cell>> {
    let mut rows: Vec<Vec<Cell>> = parts.iter().map(|part| cells(wording, part, period)).collect();
    for part in &mut rows {
        part.swap(CONSUMPTION, PART);
    }
    let mut last = cells(wording, sum, period);
    if let Some(meter) = last.get_mut(METER) {
        *meter = Cell::new(CellKind::Sum, wording.text("consumption-sum"));
    }
    rows.push(last);
    rows
}

/// In the order of [`columns`].
fn cells(wording: &Wording, span: &Span, period: Period) -> Vec<Cell> {
    let row = span.row;
    let counter = span.to.as_ref().or(span.from.as_ref()).or(row.reading.as_ref());
    let base_unit = counter.map_or("", |counter| &counter.unit);
    let amount = |value: Decimal| wording.units.amount(row, value, base_unit);
    let number = |value: Option<Decimal>| wording.number(value.map(|value| amount(value).value));
    let value = |end: &Option<Reading>| number(end.as_ref().and_then(|end| end.value));
    let date = |end: &Option<Reading>| {
        let time = end.as_ref().and_then(|end| end.time);
        if period == Period::DueDates { wording.day(time) } else { wording.brief_time(time) }
    };

    let remarks: Vec<String> = span.remarks.iter().map(|&remark| remark_text(wording, remark, row)).collect();
    let has_warning = span.remarks.iter().any(|remark| remark.is_warning());
    vec![
        Cell::text(&row.label),
        Cell::code(Some(wording.title(row))),
        value(&span.from),
        date(&span.from),
        value(&span.to),
        date(&span.to),
        number(span.used),
        Cell::code(Some(amount(Decimal::default()).unit)),
        Cell::new(if has_warning { CellKind::Warning } else { CellKind::Text }, remarks.join("; ")),
        Cell::number(None),
    ]
}

fn remark_text(wording: &Wording, remark: Remark, row: &Row) -> String {
    wording.text(match remark {
        Remark::NotListedEarlier => "remark-not-listed-earlier",
        Remark::NotReadEarlier => "remark-not-read-earlier",
        Remark::NotOneYear => "remark-not-one-year",
        Remark::MaybeFittedLater => "remark-maybe-fitted-later",
        Remark::AwaitsSuccessor => "remark-awaits-successor",
        Remark::OtherDevice => "remark-other-device",
        Remark::NoExactValue => "remark-no-exact-value",
        Remark::OtherCounter => "remark-other-counter",
        Remark::NoCounter => "remark-no-counter",
        Remark::NotReadSince => "remark-not-read-since",
        Remark::TooLarge => "remark-too-large",
        Remark::Unread => return why_unread(wording, row),
        Remark::LastReading => return wording.with("remark-last-reading", "why", why_unread(wording, row)),
        Remark::Fell => "remark-fell",
        Remark::StoodStill => "remark-stood-still",
        Remark::OneTariff => return one_tariff(wording, row),
        Remark::NoDueReading => "remark-no-due-reading",
        Remark::NoDueDate => "remark-no-due-date",
        Remark::NoEarlierDueReading => "remark-no-earlier-due-reading",
        Remark::NoEarlierDueDate => "remark-no-earlier-due-date",
        Remark::SameDueDate => "remark-same-due-date",
        Remark::LaterDueDate => "remark-later-due-date",
        Remark::DoubtfulDueDate => "remark-doubtful-due-date",
        Remark::OldDueDate => "remark-old-due-date",
        Remark::AllocatorPeriod => "remark-allocator-period",
        Remark::AllocatorRestarted => return allocator_restart(wording, row),
        Remark::AllocatorMayRestart => "remark-allocator-may-restart",
        Remark::AllocatorGap => "remark-allocator-gap",
        Remark::Replaced => return wording.replacement(row),
        Remark::FinalEntered => "remark-final-entered",
        Remark::FinalUnknown => "remark-final-unknown",
        Remark::FinalTooLow => "remark-final-too-low",
        Remark::StartEntered => "remark-start-entered",
        Remark::StartUnknown => "remark-start-unknown",
        Remark::FittedAfterDueDate => "remark-fitted-after-due-date",
        Remark::SumDoubtful => "remark-sum-doubtful",
        Remark::PartMissing => "remark-part-missing",
        Remark::PartsDiffer => "remark-parts-differ",
        Remark::AllocatorsDiffer => "remark-allocators-differ",
    })
}

/// `row` may be of the earlier list.
fn why_unread(wording: &Wording, row: &Row) -> String {
    let list = wording.list;
    let own = list.row(row.key).filter(|&own| std::ptr::eq(own, row));
    match own.or_else(|| same_meter_in(list, row)) {
        Some(now) if now.is_replaced() => wording.replacement(now),
        Some(now) if !now.is_missing() => wording.text("remark-not-read-now"),
        _ => wording.text("remark-not-found-now"),
    }
}

fn one_tariff(wording: &Wording, row: &Row) -> String {
    let tariff = row.reading.as_ref().and_then(Reading::tariff).unwrap_or_default();
    wording.with("remark-one-tariff", "tariff", wording.language.name(tariff))
}

fn allocator_restart(wording: &Wording, row: &Row) -> String {
    let due = row.due_reading.as_ref();
    let value = wording.number(due.and_then(|due| due.value)).text;
    let date = wording.day(due.and_then(|due| due.time)).text;
    wording.language.format("remark-allocator-restarted", &[("value", value.into()), ("date", date.into())])
}
