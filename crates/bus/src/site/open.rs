//! Opens any of our exports as a list again.

use super::{
    endpoint::Nameplate,
    json::BYTE_ORDER_MARK,
    list::MeterList,
    meter::{Meter, UNKNOWN_FAULT},
    reading::Reading,
    row::{PipeTemperatures, PlannedMeter, Reception, Row, shortened_label},
    row_key::RowKey,
    stamp::Stamp,
    state::State,
    table_format::{
        ALARM_SEPARATOR, FROM_DEMO, MAYBE_FROM_DEMO, NAME_SEPARATOR, STATE_SEPARATOR, TIME_SEPARATOR,
        VERSION_MARK, YES, check_words, column, state_word, summary, v1,
    },
};
use crate::{Line, Parity};
use meterscope_codec::{
    Check, CheckCode, DateTime, Protocol, capture,
    sheet::{self, Table},
};
use std::{collections::HashMap, str::FromStr};

impl MeterList {
    /// Whether a file is JSON, and so no table that could be imported.
    pub fn is_json(bytes: &[u8]) -> bool {
        let content = bytes.strip_prefix(BYTE_ORDER_MARK.as_bytes()).unwrap_or(bytes);
        content.trim_ascii_start().starts_with(b"{")
    }

    /// Opens our JSON, our CSV or, with the feature `spreadsheets`, a report's xlsx. Only JSON also has the
    /// readouts, the writes and the profiles picked by hand.
    pub fn open(bytes: &[u8]) -> Result<Self, String> {
        if Self::is_json(bytes) {
            return Self::from_json(&capture::text_of_file(bytes)?);
        }

        let tables = sheet::tables(bytes)?;
        let Some(exported) = tables.iter().find_map(ExportedTable::find_in) else {
            return Err(
                "This is no list that Meterscope saved. Import it as a list of expected meters instead."
                    .into(),
            );
        };
        let mut list = exported.to_list()?;
        list.name = summary_fact(&tables, summary::SITE);
        list.technician = summary_fact(&tables, summary::TECHNICIAN);

        // Format 2 marks a use of the demo only by a warning in its summary, and warns of nothing else.
        let is_format_2 =
            tables.iter().filter_map(ExportedTable::find_in).any(|table| table.format == TableFormat::V2);
        if is_format_2 && !summary_fact(&tables, summary::WARNING).is_empty() {
            list.has_used_demo = true;
            list.migrate_format_2();
        }
        Ok(list)
    }
}

/// The value of the fact with one of these `names` in a workbook's summary. Empty if there is none.
fn summary_fact(tables: &[Table], names: &[&str]) -> String {
    let facts = tables
        .iter()
        .filter(|table| summary::SHEET.contains(&table.name.as_str()))
        .flat_map(|table| &table.rows);
    facts.filter(|fact| names.contains(&fact.cell(0))).map(|fact| fact.cell(1)).collect()
}

#[derive(Clone, Copy, PartialEq)]
enum TableFormat {
    V1,
    V2,
    V3,
    Newer,
}

impl TableFormat {
    /// None for any heading but the one that names the format.
    fn named_by(heading: &str) -> Option<Self> {
        let version = heading.strip_prefix(VERSION_MARK)?.trim_end_matches(')');
        Some(match version {
            "1" => Self::V1,
            "2" => Self::V2,
            "3" => Self::V3,
            _ => Self::Newer,
        })
    }
}

/// A table of meters that we wrote.
struct ExportedTable<'a> {
    format: TableFormat,
    lines: Vec<MeterLine<'a>>,
}

impl<'a> ExportedTable<'a> {
    /// None if `table` is not one of ours. Any lines above the headings are skipped.
    fn find_in(table: &'a Table) -> Option<Self> {
        let mut rows = table.rows.iter();
        while let Some(headings) = rows.next() {
            if let Some(format) = headings.cells.iter().find_map(|cell| TableFormat::named_by(cell)) {
                let lines = rows.map(|cells| MeterLine { headings, cells }).collect();
                return Some(Self { format, lines });
            }
        }
        None
    }

    fn to_list(&self) -> Result<MeterList, String> {
        let read_row = match self.format {
            TableFormat::V1 => row_of_format_1,
            TableFormat::V2 => row_of_format_2,
            TableFormat::V3 => row_of_format_3,
            TableFormat::Newer => {
                return Err(
                    "This meter list is from a newer Meterscope. Reload the page to update it.".into()
                );
            }
        };

        // A table has no stamps. So that some meters can count as from an earlier visit, the list begins a visit,
        // and only the other meters get its stamp.
        let mut list = MeterList::default();
        if self.lines.iter().any(|line| line.has_state(State::NotReadYet)) {
            list.clock = Stamp::default().following();
            list.visit.stamp = list.clock;
        }

        for line in &self.lines {
            let Some(mut row) = read_row(line) else {
                let number = line.cells.number;
                return Err(format!("Row {number} names no meter, or its addresses have been changed."));
            };
            if !line.has_state(State::NotReadYet) {
                row.stamps.seen = list.clock;
                row.stamps.tried = list.clock;
                row.stamps.reading = list.clock;
            }
            let source = line.get(column::SOURCE);
            list.is_demo |= source == FROM_DEMO;
            list.has_used_demo |= list.is_demo || source == MAYBE_FROM_DEMO;
            list.add(row)?;
        }
        self.link_replacements(&mut list);
        Ok(list)
    }

