//! Every record of every meter, as one table to bill from.

use super::{
    cell::{Cell, CellKind, Section, SectionKind},
    list::MeterList,
    reading::Reading,
    row::Row,
    state::State,
    units::SiteUnits,
};
use meterscope_codec::{DateTime, Decimal, MeterValue, Options, ValueContent, csv::Locale};

const HEADINGS: [&str; 11] = [
    "Place",
    "ID",
    "Model",
    "Quantity",
    "Storage",
    "Stored on",
    "Tariff",
    "Value",
    "Unit",
    "Read at",
    "Remark",
];

impl MeterList {
    /// One row for each record of each meter's readout, and one for each meter that was not read. It decodes every
    /// readout with the keys and profiles of `options`, which takes a while for a large site.
    pub fn all_records(&self, options: &Options) -> Section {
        let units = self.units();
        let mut rows = Vec::new();
        for row in self.rows() {
            let meter = MeterRecords { list: self, row, units: &units };
            rows.extend(meter.rows(options));
        }
        Section::new(SectionKind::AllRecords, &HEADINGS, rows)
    }

    /// [`Self::all_records`] as CSV. `locale` sets the separators.
    pub fn all_records_csv(&self, options: &Options, locale: Locale) -> String {
        self.all_records(options).to_csv(locale)
    }
}

/// What a row of the table says besides its value.
enum Remark {
    NotRead,
    State(State),
    /// The site has the meter's reading, but not its telegrams, or not the key to them.
    OnlyMainReading,
    /// Why the record has no value.
    NoValue(String),
    Secret,
    Entered,
    /// From the device's profile.
    Note(String),
}

impl Remark {
    fn text(&self) -> String {
        match self {
            Self::NotRead => State::NotRead.to_string(),
            Self::State(state) => state.to_string(),
            Self::OnlyMainReading => "its other records are not available".into(),
            Self::NoValue(why) => format!("no value: {why}"),
            Self::Entered => "entered by hand".into(),
            Self::Secret => "left out, since it may be a password".into(),
            Self::Note(note) => note.clone(),
        }
    }
}

/// The cells from "Quantity" to "Unit".
#[derive(Default)]
struct ValueCells {
    quantity: Cell,
    storage: Cell,
    stored_on: Cell,
    tariff: Cell,
    value: Cell,
    unit: Cell,
}

/// Makes the rows of one meter.
struct MeterRecords<'a> {
    list: &'a MeterList,
    row: &'a Row,
    units: &'a SiteUnits,
}

impl MeterRecords<'_> {
    /// Values of an earlier visit would pass for present ones, so their meter counts as not read.
    fn rows(&self, options: &Options) -> Vec<Vec<Cell>> {
        if let Some(readout) = self.row.readout()
            && self.list.has_present_readout(self.row)
        {
            let values = readout.values(options);
            if !values.is_empty() {
                let of_value = |value| self.of_value(value, readout.time(), readout.is_whole());
                return values.into_iter().map(of_value).collect();
            }
        }
        match &self.row.reading {
            Some(reading) if self.list.is_read(self.row) => {
                self.of_kept_readings(reading, Remark::OnlyMainReading)
            }
            Some(reading) if self.row.is_replaced() => self.of_replaced_meter(reading),
            _ => vec![self.of_unread_meter()],
        }
    }

    fn of_value(&self, value: MeterValue, read_at: DateTime, is_whole: bool) -> Vec<Cell> {
        let mut cells = ValueCells {
            quantity: Cell::text(value.name),
            storage: whole_number(value.storage),
            stored_on: Cell::day(value.stored_on),
            tariff: whole_number(value.tariff.map(u64::from)),
            ..ValueCells::default()
        };
        let mut remarks = Vec::new();
        match value.content {
            ValueContent::Number(number, unit) => self.set_amount(&mut cells, number, &unit),
            ValueContent::Date(date) => cells.value = Cell::day(Some(date)),
            ValueContent::DateAndTime(time) => cells.value = Cell::time(Some(time)),
            ValueContent::Text(text) => cells.value = Cell::code(Some(text)),
            ValueContent::Absent(why) => remarks.push(Remark::NoValue(why)),
            ValueContent::Secret => remarks.push(Remark::Secret),
        }
        if !value.note.is_empty() {
            remarks.push(Remark::Note(value.note));
        }
        if !is_whole {
            remarks.push(Remark::State(State::Incomplete));
        }
        self.whole_row(cells, Some(read_at), &remarks)
    }

    fn of_kept_readings(&self, reading: &Reading, remark: Remark) -> Vec<Vec<Cell>> {
        let mut kept = vec![self.of_reading(reading)];
        if let Some(due) = &self.row.due_reading {
            let quantity = Cell::text(format!("{}, at the due date", due.name));
            kept.push(ValueCells { quantity, stored_on: Cell::day(due.time), ..self.of_reading(due) });
        }
        let remarks = [remark];
        kept.into_iter().map(|cells| self.whole_row(cells, reading.time, &remarks)).collect()
    }

    /// Its last values are still to be billed.
    fn of_replaced_meter(&self, reading: &Reading) -> Vec<Vec<Cell>> {
        let mut rows = vec![self.of_unread_meter()];
        rows.extend(self.of_kept_readings(reading, Remark::State(State::Replaced)));
        if let Some(entered) = &self.row.final_reading {
            let quantity = Cell::text(format!("{}, final reading", entered.name));
            let cells = ValueCells { quantity, ..self.of_reading(entered) };
            rows.push(self.whole_row(cells, None, &[Remark::State(State::Replaced), Remark::Entered]));
        }
        rows
    }

    fn of_reading(&self, reading: &Reading) -> ValueCells {
        let mut cells = ValueCells { quantity: Cell::text(&reading.name), ..ValueCells::default() };
        match reading.value {
            Some(value) => self.set_amount(&mut cells, value, &reading.unit),
            None => cells.value = Cell::text(&reading.shown),
        }
        cells
    }

    fn of_unread_meter(&self) -> Vec<Cell> {
        let says_why = |state: &State| {
            matches!(
                state,
                State::Missing | State::Replaced | State::KeyMissing | State::NotReadYet | State::Unresolved
            )
        };
        let mut remarks = vec![Remark::NotRead];
        remarks.extend(self.list.states(self.row).into_iter().filter(says_why).map(Remark::State));
        self.whole_row(ValueCells::default(), None, &remarks)
    }

    fn set_amount(&self, cells: &mut ValueCells, value: Decimal, base_unit: &str) {
        let amount = self.units.amount(self.row, value, base_unit);
        cells.value = Cell::number(Some(amount.value));
        cells.unit = Cell::text(amount.unit);
    }

    /// In the order of [`HEADINGS`].
    fn whole_row(&self, cells: ValueCells, read_at: Option<DateTime>, remarks: &[Remark]) -> Vec<Cell> {
        let mut remarks: Vec<String> = remarks.iter().map(Remark::text).collect();
        let source = self.list.source_text();
        if !source.is_empty() {
            remarks.push(source.into());
        }
        vec![
            Cell::text(&self.row.label),
            Cell::code(Some(self.row.number_on_label())),
            Cell::text(self.row.kind()),
            cells.quantity,
            cells.storage,
            cells.stored_on,
            cells.tariff,
            cells.value,
            cells.unit,
            Cell::time(read_at),
            Cell::new(CellKind::Warning, remarks.join("; ")),
        ]
    }
}

fn whole_number(number: Option<u64>) -> Cell {
    Cell::number(number.map(|number| i128::from(number).into()))
}
