//! What changed between two frames.

use crate::{Decimal, Frame, Value, units};

/// One value in two frames. A side is none where that frame lacks the value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change {
    pub name: String,
    pub before: Option<String>,
    pub after: Option<String>,
    /// After less before, for two numbers in one unit.
    pub difference: Option<String>,
}

struct Item {
    name: String,
    text: String,
    number: Option<(Decimal, String)>,
}

fn items(frame: &Frame) -> Vec<Item> {
    let plain = |name: &str, text: String| Item { name: name.into(), text, number: None };
    let mut items: Vec<Item> =
        frame.identity().map(|meter| plain("Meter", meter.to_string())).into_iter().collect();
    if let Some(header) = frame.header() {
        items.extend([
            plain("Access number", header.access_number.to_string()),
            plain("Status", header.status_text()),
        ]);
    }
    items.extend(frame.records().iter().map(|record| Item {
        name: record.full_name(),
        text: record.friendly_text(),
        number: record.value.number().map(|number| (number, record.unit().into())),
    }));
    if let Some(adu) = frame.modbus() {
        let table = adu.table().unwrap_or_default();
        items.extend((0..).zip(adu.values()).map(|(offset, value): (u16, _)| {
            let place = adu
                .first_address()
                .map_or(format!("+{offset}"), |first| table.describe(first.wrapping_add(offset)));
            let number = Decimal::from(i128::from(value));
            Item {
                number: Some((number, String::new())),
                ..plain(
                    &format!("{} {place}", crate::words::capitalised(table.name())),
                    Value::Number(number).friendly_text(""),
                )
            }
        }));
    } else if let Some(data) = frame.manufacturer_data() {
        items.push(plain("Manufacturer data", crate::hex::spaced(data)));
    }
    items
}

/// The values that differ. Records with the same name are matched in their order.
pub fn compare(before: &Frame, after: &Frame) -> Vec<Change> {
    let mut later = items(after);
    let mut changes = Vec::new();
    for old in items(before) {
        let new = later.iter().position(|new| new.name == old.name).map(|at| later.remove(at));
        let difference = old.number.as_ref().zip(new.as_ref().and_then(|new| new.number.as_ref())).and_then(
            |((old, unit), (new, new_unit))| {
                let difference = new.checked_sub(*old).filter(|_| unit == new_unit)?;
                Some(format!(
                    "{}{}",
                    if difference.mantissa() > 0 { "+" } else { "" },
                    units::friendly_text(difference, unit)
                ))
            },
        );
        let after = new.map(|new| new.text);
        if after.as_ref() != Some(&old.text) {
            changes.push(Change { name: old.name, before: Some(old.text), after, difference });
        }
    }
    changes.extend(later.into_iter().map(|new| Change {
        name: new.name,
        before: None,
        after: Some(new.text),
        difference: None,
    }));
    changes
}