    /// `list` has a row for each line. A replacement stays unknown unless just one other meter has its number.
    fn link_replacements(&self, list: &mut MeterList) {
        let mut keys_by_number: HashMap<String, Vec<RowKey>> = HashMap::new();
        for row in list.rows() {
            keys_by_number.entry(row.number_on_label()).or_default().push(row.key);
        }
        list.change_rows(|rows| {
            for (row, line) in rows.iter_mut().zip(&self.lines).filter(|(row, _)| row.is_replaced()) {
                let keys = keys_by_number.get(line.get(column::REPLACED_BY)).into_iter().flatten();
                let mut others = keys.filter(|&&key| key != row.key);
                if let Some(&key) = others.next()
                    && others.next().is_none()
                {
                    row.replaced_by = Some(key);
                }
            }
        });
    }
}

/// One meter's line of a table.
struct MeterLine<'a> {
    headings: &'a sheet::Row,
    cells: &'a sheet::Row,
}

impl MeterLine<'_> {
    /// Empty if the table lacks that column.
    fn get(&self, heading: &str) -> &str {
        self.cell_under(|own| own == heading)
    }

    /// The reading under the heading that names the format.
    fn stored_reading(&self) -> &str {
        self.cell_under(|heading| heading.starts_with(VERSION_MARK))
    }

    fn cell_under(&self, is_wanted: impl Fn(&str) -> bool) -> &str {
        let column = self.headings.cells.iter().position(|heading| is_wanted(heading));
        column.map_or("", |column| self.cells.cell(column))
    }

    fn has_state(&self, state: State) -> bool {
        self.get(column::STATE).split(STATE_SEPARATOR).any(|word| word == state_word(state))
    }

    /// `Ok(None)` where the cell is empty.
    fn parse<T: FromStr>(&self, heading: &str) -> Result<Option<T>, T::Err> {
        match self.get(heading) {
            "" => Ok(None),
            cell => cell.parse().map(Some),
        }
    }
}

/// None if the line names no meter, or has a cell that cannot be read. The later formats do the same.
fn row_of_format_1(line: &MeterLine) -> Option<Row> {
    let identity = line.parse(v1::SECONDARY).ok()?;
    let primary = line.parse(v1::PRIMARY).ok()?;
    let baud = line.parse(v1::BAUD).ok()?;
    let state = line.get(v1::STATE);
    let meter = Meter {
        label: line.get(v1::LABEL).into(),
        expected: state == v1::MISSING || state.contains(v1::EXPECTED),
        unresolved: state == v1::UNRESOLVED,
        reading: line.stored_reading().into(),
        ..Meter::found(identity, primary, baud.unwrap_or(0))
    };

    let names_a_meter = meter.identity().is_some() || meter.primary.is_some();
    names_a_meter.then(|| meter.to_row())
}

fn row_of_format_2(line: &MeterLine) -> Option<Row> {
    let primary: Option<u8> = line.parse(column::PRIMARY_ADDRESS).ok()?;
    let modbus_unit = line.parse(column::MODBUS_UNIT).ok()?;
    let alarms = line.get(column::ALARMS).split(ALARM_SEPARATOR).filter(|alarm| !alarm.is_empty());
    let mut row = Row {
        protocol: line.get(column::PROTOCOL).parse().ok()?,
        identity: line.parse(column::SECONDARY_ADDRESS).ok()?,
        address: primary.or(modbus_unit),
        line: parse_line_settings(line.get(column::LINE)),
        unresolved: line.has_state(State::Unresolved),
        expected: line.get(column::EXPECTED) == YES,
        label: shortened_label(line.get(column::PLACE)),
        reading: reading_of(line),
        alarms: alarms.map(Into::into).collect(),
        ..Row::default()
    };

    if line.has_state(State::NotRead) {
        row.fault = Some(UNKNOWN_FAULT.into());
    }
    if row.protocol == Protocol::Wmbus && !line.has_state(State::Missing) {
        row.reception = Some(Reception::new(None, line.has_state(State::KeyMissing)));
    }
    // Where no model was known, the cell only repeats the maker and medium of the identity.
    if !row.is_maker_and_medium(line.get(column::MODEL)) {
        row.model = line.get(column::MODEL).into();
    }
    row.plan = PlannedMeter::of_earlier_format(&row);

    let names_a_meter = row.identity.is_some() || row.address.is_some() || row.protocol == Protocol::Dlms;
    names_a_meter.then_some(row)
}

