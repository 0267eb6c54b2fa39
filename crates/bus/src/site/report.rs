//! The document that ends a job, as tables to draw.

use super::{
    cell::{Cell, CellKind, Section},
    consumption,
    list::MeterList,
    row::Row,
    state::State,
    written::WriteRecord,
    xlsx,
};
use meterscope_codec::DateTime;
use std::collections::BTreeSet;

const DEMO_WARNING: &str = "The demo bus was used for this site: its meters and readings are simulated.";
const MIXED_WARNING: &str = "The demo bus was used for this site: meters and readings may be simulated.";
const EARLIER_WARNING: &str = "The demo bus was used for the earlier list: its readings may be simulated.";

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    pub title: String,
    /// The site, the technician, the date and the like, each with its name.
    pub facts: Vec<(&'static str, String)>,
    /// Without empty ones.
    pub sections: Vec<Section>,
    /// A workbook has room for more columns about each meter than a page.
    all_columns: Section,
}

impl Report {
    /// With an `earlier` list it also gives the consumption since then.
    pub fn new(list: &MeterList, earlier: Option<&MeterList>, now: DateTime) -> Self {
        let having = |state: State| list.rows().iter().filter(move |row| list.states(row).contains(&state));
        let was_found = |row: &&Row| row.line.is_some() || row.reading.is_some() || row.is_stranger();
        let (missing, present): (Vec<&Row>, Vec<&Row>) = list.rows().iter().partition(|row| row.is_missing());
        let (lost, never_found): (Vec<&Row>, Vec<&Row>) = missing.into_iter().partition(was_found);
        let sections = [
            Some(with_readings("Meters", list, &present)),
            Some(with_readings("No longer found", list, &lost)),
            Some(brief("Expected, not found", never_found.into_iter())),
            Some(brief("Found, not expected", having(State::Unexpected))),
            Some(Section {
                title: "Writes",
                headings: vec!["Time", "Meter", "Place", "Change", "Before", "After", "Result"],
                rows: list.writes().iter().map(write).collect(),
            }),
            earlier.map(|earlier| consumption::section(list, earlier)),
        ];
        Self {
            title: if list.name.is_empty() {
                "Site report".into()
            } else {
                format!("Site report: {}", list.name)
            },
            facts: facts(list, earlier, now),
            sections: sections.into_iter().flatten().filter(|section| !section.rows.is_empty()).collect(),
            all_columns: list.table(),
        }
    }

    /// A sheet for each section, with IDs as text and readings as numbers.
    pub fn to_xlsx(&self) -> Result<Vec<u8>, String> {
        let fact = |(name, value): &(&str, String)| vec![Cell::text(*name), Cell::text(value)];
        let summary = Section {
            title: "Summary",
            headings: vec!["Site report", ""],
            rows: self.facts.iter().map(fact).collect(),
        };
        let others = self.sections.iter().filter(|section| section.title != self.all_columns.title);
        xlsx::workbook([&self.all_columns, &summary].into_iter().chain(others))
            .map_err(|error| format!("The workbook could not be written: {error}"))
    }
}

fn facts(list: &MeterList, earlier: Option<&MeterList>, now: DateTime) -> Vec<(&'static str, String)> {
    let line = |row: &Row| Some(format!("{} {}", row.protocol.name(), row.line?));
    let lines: BTreeSet<String> = list.rows().iter().filter_map(line).collect();
    let warning = match earlier {
        _ if list.is_demo => DEMO_WARNING,
        _ if list.has_used_demo => MIXED_WARNING,
        Some(earlier) if earlier.has_used_demo => EARLIER_WARNING,
        _ => "",
    };
    let facts = [
        ("Site", list.name.clone()),
        ("Technician", list.technician.clone()),
        ("Date", Cell::time(Some(now)).text),
        ("Visit begun", Cell::time(list.visit_began()).text),
        ("Line settings", Vec::from_iter(lines).join(", ")),
        ("Result", list.summary()),
        ("Warning", warning.into()),
    ];
    facts.into_iter().filter(|(_, value)| !value.is_empty()).collect()
}

/// The primary address or the unit, and the secondary address on a line below it.
fn addresses(row: &Row) -> Cell {
    let primary =
        row.address.map(|address| format!("{} {address}", if row.is_unit() { "unit" } else { "primary" }));
    let secondary = match row.identity {
        Some(meter) if meter.manufacturer != u16::MAX => Some(meter.to_string()),
        _ if row.is_unit() => row.serial.as_ref().map(|serial| format!("serial {serial}")),
        _ => None,
    };
    Cell::code(Some(primary.into_iter().chain(secondary).collect::<Vec<_>>().join("\n")))
}

fn with_readings(title: &'static str, list: &MeterList, rows: &[&Row]) -> Section {
    Section {
        title,
        headings: vec!["Place", "Model", "Meter", "Addresses", "Reading", "Read at", "Alarms and remarks"],
        rows: rows.iter().map(|row| found(list, row)).collect(),
    }
}

fn found(list: &MeterList, row: &Row) -> Vec<Cell> {
    let states = list.states(row).into_iter().map(|state| match state {
        State::NotRead if row.reading.is_some() => "the last read failed".into(),
        State::Replaced => list.replacement_text(row),
        _ => state.to_string(),
    });
    // A tariff or a stored value must not pass for the total.
    let reading = row.reading.as_ref().map(|reading| match reading.name.split_once(", ") {
        Some((_, detail)) => format!("{} ({detail})", reading.shown),
        None => reading.shown.clone(),
    });
    vec![
        Cell::text(&row.label),
        Cell::text(row.kind()),
        Cell::code(Some(row.title())),
        addresses(row),
        Cell::new(CellKind::Number, reading.unwrap_or_default()),
        Cell::time(row.reading.as_ref().and_then(|reading| reading.time)),
        Cell::new(CellKind::Warning, row.alarms.iter().cloned().chain(states).collect::<Vec<_>>().join("; ")),
    ]
}

fn brief<'a>(title: &'static str, rows: impl Iterator<Item = &'a Row>) -> Section {
    let cells = |row: &Row| {
        vec![Cell::text(&row.label), Cell::text(row.kind()), Cell::code(Some(row.title())), addresses(row)]
    };
    Section { title, headings: vec!["Place", "Model", "Meter", "Addresses"], rows: rows.map(cells).collect() }
}

fn write(write: &WriteRecord) -> Vec<Cell> {
    let value = |value: &str| Cell::text(if value.is_empty() { "not known" } else { value });
    vec![
        Cell::time(write.time),
        Cell::code(Some(&write.meter)),
        Cell::text(&write.label),
        Cell::text(&write.what),
        value(&write.before),
        value(&write.after),
        Cell::new(if write.confirmed { CellKind::Text } else { CellKind::Warning }, write.ending_text()),
    ]
}
