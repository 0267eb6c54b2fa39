//! A frame for a terminal: what it is, what is wrong with it, and its values in columns.

use super::controls;
use crate::{Frame, Severity, capture::Entry, hex};

/// One long text does not push all other values to the right.
const WIDEST_COLUMN: usize = 56;

struct Row {
    name: String,
    value: String,
    unit: String,
    note: String,
}

impl Row {
    fn new(name: String, (value, unit): (String, String), note: &str) -> Self {
        Self { name, value, unit, note: note.into() }
    }
}

pub(super) fn of(number: usize, entry: &Entry, frame: &Frame) -> String {
    let time = entry.time.as_ref().map(|time| format!("{time}  ")).unwrap_or_default();
    let mut lines = vec![format!("#{number}  {time}{}  {}", frame.protocol().name(), frame.summary())];
    if !frame.is_valid() {
        lines.push(format!("  Bytes: {}", hex::spaced(frame.bytes())));
    }
    lines.extend(frame.problems().into_iter().map(|problem| match problem.severity {
        Severity::Error => format!("  Error: {}", problem.message),
        Severity::Warning => format!("  Warning: {}", problem.message),
        Severity::Note => format!("  Note: {}", problem.message),
    }));
    let doubt = if frame.is_valid() { "" } else { " (unverified)" };
    lines.extend(aligned(&standard_rows(frame), doubt));
    let readings = profile_rows(frame);
    lines.extend(frame.profile().filter(|_| !readings.is_empty()).map(|name| format!("  As {name}:")));
    lines.extend(aligned(&readings, doubt));
    lines.iter().map(|line| controls::replaced(line).into_owned() + "\n").collect()
}

fn standard_rows(frame: &Frame) -> Vec<Row> {
    let records = frame.records().iter().map(|record| Row::new(record.full_name(), record.friendly(), ""));
    let mut rows: Vec<Row> = records.collect();
    if let Some(adu) = frame.modbus() {
        rows.extend((0..).zip(adu.values()).map(|(offset, value)| {
            let name = crate::export::register_name(adu, offset);
            Row::new(name, (value.to_string(), String::new()), "")
        }));
    }
    rows
}

fn profile_rows(frame: &Frame) -> Vec<Row> {
    let readings = frame.readings().iter();
    readings
        .map(|reading| Row::new(reading.name.clone(), reading.value.friendly(&reading.unit), &reading.note))
        .collect()
}

fn aligned(rows: &[Row], doubt: &str) -> impl Iterator<Item = String> {
    let width = |cell: fn(&Row) -> &String| {
        rows.iter()
            .map(|row| cell(row).chars().count())
            .filter(|&width| width <= WIDEST_COLUMN)
            .max()
            .unwrap_or(0)
    };
    let (names, values) = (width(|row| &row.name), width(|row| &row.value));
    rows.iter().map(move |Row { name, value, unit, note }| {
        let line = format!("    {name:names$}  {value:>values$} {unit}");
        let note = if note.is_empty() { String::new() } else { format!(" ({note})") };
        format!("{}{note}{doubt}", line.trim_end())
    })
}
