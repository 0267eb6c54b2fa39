//! A list as one wide table, for CSV and xlsx. It opens again.

use super::{
    cell::{Cell, CellKind, Section, shown_unit},
    list::MeterList,
    row::{Reading, Row},
};
use meterscope_codec::{
    Identity,
    csv::{Locale, Sheet},
};

/// The last heading names the format and its version. Under it stands the exact reading in its base unit.
const HEADINGS: [&str; 16] = [
    "ID",
    "Place",
    "Model",
    "Protocol",
    "Primary address",
    "Secondary address",
    "Modbus unit",
    "Line",
    "Expected",
    "State",
    "Quantity",
    "Reading",
    "Unit",
    "Read at",
    "Alarms",
    "reading (meterscope site 2)",
];

impl MeterList {
    pub fn to_csv(&self, locale: Locale) -> String {
        let mut sheet = Sheet::new(locale, &HEADINGS);
        for row in self.rows() {
            for cell in self.cells(row) {
                match cell.number {
                    Some(number) => sheet.number(number),
                    None => sheet.text(&cell.text),
                };
            }
            sheet.end_row();
        }
        sheet.finish()
    }

    pub(super) fn table(&self) -> Section {
        let rows = self.rows().iter().map(|row| self.cells(row)).collect();
        Section { title: "Meters", headings: HEADINGS.into(), rows }
    }

    fn cells(&self, row: &Row) -> Vec<Cell> {
        let states: Vec<String> = self.states(row).iter().map(ToString::to_string).collect();
        let Reading { name, value, unit, shown, time } = row.reading.clone().unwrap_or_default();
        let (unit_shown, power) = value.map(|value| shown_unit(value, &unit)).unwrap_or_default();
        let address = |is_unit| {
            Cell::number(row.address.filter(|_| row.is_unit() == is_unit).map(|at| i128::from(at).into()))
        };
        vec![
            Cell::code(row.identity.map(Identity::id_text)),
            Cell::text(&row.label),
            Cell::text(row.kind()),
            Cell::text(row.protocol.id()),
            address(false),
            Cell::code(row.identity.map(secondary)),
            address(true),
            Cell::code(row.line),
            Cell::text(if row.expected { "yes" } else { "no" }),
            Cell::new(CellKind::Warning, states.join(", ")),
            Cell::text(name),
            if value.is_some() {
                Cell::number(value.map(|value| value.shifted(power)))
            } else {
                Cell::text(shown)
            },
            Cell::text(unit_shown),
            Cell::time(time),
            Cell::new(CellKind::Warning, row.alarms.join("; ")),
            Cell::code(value.map(|value| format!("{value} {unit}").trim_end().to_owned())),
        ]
    }
}

/// The dots keep Excel from reading sixteen digits as a number and rounding it.
fn secondary(identity: Identity) -> String {
    let digits = identity.to_string();
    digits.split_at_checked(8).map(|(id, rest)| format!("{id}.{rest}.")).unwrap_or_default()
}
