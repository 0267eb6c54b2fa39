//! What each meter has counted since an earlier list.

use super::{
    cell::{Cell, CellKind, Section},
    list::MeterList,
    row::{Reading, Row},
};
use meterscope_codec::Decimal;

/// A temperature or a power may fall without anything being wrong.
const COUNTED_UNITS: [&str; 11] =
    ["Wh", "varh", "VAh", "J", "cal", "kBTU", "m³", "ft³", "US gal", "kg", "HCA"];

impl MeterList {
    /// The readings from before this visit, to count consumption from. None if there are none.
    pub fn earlier_visit(&self) -> Option<Self> {
        let earlier = |row: &Row| {
            let is_read_again = self.is_of_this_visit(row.stamps.reading);
            let reading = if is_read_again { &row.earlier_reading } else { &row.reading };
            let mut earlier = Row { reading: Some(reading.clone()?), readout: None, ..row.clone() };
            // A meter that is replaced now was still in use then.
            if self.is_of_this_visit(row.stamps.tried) {
                earlier.replaced_by = None;
            }
            Some(earlier)
        };
        let mut list = Self::default();
        list.set_rows(self.rows().iter().filter_map(earlier).collect());
        (!list.rows().is_empty()).then_some(list)
    }
}

pub(super) fn section(list: &MeterList, earlier: &MeterList) -> Section {
    let is_renewed =
        |row: &&Row| twin_of(row, earlier).is_none_or(|before| has_reading_since(row, before, list));
    let read = list
        .rows()
        .iter()
        .filter(is_renewed)
        .filter_map(|row| Some(cells(row, row.reading.as_ref()?, list, earlier)));
    let unread = earlier.rows().iter().filter_map(|before| unread_cells(before, list));
    Section {
        title: "Consumption",
        headings: vec![
            "Place",
            "Meter",
            "Earlier",
            "Read at",
            "Now",
            "Read at",
            "Consumption",
            "Unit",
            "Remark",
        ],
        rows: read.chain(unread).collect(),
    }
}

/// False where `row` only keeps the reading that it had as `before`, because it could not be read since.
fn has_reading_since(row: &Row, before: &Row, list: &MeterList) -> bool {
    let time = |row: &Row| row.reading.as_ref().and_then(|reading| reading.time);
    let is_kept = time(row).zip(time(before)).is_some_and(|(now, before)| now <= before);
    row.reading.is_some() && (list.is_read(row) || !is_kept)
}

/// For a meter of the earlier list that has no reading now, so that nobody is left off the bill unnoticed.
fn unread_cells(before: &Row, list: &MeterList) -> Option<Vec<Cell>> {
    if before.is_replaced() {
        return None;
    }
    let reading = before.reading.as_ref()?;
    let remark = match twin_of(before, list) {
        Some(now) if has_reading_since(now, before, list) => return None,
        now => why_unread(now, list),
    };
    let (unit, power) = reading.shown_unit();
    Some(vec![
        Cell::text(&before.label),
        Cell::code(Some(before.title())),
        Cell::number(reading.value.map(|value| value.shifted(power))),
        Cell::time(reading.time),
        Cell::number(None),
        Cell::time(None),
        Cell::number(None),
        Cell::code(Some(unit)),
        Cell::new(CellKind::Warning, remark),
    ])
}

fn why_unread(now: Option<&Row>, list: &MeterList) -> String {
    match now {
        Some(row) if row.is_replaced() => list.replacement_text(row),
        Some(row) if !row.is_missing() => "not read now".into(),
        _ => "not found now".into(),
    }
}

/// The same meter in another list. Several Modbus devices may have had one unit, and a table lacks their nameplates.
fn twin_of<'a>(row: &Row, list: &'a MeterList) -> Option<&'a Row> {
    let mut namesakes = list.named(row.name()).filter(|other| other.is_same(row));
    namesakes.find(|other| is_same_device(row, other)).or_else(|| list.find(row))
}

fn is_same_device(one: &Row, other: &Row) -> bool {
    let has_other_serial = one.serial.is_some() && other.serial.is_some() && one.serial != other.serial;
    one.identity.is_some() || one.kind() == other.kind() && !has_other_serial
}

fn cells(row: &Row, now: &Reading, list: &MeterList, earlier: &MeterList) -> Vec<Cell> {
    let (unit, power) = now.shown_unit();
    let number = |value: Option<Decimal>| Cell::number(value.map(|value| value.shifted(power)));
    let before = comparable(row, now, earlier);
    let used = before.and_then(|before| {
        now.value.zip(before.value).and_then(|(now, before)| now.checked_sub(before)).ok_or("no exact values")
    });
    let mut remark = match used.map(|used| used.mantissa().signum()) {
        Ok(-1) => Cell::new(CellKind::Warning, "the reading fell"),
        Ok(0) => Cell::new(CellKind::Warning, "the reading stood still"),
        Ok(_) => Cell::text(""),
        Err(why) => Cell::text(why),
    };
    if !list.is_read(row) {
        let doubt = format!("its last reading: {}", why_unread(Some(row), list));
        let text = if remark.text.is_empty() { doubt } else { format!("{}; {doubt}", remark.text) };
        remark = Cell::new(CellKind::Warning, text);
    }
    vec![
        Cell::text(&row.label),
        Cell::code(Some(row.title())),
        number(before.ok().and_then(|before| before.value)),
        Cell::time(before.ok().and_then(|before| before.time)),
        number(now.value),
        Cell::time(now.time),
        number(used.ok()),
        Cell::code(Some(unit)),
        remark,
    ]
}

/// The same meter's earlier reading of the same counter, or why there is none.
fn comparable<'a>(row: &Row, now: &Reading, earlier: &'a MeterList) -> Result<&'a Reading, &'static str> {
    let twin = twin_of(row, earlier).ok_or("not in the earlier list")?;
    let before = twin.reading.as_ref().ok_or("not read earlier")?;
    if !is_same_device(row, twin) {
        Err("another device had this address")
    } else if before.value.is_none() || now.value.is_none() {
        Err("one list has no exact value")
    } else if (&before.name, &before.unit) != (&now.name, &now.unit) {
        Err("the earlier reading is of another quantity")
    } else if !COUNTED_UNITS.contains(&now.unit.as_str()) {
        Err("not a counter")
    } else if before.time.zip(now.time).is_some_and(|(before, now)| before >= now) {
        Err("not read since")
    } else {
        Ok(before)
    }
}
