//! Tables of records and readings.

use super::Capture;
use crate::widgets::{
    Html, cell, heading, live, nothing, span, stack, table, table_row, text, value_cell, view_cell,
};
use meterscope_codec::{Frame, Record, Value, mbus::Function, profile::Reading};

const PHASES: [&str; 4] = ["L1", "L2", "L3", "total"];

fn value_class(value: &Value) -> &'static str {
    match value {
        Value::Number(_) | Value::Date(_) => "value",
        Value::DateTime(_) => "value moment",
        Value::Invalid(_) | Value::None => "value words absent",
        _ => "value words",
    }
}

fn name_cell(name: String, remarks: &[&str]) -> Html {
    let remarks = remarks.iter().filter(|remark| !remark.is_empty()).map(|remark| {
        span(if *remark == UNVERIFIED { "remark bad" } else { "remark" }, format!(" {remark}"))
    });
    view_cell("", [text(name)].into_iter().chain(remarks).collect())
}

const UNVERIFIED: &str = "unverified";

fn doubt(frame: &Frame) -> &'static str {
    if frame.is_valid() { "" } else { UNVERIFIED }
}

/// The records of all telegrams of a readout. A column that would be all zeros is left out.
pub fn records(readout: &[Frame]) -> Html {
    let all = || {
        readout
            .iter()
            .enumerate()
            .flat_map(|(part, frame)| frame.records().iter().map(move |record| (part, frame, record)))
    };
    if all().next().is_none() {
        return nothing();
    }
    type Column = (&'static str, fn(usize, &Record) -> u64);
    let optional: [Column; 4] = [
        (">Storage", |_, record| record.storage),
        (">Tariff", |_, record| record.tariff.into()),
        (">Subunit", |_, record| record.subunit.into()),
        (">Telegram", |part, _| part as u64 + 1),
    ];
    let is_needed = |(name, of): &Column| {
        all().any(|(part, _, record)| of(part, record) > u64::from(*name == ">Telegram"))
    };
    let columns: Vec<Column> = optional.into_iter().filter(is_needed).collect();
    let row = |(part, frame, record): (usize, &Frame, &Record)| {
        let function = match record.function {
            Function::Instantaneous => "",
            Function::Error => "during error",
            other => other.name(),
        };
        let mut cells = vec![
            name_cell(record.name(), &[function, doubt(frame)]),
            value_cell(value_class(&record.value), record.friendly()),
        ];
        cells.extend(columns.iter().map(|(_, of)| {
            cell(if of(part, record) == 0 { "number faint" } else { "number" }, of(part, record).to_string())
        }));
        table_row(cells)
    };
    let headings: Vec<&str> =
        ["Quantity", "=Value"].into_iter().chain(columns.iter().map(|(name, _)| *name)).collect();
    let title = if readout.iter().any(|frame| !frame.readings().is_empty()) {
        "Records, by the standard alone"
    } else {
        "Records"
    };
    stack(vec![heading(title), table("Records", &headings, all().map(row).collect())])
}

/// The profile's readings; of several with one name, the last.
pub fn readings(frames: &[Frame]) -> Html {
    let mut latest: Vec<(&Reading, &str)> = Vec::new();
    for (reading, frame) in
        frames.iter().flat_map(|frame| frame.readings().iter().map(move |reading| (reading, frame)))
    {
        let is_from_this_frame =
            |known: &Reading| frame.readings().iter().any(|own| std::ptr::eq(own, known));
        match latest.iter_mut().find(|(known, _)| known.name == reading.name && !is_from_this_frame(known)) {
            Some(known) => *known = (reading, doubt(frame)),
            None => latest.push((reading, doubt(frame))),
        }
    }
    let Some(profile) = frames.iter().find_map(Frame::profile).filter(|_| !latest.is_empty()) else {
        return nothing();
    };
    let phases = phase_table(&mut latest);
    let row = |(reading, doubt): (&Reading, &str)| {
        table_row(vec![
            name_cell(reading.name.clone(), &[&reading.note, doubt]),
            value_cell(value_class(&reading.value), reading.value.friendly(&reading.unit)),
        ])
    };
    let rest = if latest.is_empty() {
        nothing()
    } else {
        table("Readings", &["Reading", "=Value"], latest.into_iter().map(row).collect())
    };
    stack(vec![heading(&format!("Readings, as {profile}")), phases, rest])
}

/// The readings of every frame of `capture` in one table.
pub fn gathered_readings(capture: Capture) -> Html {
    live(move || {
        capture.track();
        readings(&capture.peek(|conversation| conversation.frames().collect::<Vec<_>>()))
    })
}

/// The name without its phase, and the phase's column. A line voltage stands under its first phase.
fn split_phase(reading: &Reading) -> Option<(String, usize)> {
    let (head, tail) = reading
        .name
        .split_once(',')
        .map_or((reading.name.as_str(), String::new()), |(head, tail)| (head, format!(",{tail}")));
    let (name, phase) = head.rsplit_once(' ').filter(|_| reading.note.is_empty())?;
    let column = PHASES.iter().position(|known| phase.split('–').next() == Some(known))?;
    Some((format!("{name}{}{tail}", if phase.contains('–') { " to the next phase" } else { "" }), column))
}

/// Takes the readings that come by phase out of `readings`, if there are several phases.
fn phase_table(readings: &mut Vec<(&Reading, &str)>) -> Html {
    if readings
        .iter()
        .filter_map(|(reading, _)| split_phase(reading))
        .filter(|(_, column)| *column < 3)
        .count()
        < 2
    {
        return nothing();
    }
    let mut rows: Vec<(String, [Option<&Reading>; 4])> = Vec::new();
    readings.retain(|&(reading, doubt)| {
        let Some((name, column)) = split_phase(reading).filter(|_| doubt.is_empty()) else { return true };
        if rows.iter().all(|(known, _)| *known != name) {
            rows.push((name.clone(), [None; 4]));
        }
        let place = rows
            .iter_mut()
            .find(|(known, _)| *known == name)
            .and_then(|(_, cells)| cells.get_mut(column))
            .filter(|place| place.is_none());
        place.map(|place| *place = Some(reading)).is_none()
    });
    let value = |reading: Option<&Reading>| {
        cell(
            "number strong",
            reading.map(|reading| reading.value.friendly_text(&reading.unit)).unwrap_or_default(),
        )
    };
    let rows = rows
        .into_iter()
        .map(|(name, cells)| table_row([cell("", name)].into_iter().chain(cells.map(value)).collect()));
    table("Phases", &["Reading", ">L1", ">L2", ">L3", ">Total"], rows.collect())
}
