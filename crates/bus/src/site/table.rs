//! Writes a list as one wide table, for CSV and xlsx. [`MeterList::open`] reads it again.

use super::{
    cell::{Cell, CellKind, Section, SectionKind},
    list::MeterList,
    reading::Reading,
    row::Row,
    table_format::{
        ALARM_SEPARATOR, FROM_DEMO, MAYBE_FROM_DEMO, NAME_SEPARATOR, NO, STATE_SEPARATOR, TIME_SEPARATOR,
        YES, check_words, column, dotted_secondary, state_word,
    },
    units::SiteUnits,
};
use meterscope_codec::{Identity, csv::Locale};

const HEADINGS: [&str; 29] = [
    column::ID,
    column::PLACE,
    column::MODEL,
    column::PROTOCOL,
    column::PRIMARY_ADDRESS,
    column::SECONDARY_ADDRESS,
    column::MODBUS_UNIT,
    column::LINE,
    column::EXPECTED,
    column::STATE,
    column::QUANTITY,
    column::READING,
    column::UNIT,
    column::READ_AT,
    column::ALARMS,
    column::PLANNED_ADDRESS,
    column::SERIAL_NUMBER,
    column::SOURCE,
    column::CHECKS,
    column::DUE_DATE,
    column::DUE_READING,
    column::FLOW_TEMPERATURE,
    column::RETURN_TEMPERATURE,
    column::REPLACED_BY,
    column::EXACT_START_READING,
    column::EXACT_FINAL_READING,
    column::EXACT_EARLIER_DUE_READING,
    column::EXACT_DUE_READING,
    column::EXACT_READING,
];

impl MeterList {
    /// The cell by which each row of an export warns of simulated meters. Empty for a site of real meters.
    pub(crate) fn source_text(&self) -> &'static str {
        if self.is_demo {
            FROM_DEMO
        } else if self.has_used_demo {
            MAYBE_FROM_DEMO
        } else {
            ""
        }
    }

    /// One line for each meter, in the latest format. `locale` sets the separators.
    pub fn to_csv(&self, locale: Locale) -> String {
        self.table().to_csv(locale)
    }

    pub(super) fn table(&self) -> Section {
        let units = self.units();
        let rows = self.rows().iter().map(|row| self.cells(row, &units)).collect();
        Section::new(SectionKind::Meters, &HEADINGS, rows)
    }

    /// In the order of [`HEADINGS`].
    fn cells(&self, row: &Row, units: &SiteUnits) -> Vec<Cell> {
        let states: Vec<&str> = self.states(row).into_iter().map(state_word).collect();
        let reading = row.reading.clone().unwrap_or_default();
        let primary = if row.is_modbus() { None } else { row.address };
        let modbus_unit = if row.is_modbus() { row.address } else { None };
        let secondary = row.identity.map(|identity| dotted_secondary(&identity.to_string()));
        let checks: Vec<&str> = row.checks.iter().map(|check| check_words(check.code)).collect();
        let temperatures = row.temperatures.unwrap_or_default();
        let [value, unit, due_value] = value_cells(row, units);

        vec![
            Cell::code(row.identity.map(Identity::id_text)),
            Cell::text(&row.label),
            Cell::text(row.kind()),
            Cell::text(row.protocol.id()),
            Cell::address(primary),
            Cell::code(secondary),
            Cell::address(modbus_unit),
            Cell::code(row.line),
            Cell::text(if row.expected { YES } else { NO }),
            Cell::new(CellKind::Warning, states.join(STATE_SEPARATOR)),
            Cell::text(&reading.name),
            value,
            unit,
            Cell::time(reading.time),
            Cell::new(CellKind::Warning, row.alarms.join(ALARM_SEPARATOR)),
            Cell::address(row.planned_address()),
            Cell::code(row.serial_or_port_id()),
            Cell::new(CellKind::Warning, self.source_text()),
            Cell::new(CellKind::Warning, checks.join(ALARM_SEPARATOR)),
            Cell::day(row.due_reading.as_ref().and_then(|due| due.time)),
            due_value,
            Cell::number(temperatures.flow_pipe),
            Cell::number(temperatures.return_pipe),
            Cell::code(self.successor_of(row).map(Row::number_on_label)),
            Cell::code(row.start_reading.as_ref().and_then(named_exact_reading)),
            Cell::code(row.final_reading.as_ref().and_then(named_exact_reading)),
            Cell::code(row.earlier_due_reading.as_ref().and_then(named_exact_reading)),
            Cell::code(row.due_reading.as_ref().and_then(named_exact_reading)),
            Cell::code(exact_reading(&reading)),
        ]
    }
}

/// The reading, its unit, and the due reading in that unit. A reading from format 1 has only its text.
pub(super) fn value_cells(row: &Row, units: &SiteUnits) -> [Cell; 3] {
    let amount_of = |reading: &Option<Reading>| units.of_reading(row, reading.as_ref()?);
    let Some(amount) = amount_of(&row.reading) else {
        let shown = row.reading.as_ref().map(|reading| reading.shown.as_str());
        return [Cell::text(shown.unwrap_or_default()), Cell::default(), Cell::default()];
    };
    let due = match amount_of(&row.due_reading) {
        Some(due) if due.unit != amount.unit => Cell::text(due.to_string()),
        due => Cell::number(due.map(|due| due.value)),
    };
    [Cell::number(Some(amount.value)), Cell::text(amount.unit), due]
}

fn named_exact_reading(reading: &Reading) -> Option<String> {
    Some(format!("{}{NAME_SEPARATOR}{}", exact_reading(reading)?, reading.name))
}

/// The value in its base unit and with the meter's resolution, and its time.
fn exact_reading(reading: &Reading) -> Option<String> {
    let value = reading.value?;
    let number = match value.exponent() {
        power @ 1.. => format!("{}e{power}", value.mantissa()),
        _ => value.with_resolution(),
    };
    let value = format!("{number} {}", reading.unit);
    let value = value.trim_end();
    match reading.time {
        Some(time) => Some(format!("{value}{TIME_SEPARATOR}{time}")),
        None => Some(value.into()),
    }
}
