//! A list as one wide table, for CSV and xlsx. It opens again.

use super::{
    cell::{Cell, CellKind, Section},
    list::MeterList,
    row::{Reading, Row},
};
use meterscope_codec::{
    Identity,
    csv::{Locale, Sheet},
};

/// The last heading names the format and its version. Under it stand the exact reading in its base unit and its
/// time, as one text, which a spreadsheet saves again as it was.
const HEADINGS: [&str; 19] = [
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
    "Planned address",
    "Serial number",
    "Source",
    "reading (meterscope site 3)",
];

/// What stands in the column "Source" of each row that may be simulated.
pub(super) const FROM_DEMO: &str = "demo bus (simulated)";
pub(super) const MAYBE_FROM_DEMO: &str = "may be from the demo bus";

impl MeterList {
    /// For each row of an export. Empty for a site of real meters.
    pub(crate) fn source_text(&self) -> &'static str {
        match (self.is_demo, self.has_used_demo) {
            (true, _) => FROM_DEMO,
            (false, true) => MAYBE_FROM_DEMO,
            (false, false) => "",
        }
    }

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
        let reading = row.reading.clone().unwrap_or_default();
        let (unit_shown, power) = reading.shown_unit();
        let Reading { name, value, unit, shown, time } = reading;
        let address = |address: Option<u8>| Cell::number(address.map(|address| i128::from(address).into()));
        let (primary, modbus_unit) = if row.is_unit() { (None, row.address) } else { (row.address, None) };
        let read_at = time.map(|time| format!(" at {time}")).unwrap_or_default();
        let exact = value.map(|value| format!("{value} {unit}").trim_end().to_owned() + &read_at);
        vec![
            Cell::code(row.identity.map(Identity::id_text)),
            Cell::text(&row.label),
            Cell::text(row.kind()),
            Cell::text(row.protocol.id()),
            address(primary),
            Cell::code(row.identity.map(secondary)),
            address(modbus_unit),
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
            address(row.planned_address()),
            Cell::code(row.serial_or_port_id()),
            Cell::new(CellKind::Warning, self.source_text()),
            Cell::code(exact),
        ]
    }
}

/// The dots keep Excel from reading sixteen digits as a number and rounding it.
fn secondary(identity: Identity) -> String {
    let digits = identity.to_string();
    digits.split_at_checked(8).map(|(id, rest)| format!("{id}.{rest}.")).unwrap_or_default()
}