fn row_of_format_3(line: &MeterLine) -> Option<Row> {
    let mut row = row_of_format_2(line)?;
    if let Some(plan) = &mut row.plan {
        plan.address = line.parse(column::PLANNED_ADDRESS).ok()?;
    }
    row.serial = line.parse(column::SERIAL_NUMBER).ok()?;
    if row.protocol == Protocol::Dlms {
        row.nameplate = Some(Nameplate { profile: None, id: row.serial.clone() });
    }
    row.due_reading = named_reading(line.get(column::EXACT_DUE_READING));
    row.earlier_due_reading = named_reading(line.get(column::EXACT_EARLIER_DUE_READING));
    row.start_reading = named_reading(line.get(column::EXACT_START_READING));
    row.final_reading = named_reading(line.get(column::EXACT_FINAL_READING));
    row.temperatures = temperatures_of(line);
    row.checks = line.get(column::CHECKS).split(ALARM_SEPARATOR).filter_map(check_of).collect();
    // Which meter that is shows only once all rows are there.
    if line.has_state(State::Replaced) {
        row.replaced_by = Some(RowKey::UNKNOWN);
    }

    let has_answered_once = row.line.is_some();
    row.is_gone = row.replaced_by.is_some() || (has_answered_once && line.has_state(State::Missing));
    Some(row)
}

fn reading_of(line: &MeterLine) -> Option<Reading> {
    let number = line.get(column::READING).replace(',', ".");
    let shown = format!("{number} {}", line.get(column::UNIT));
    let shown = shown.trim();
    if shown.is_empty() {
        return None;
    }

    // Format 2 has the time only in a column of its own.
    let stored = line.stored_reading();
    let (exact, time) = stored.rsplit_once(TIME_SEPARATOR).unwrap_or((stored, line.get(column::READ_AT)));
    let (value, unit) = exact.split_once(' ').unwrap_or((exact, ""));
    Some(Reading {
        name: line.get(column::QUANTITY).into(),
        value: value.parse().ok(),
        unit: unit.into(),
        shown: shown.into(),
        time: time.parse().ok().or_else(|| parse_german_time(time)),
    })
}

/// From "48.002 m³ at 2026-12-31T00:00:00 of Volume, storage 1", which may lack the time.
fn named_reading(text: &str) -> Option<Reading> {
    let (stored, name) = text.split_once(NAME_SEPARATOR)?;
    let (exact, time) = stored.rsplit_once(TIME_SEPARATOR).unwrap_or((stored, ""));
    let (value, unit) = exact.split_once(' ').unwrap_or((exact, ""));
    Some(Reading { time: time.parse().ok(), ..Reading::exact(name, value.parse().ok()?, unit) })
}

fn temperatures_of(line: &MeterLine) -> Option<PipeTemperatures> {
    let degrees = |heading| line.get(heading).replace(',', ".").parse().ok();
    let temperatures = PipeTemperatures {
        flow_pipe: degrees(column::FLOW_TEMPERATURE),
        return_pipe: degrees(column::RETURN_TEMPERATURE),
    };
    (temperatures != PipeTemperatures::default()).then_some(temperatures)
}

/// A table lacks the values that raised the doubt, so the question stands in for the message.
fn check_of(words: &str) -> Option<Check> {
    let code = CheckCode::ALL.iter().find(|&&code| check_words(code) == words)?;
    serde_json::from_value(serde_json::json!({ "code": code, "message": code.question() })).ok()
}

/// From "01.03.2026 10:00", as a German Excel saves the times of format 2 again.
fn parse_german_time(text: &str) -> Option<DateTime> {
    let (date, time) = text.split_once(' ')?;
    let parts: Vec<&str> = date.split('.').collect();
    let [day, month, year] = parts.as_slice() else { return None };
    format!("{year}-{month}-{day} {time}").parse().ok()
}

/// From "2400 8E1".
fn parse_line_settings(text: &str) -> Option<Line> {
    let (baud, format) = text.split_once(' ')?;
    let &[data @ b'5'..=b'8', parity, stop @ b'1'..=b'2'] = format.as_bytes() else { return None };
    let parity = match parity {
        b'N' => Parity::None,
        b'O' => Parity::Odd,
        _ => Parity::Even,
    };
    Some(Line { baud: baud.parse().ok()?, data_bits: data - b'0', parity, stop_bits: stop - b'0' })
}
