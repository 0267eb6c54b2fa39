//! What changed between two frames.

use crate::{Decimal, Frame, Notation, Record, Value, hex, modbus::Adu, words::capitalised};

/// One value in two frames.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    /// The record's full name, the register, or the field of the header.
    pub name: String,
    /// As text with its unit. None where the first frame lacks the value.
    pub before: Option<String>,
    /// As text with its unit. None where the second frame lacks the value.
    pub after: Option<String>,
    /// After less before, for two numbers in one unit.
    pub difference: Option<String>,
}

/// The values that differ. Records with the same name are matched in their order.
pub fn compare(before: &Frame, after: &Frame) -> Vec<Change> {
    compare_in(before, after, Notation::PLAIN)
}

/// As [`compare`], with numbers and dates in `notation`.
pub fn compare_in(before: &Frame, after: &Frame, notation: Notation) -> Vec<Change> {
    let mut unmatched = values_of(after, notation);
    let mut changes = Vec::new();

    for old in values_of(before, notation) {
        let Some(position) = unmatched.iter().position(|new| new.name == old.name) else {
            changes.push(Change { name: old.name, before: Some(old.text), after: None, difference: None });
            continue;
        };
        let new = unmatched.remove(position);
        if new.text != old.text {
            let difference = difference(&old, &new, notation);
            changes.push(Change {
                name: old.name,
                before: Some(old.text),
                after: Some(new.text),
                difference,
            });
        }
    }

    for new in unmatched {
        changes.push(Change { name: new.name, before: None, after: Some(new.text), difference: None });
    }
    changes
}

/// A record, a register or a field of the header, in the same terms.
struct ComparedValue {
    name: String,
    text: String,
    number: Option<Decimal>,
    unit: String,
}

impl ComparedValue {
    fn of_text(name: &str, text: String) -> Self {
        Self { name: name.into(), text, number: None, unit: String::new() }
    }

    fn of_record(record: &Record, notation: Notation) -> Self {
        Self {
            name: record.full_name(),
            text: record.friendly_text_in(notation),
            number: record.value.number(),
            unit: record.unit().into(),
        }
    }

    fn of_register(adu: &Adu, offset: u16, value: u16) -> Self {
        let table = adu.table().unwrap_or_default();
        let address = match adu.first_address() {
            Some(first) => table.describe(first.wrapping_add(offset)),
            None => format!("+{offset}"),
        };
        let number = Decimal::from(i128::from(value));
        Self {
            name: format!("{} {address}", capitalised(table.name())),
            text: Value::Number(number).friendly_text(""),
            number: Some(number),
            unit: String::new(),
        }
    }
}

fn values_of(frame: &Frame, notation: Notation) -> Vec<ComparedValue> {
    let mut values = Vec::new();
    if let Some(meter) = frame.identity() {
        values.push(ComparedValue::of_text("Meter", meter.to_string()));
    }
    if let Some(header) = frame.header() {
        values.push(ComparedValue::of_text("Access number", header.access_number.to_string()));
        values.push(ComparedValue::of_text("Status", header.status_text()));
    }
    values.extend(frame.records().iter().map(|record| ComparedValue::of_record(record, notation)));

    if let Some(adu) = frame.modbus() {
        for (offset, value) in (0..).zip(adu.values()) {
            values.push(ComparedValue::of_register(adu, offset, value));
        }
    } else if let Some(data) = frame.manufacturer_data() {
        values.push(ComparedValue::of_text("Manufacturer data", hex::spaced(data)));
    }
    values
}

/// Such as "+12 kWh". None unless both are numbers in one unit.
fn difference(old: &ComparedValue, new: &ComparedValue, notation: Notation) -> Option<String> {
    if old.unit != new.unit {
        return None;
    }
    let difference = new.number?.checked_sub(old.number?)?;
    let sign = if difference.mantissa() > 0 { "+" } else { "" };
    Some(format!("{sign}{}", Value::Number(difference).friendly_text_in(&old.unit, notation)))
}
