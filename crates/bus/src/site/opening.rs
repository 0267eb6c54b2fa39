//! Opens any of our exports as a list again.

use super::{
    list::MeterList,
    meter::Meter,
    row::{Reading, Reception, Row, State, shortened},
    stored::migrated,
};
use crate::{Line, Parity};
use meterscope_codec::{
    Protocol, capture,
    sheet::{self, Table},
};

/// The last heading of a table, up to its version.
const MARK: &str = "reading (meterscope site ";

impl MeterList {
    /// Whether a file is JSON, and so no table that could be imported.
    pub fn is_json(bytes: &[u8]) -> bool {
        bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_start().starts_with(b"{")
    }

    /// Opens our JSON, our CSV or a report's xlsx. Only JSON also has the writes and the profiles picked by hand.
    pub fn open(bytes: &[u8]) -> Result<Self, String> {
        if Self::is_json(bytes) {
            return Self::from_json(&capture::text_of_file(bytes)?);
        }
        let tables = sheet::tables(bytes)?;
        let foreign =
            "This is no list that Meterscope saved. Import it as a list of expected meters instead.";
        let mut list = Self::default();
        for row in tables.iter().find_map(rows_of).ok_or(foreign)?? {
            list.add(row)?;
        }
        list.recount();
        let fact = |name: &str| {
            let facts = tables.iter().filter(|table| table.name == "Summary").flat_map(|table| &table.rows);
            facts.filter(|row| row.cell(0) == name).map(|row| row.cell(1)).collect::<String>()
        };
        (list.name, list.technician) = (fact("Site"), fact("Technician"));
        Ok(list)
    }
}

/// None if the table is not one of ours.
fn rows_of(table: &Table) -> Option<Result<Vec<Row>, String>> {
    let mut rows = table.rows.iter().skip_while(|row| !row.cells.iter().any(|cell| cell.starts_with(MARK)));
    let headings = rows.next()?;
    let mark = headings.cells.iter().find(|cell| cell.starts_with(MARK))?;
    let read = match mark.strip_prefix(MARK)?.trim_end_matches(')') {
        "1" => row_of_format_1,
        "2" => row_of_format_2,
        _ => {
            return Some(Err(
                "This meter list is from a newer Meterscope. Reload the page to update it.".into()
            ));
        }
    };
    let row = |row: &sheet::Row| {
        let cells = Cells { headings, row };
        read(&cells)
            .ok_or_else(|| format!("Row {} names no meter, or its addresses have been changed.", row.number))
    };
    Some(rows.map(row).collect())
}

struct Cells<'a> {
    headings: &'a sheet::Row,
    row: &'a sheet::Row,
}

impl Cells<'_> {
    fn get(&self, heading: &str) -> &str {
        let is_it = |own: &String| own == heading || heading == MARK && own.starts_with(MARK);
        self.headings.cells.iter().position(is_it).map_or("", |column| self.row.cell(column))
    }

    /// None where the cell cannot be read, and `Some(None)` where it is empty.
    fn parsed<T: std::str::FromStr>(&self, heading: &str) -> Option<Option<T>> {
        match self.get(heading) {
            "" => Some(None),
            cell => cell.parse().ok().map(Some),
        }
    }
}

fn row_of_format_1(cells: &Cells) -> Option<Row> {
    let state = cells.get("state");
    let meter = Meter {
        label: cells.get("label").into(),
        expected: state == "missing" || state.contains("expected"),
        unresolved: state == "unresolved",
        reading: cells.get(MARK).into(),
        ..Meter::found(
            cells.parsed("secondary")?,
            cells.parsed("primary")?,
            cells.parsed("baud")?.unwrap_or(0),
        )
    };
    (meter.identity().is_some() || meter.primary.is_some()).then(|| migrated(&meter))
}

fn row_of_format_2(cells: &Cells) -> Option<Row> {
    let is = |state: State| cells.get("State").contains(&state.to_string());
    let protocol = cells.get("Protocol").parse().ok()?;
    let mut row = Row {
        protocol,
        identity: cells.parsed("Secondary address")?,
        address: cells.parsed("Primary address")?.or(cells.parsed("Modbus unit")?),
        line: line(cells.get("Line")),
        unresolved: is(State::Unresolved),
        expected: cells.get("Expected") == "yes",
        label: shortened(cells.get("Place")),
        reading: reading(cells),
        alarms: cells.get("Alarms").split("; ").filter(|alarm| !alarm.is_empty()).map(Into::into).collect(),
        fault: is(State::NotRead).then(|| "The last read failed.".into()),
        reception: (protocol == Protocol::Wmbus && !is(State::Missing))
            .then(|| Reception::new(None, is(State::KeyMissing))),
        ..Row::default()
    };
    if row.kind() != cells.get("Model") {
        row.model = cells.get("Model").into();
    }
    (row.identity.is_some() || row.address.is_some()).then_some(row)
}

fn reading(cells: &Cells) -> Option<Reading> {
    let exact = cells.get(MARK);
    let (value, unit) = exact.split_once(' ').unwrap_or((exact, ""));
    let shown = format!("{} {}", cells.get("Reading").replace(',', "."), cells.get("Unit"));
    Some(Reading {
        name: cells.get("Quantity").into(),
        value: value.parse().ok(),
        unit: unit.into(),
        shown: Some(shown.trim()).filter(|shown| !shown.is_empty())?.into(),
        time: cells.get("Read at").parse().ok(),
    })
}

/// From "2400 8E1".
fn line(text: &str) -> Option<Line> {
    let (baud, format) = text.split_once(' ')?;
    let &[data @ b'5'..=b'8', parity, stop @ b'1'..=b'2'] = format.as_bytes() else { return None };
    let parity = match parity {
        b'N' => Parity::None,
        b'O' => Parity::Odd,
        _ => Parity::Even,
    };
    Some(Line { baud: baud.parse().ok()?, data_bits: data - b'0', parity, stop_bits: stop - b'0' })
}
