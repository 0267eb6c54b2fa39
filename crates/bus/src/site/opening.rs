//! Opens any of our exports as a list again.

use super::{
    endpoint::Nameplate,
    list::MeterList,
    meter::Meter,
    row::{Plan, Reading, Reception, Row, RowKey, shortened},
    stamp::Stamp,
    state::State,
    table::{FROM_DEMO, MAYBE_FROM_DEMO},
};
use crate::{Line, Parity};
use meterscope_codec::{
    DateTime, Protocol, capture,
    sheet::{self, Table},
};

/// The last heading of a table, up to its version.
const MARK: &str = "reading (meterscope site ";

impl MeterList {
    /// Whether a file is JSON, and so no table that could be imported.
    pub fn is_json(bytes: &[u8]) -> bool {
        bytes.strip_prefix("\u{FEFF}".as_bytes()).unwrap_or(bytes).trim_ascii_start().starts_with(b"{")
    }

    /// Opens our JSON, our CSV or a report's xlsx. Only JSON also has the readouts, the writes and the profiles
    /// picked by hand.
    pub fn open(bytes: &[u8]) -> Result<Self, String> {
        if Self::is_json(bytes) {
            return Self::from_json(&capture::text_of_file(bytes)?);
        }
        let tables = sheet::tables(bytes)?;
        let foreign =
            "This is no list that Meterscope saved. Import it as a list of expected meters instead.";
        let mut list = tables.iter().find_map(list_of).ok_or(foreign)??;
        let fact = |name: &str| {
            let facts = tables.iter().filter(|table| table.name == "Summary").flat_map(|table| &table.rows);
            facts.filter(|row| row.cell(0) == name).map(|row| row.cell(1)).collect::<String>()
        };
        list.name = fact("Site");
        list.technician = fact("Technician");
        // In format 2 only the summary says so, and the demo is all that it warns of.
        if tables.iter().any(is_of_format_2) && !fact("Warning").is_empty() {
            list.has_used_demo = true;
            list.migrate_format_2();
        }
        Ok(list)
    }
}

fn format_in(cell: &str) -> Option<&str> {
    Some(cell.strip_prefix(MARK)?.trim_end_matches(')'))
}

fn is_of_format_2(table: &Table) -> bool {
    table.rows.iter().flat_map(|row| &row.cells).find_map(|cell| format_in(cell)) == Some("2")
}

/// None if the table is not one of ours.
fn list_of(table: &Table) -> Option<Result<MeterList, String>> {
    let mut rows = table.rows.iter().skip_while(|row| !row.cells.iter().any(|cell| cell.starts_with(MARK)));
    let headings = rows.next()?;
    let read = match headings.cells.iter().find_map(|cell| format_in(cell))? {
        "1" => row_of_format_1,
        "2" => row_of_format_2,
        "3" => row_of_format_3,
        _ => {
            return Some(Err(
                "This meter list is from a newer Meterscope. Reload the page to update it.".into()
            ));
        }
    };
    let lines: Vec<Cells> = rows.map(|row| Cells { headings, row }).collect();
    Some(list_of_lines(&lines, read))
}

fn list_of_lines(lines: &[Cells], read: fn(&Cells) -> Option<Row>) -> Result<MeterList, String> {
    let mut list = MeterList::default();
    if lines.iter().any(|cells| cells.has_state(State::NotReadYet)) {
        list.clock = Stamp::default().following();
        list.visit.stamp = list.clock;
    }
    for cells in lines {
        let number = cells.row.number;
        let mut row = read(cells)
            .ok_or_else(|| format!("Row {number} names no meter, or its addresses have been changed."))?;
        if !cells.has_state(State::NotReadYet) {
            row.stamps.seen = list.clock;
            row.stamps.tried = list.clock;
            row.stamps.reading = list.clock;
        }
        list.is_demo |= cells.get("Source") == FROM_DEMO;
        list.has_used_demo |= list.is_demo || cells.get("Source") == MAYBE_FROM_DEMO;
        list.add(row)?;
    }
    list.recount();
    Ok(list)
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

    fn has_state(&self, state: State) -> bool {
        self.get("State").split(", ").any(|word| word == state.to_string())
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
    (meter.identity().is_some() || meter.primary.is_some()).then(|| meter.to_row())
}

fn row_of_format_2(cells: &Cells) -> Option<Row> {
    let is = |state| cells.has_state(state);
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
    row.plan = Plan::of_earlier_format(&row);
    (row.identity.is_some() || row.address.is_some() || protocol == Protocol::Dlms).then_some(row)
}

fn row_of_format_3(cells: &Cells) -> Option<Row> {
    let mut row = row_of_format_2(cells)?;
    if let Some(plan) = &mut row.plan {
        plan.address = cells.parsed("Planned address")?;
    }
    row.serial = cells.parsed("Serial number")?;
    if row.protocol == Protocol::Dlms {
        row.nameplate = Some(Nameplate { profile: None, id: row.serial.clone() });
    }
    if cells.has_state(State::Replaced) {
        row.replaced_by = Some(RowKey::UNKNOWN);
    }
    row.is_gone = row.replaced_by.is_some() || row.line.is_some() && cells.has_state(State::Missing);
    Some(row)
}

fn reading(cells: &Cells) -> Option<Reading> {
    let (exact, time) =
        cells.get(MARK).rsplit_once(" at ").unwrap_or((cells.get(MARK), cells.get("Read at")));
    let (value, unit) = exact.split_once(' ').unwrap_or((exact, ""));
    let shown = format!("{} {}", cells.get("Reading").replace(',', "."), cells.get("Unit"));
    Some(Reading {
        name: cells.get("Quantity").into(),
        value: value.parse().ok(),
        unit: unit.into(),
        shown: Some(shown.trim()).filter(|shown| !shown.is_empty())?.into(),
        time: time.parse().ok().or_else(|| german_time(time)),
    })
}

/// From "01.03.2026 10:00", as a German Excel saves the times of format 2 again.
fn german_time(text: &str) -> Option<DateTime> {
    let (date, time) = text.split_once(' ')?;
    let [day, month, year] = date.split('.').collect::<Vec<_>>().try_into().ok()?;
    format!("{year}-{month}-{day} {time}").parse().ok()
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
