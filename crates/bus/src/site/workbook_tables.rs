//! The tables that only a workbook has, in its language.

use super::{
    cell::{Cell, Column, Section, SectionKind},
    endpoint::has_manufacturer,
    row::Row,
    table::value_cells,
    wording::{Wording, warnings},
};
use std::collections::HashMap;

const METERS: [Column; 18] = [
    ("heading-meter", 0),
    ("heading-place", 1),
    ("heading-model", 2),
    ("heading-address", 3),
    ("heading-planned-address", 4),
    ("heading-secondary-address", 5),
    ("heading-serial-number", 6),
    ("heading-quantity", 7),
    ("heading-reading", 8),
    ("heading-unit", 9),
    ("heading-read-at", 10),
    ("heading-due-reading", 11),
    ("heading-due-date", 12),
    ("heading-flow", 13),
    ("heading-return", 14),
    ("heading-alarms", 15),
    ("heading-checks", 16),
    ("heading-remark", 17),
];

/// Every meter with one value a column. It is for a language other than that of the stored list.
pub(super) fn meters(wording: &Wording) -> Section {
    let rows = wording.rows().into_iter().map(|row| meter_cells(wording, row)).collect();
    Section::in_language(wording.language, SectionKind::Meters, &METERS, rows)
}

fn meter_cells(wording: &Wording, row: &Row) -> Vec<Cell> {
    let reading = row.reading.as_ref();
    let [value, unit, due_value] = value_cells(row, &wording.units);
    let temperatures = row.temperatures.unwrap_or_default();
    let mut remarks = wording.remarks(row);
    if wording.list.is_demo {
        remarks.push(wording.text("report-simulated"));
    } else if wording.list.has_used_demo {
        remarks.push(wording.text("report-maybe-simulated"));
    }

    vec![
        Cell::code(Some(wording.title(row))),
        Cell::text(&row.label),
        Cell::text(wording.language.kind_of_meter(&row.kind())),
        Cell::address(row.seen_address()),
        Cell::address(row.planned_address()),
        Cell::code(row.identity.filter(|&identity| has_manufacturer(identity))),
        Cell::code(row.serial_or_port_id()),
        Cell::text(wording.language.name(reading.map_or("", |reading| &reading.name))),
        Cell { text: wording.with_decimal_mark(&value.text), ..value },
        unit,
        wording.time(reading.and_then(|reading| reading.time)),
        due_value,
        wording.day(row.due_reading.as_ref().and_then(|due| due.time)),
        wording.number_with_unit(temperatures.flow_pipe, "°C"),
        wording.number_with_unit(temperatures.return_pipe, "°C"),
        warnings(&wording.alarms(row)),
        wording.checks(row),
        warnings(&remarks),
    ]
}

/// The table "All records" with its headings, models, quantities and remarks in the language.
pub(super) fn translated_records(wording: &Wording, mut records: Section) -> Section {
    let language = wording.language;
    // A site has many records and few names.
    let mut known: HashMap<String, String> = HashMap::new();
    for (column, &heading) in records.headings.iter().enumerate() {
        // The headings are fixed, since the CSV has them too.
        let translate: &dyn Fn(&str) -> String = match heading {
            "ID" => &|title| wording.stored_title(title),
            "Model" => &|kind| language.kind_of_meter(kind),
            "Quantity" | "Remark" => &|name| language.name(name),
            _ => continue,
        };
        known.clear();
        for cell in records.rows.iter_mut().filter_map(|cells| cells.get_mut(column)) {
            let english = std::mem::take(&mut cell.text);
            cell.text = known.entry(english).or_insert_with_key(|english| translate(english)).clone();
        }
    }

    records.title = records.kind.title(language);
    for heading in &mut records.headings {
        *heading = language.fixed_name(heading);
    }
    records
}
