//! What each meter has counted since an earlier list.

use super::{
    cell::{Cell, CellKind, Section, shown_unit},
    list::MeterList,
    row::{Reading, Row},
};
use meterscope_codec::Decimal;

/// A temperature or a power may fall without anything being wrong.
const COUNTED_UNITS: [&str; 11] =
    ["Wh", "varh", "VAh", "J", "cal", "kBTU", "m³", "ft³", "US gal", "kg", "HCA"];

pub(super) fn section(list: &MeterList, earlier: &MeterList) -> Section {
    let read = list.rows().iter().filter_map(|row| Some((row, row.reading.as_ref()?)));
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
        rows: read.map(|(row, now)| cells(row, now, earlier)).collect(),
    }
}

fn cells(row: &Row, now: &Reading, earlier: &MeterList) -> Vec<Cell> {
    let (unit, power) = now.value.map(|value| shown_unit(value, &now.unit)).unwrap_or_default();
    let number = |value: Option<Decimal>| Cell::number(value.map(|value| value.shifted(power)));
    let before = comparable(row, now, earlier);
    let used = before.and_then(|before| {
        now.value.zip(before.value).and_then(|(now, before)| now.checked_sub(before)).ok_or("no exact values")
    });
    let remark = match used.map(|used| used.mantissa().signum()) {
        Ok(-1) => Cell::new(CellKind::Warning, "the reading fell"),
        Ok(0) => Cell::new(CellKind::Warning, "the reading stood still"),
        Ok(_) => Cell::text(""),
        Err(why) => Cell::text(why),
    };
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
    let twin = earlier.find(row).ok_or("not in the earlier list")?;
    let before = twin.reading.as_ref().ok_or("not read earlier")?;
    if row.identity.is_none() && twin.kind() != row.kind() {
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
