//! The report's tables of meters and of writes.

use super::{
    cell::{Cell, CellKind, Column, Section, SectionKind},
    endpoint::has_manufacturer,
    reading::Reading,
    row::Row,
    state::State,
    wording::{Wording, warnings},
    write_record::WriteRecord,
};

const WITHOUT_READINGS: [Column; 4] =
    [("heading-place", 0), ("heading-model", 1), ("heading-meter", 2), ("heading-addresses", 3)];

/// New columns go at the end, since programs find a column by its index.
const WITH_READINGS: [Column; 12] = [
    ("heading-place", 0),
    ("heading-model", 0),
    ("heading-meter", 1),
    ("heading-addresses", 2),
    ("heading-reading", 3),
    ("heading-read-at", 3),
    ("heading-alarms-and-remarks", 6),
    ("heading-due-reading", 4),
    ("heading-due-date", 4),
    ("heading-flow", 5),
    ("heading-return", 5),
    ("heading-checks", 7),
];
/// So many of them are there even if they are empty.
const ALWAYS_WITH_READINGS: usize = 7;

const WRITES: [Column; 7] = [
    ("heading-time", 0),
    ("heading-meter", 1),
    ("heading-place", 2),
    ("heading-change", 3),
    ("heading-before", 4),
    ("heading-after", 5),
    ("heading-result", 6),
];

const CELSIUS: &str = "°C";

/// All but that of consumption. Some may be empty.
pub(super) fn sections(wording: &Wording) -> Vec<Section> {
    let list = wording.list;
    let rows = wording.rows();
    let was_found_once = |row: &Row| row.line.is_some() || row.reading.is_some() || row.is_stranger();
    let present = rows.iter().copied().filter(|row| !row.is_missing());
    let lost = rows.iter().copied().filter(|row| row.is_missing() && was_found_once(row));
    let never_found = rows.iter().copied().filter(|row| row.is_missing() && !was_found_once(row));
    let unexpected = rows.iter().copied().filter(|row| list.states(row).contains(&State::Unexpected));
    let writes = list.writes().iter().map(|write| write_cells(wording, write)).collect();

    vec![
        with_readings(wording, SectionKind::Meters, &Vec::from_iter(present)),
        with_readings(wording, SectionKind::NoLongerFound, &Vec::from_iter(lost)),
        without_readings(wording, SectionKind::NeverFound, never_found),
        without_readings(wording, SectionKind::Unexpected, unexpected),
        Section::in_language(wording.language, SectionKind::Writes, &WRITES, writes),
    ]
}

/// The primary address or the unit, and on a line below it the secondary address or the serial number.
fn addresses(wording: &Wording, row: &Row) -> Cell {
    let mut lines = Vec::new();
    if let Some(address) = row.address {
        let kind = if row.is_modbus() { "address-unit" } else { "address-primary" };
        let mut line = wording.with(kind, "address", address);
        if let Some(planned) = row.unmet_planned_address() {
            line = format!("{line}, {}", wording.with("address-planned", "address", planned));
        }
        lines.push(line);
    }
    if let Some(identity) = row.identity
        && has_manufacturer(identity)
    {
        lines.push(identity.to_string());
    } else if let Some(serial) = &row.serial
        && row.is_modbus()
    {
        lines.push(wording.with("address-serial", "serial", serial));
    }
    Cell::new(CellKind::Code, lines.join("\n"))
}

/// The cells that say which meter it is.
fn meter_cells(wording: &Wording, row: &Row) -> Vec<Cell> {
    vec![
        Cell::text(&row.label),
        Cell::text(wording.language.kind_of_meter(&row.kind())),
        Cell::code(Some(wording.title(row))),
        addresses(wording, row),
    ]
}

fn with_readings(wording: &Wording, kind: SectionKind, rows: &[&Row]) -> Section {
    let cells = |&row: &&Row| {
        let reading = row.reading.as_ref();
        let due = row.due_reading.as_ref();
        let temperatures = row.temperatures.unwrap_or_default();
        let mut cells = meter_cells(wording, row);
        cells.extend([
            // A tariff or a stored value must not pass for the total.
            wording.reading(row, reading, reading.and_then(Reading::qualifier)),
            wording.time(reading.and_then(|reading| reading.time)),
            warnings(&[wording.alarms(row), wording.remarks(row)].concat()),
            wording.reading(row, due, due.and_then(Reading::tariff)),
            wording.day(due.and_then(|due| due.time)),
            wording.number_with_unit(temperatures.flow_pipe, CELSIUS),
            wording.number_with_unit(temperatures.return_pipe, CELSIUS),
            wording.checks(row),
        ]);
        cells
    };
    let mut section =
        Section::in_language(wording.language, kind, &WITH_READINGS, rows.iter().map(cells).collect());
    section.notes = wording.notes_on_checks(rows);
    section.without_empty_columns_from(ALWAYS_WITH_READINGS)
}

fn without_readings<'a>(
    wording: &Wording,
    kind: SectionKind,
    rows: impl Iterator<Item = &'a Row>,
) -> Section {
    let rows = rows.map(|row| meter_cells(wording, row)).collect();
    Section::in_language(wording.language, kind, &WITHOUT_READINGS, rows)
}

fn write_cells(wording: &Wording, write: &WriteRecord) -> Vec<Cell> {
    let ending_kind = if write.confirmed { CellKind::Text } else { CellKind::Warning };
    vec![
        wording.time(write.time),
        Cell::code(Some(wording.stored_title(&write.meter))),
        Cell::text(&write.label),
        Cell::text(wording.language.name(&write.what)),
        written_value(wording, &write.before),
        written_value(wording, &write.after),
        Cell::new(ending_kind, write.ending_text(wording.language)),
    ]
}

/// A setting is stored as text, also where it is a date or a number.
fn written_value(wording: &Wording, value: &str) -> Cell {
    match value.parse() {
        Ok(time) if value.contains(':') => wording.time(Some(time)),
        Ok(day) => wording.day(Some(day)),
        Err(_) if value.is_empty() => Cell::text(wording.text("write-value-unknown")),
        Err(_) => Cell::text(wording.with_decimal_mark(value)),
    }
}
