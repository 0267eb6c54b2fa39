//! The CSV export: a row for each record, reading or register.

use crate::{
    Conversation, Decimal, Frame, Record, Value,
    capture::{
        Entry,
        own::{CAPTURE_ROW, View, mark_id},
    },
    csv::{Locale, Sheet},
    hex,
    modbus::Adu,
};

const HEADINGS: [&str; 17] = [
    "frame", "time", "mark", "protocol", "verified", "meter", "source", "name", "function", "storage",
    "tariff", "subunit", "value", "unit", "mantissa", "exponent", "note",
];
/// These stand before the last column, in a file where any frame needs them.
const RARE_HEADINGS: [&str; 3] = ["cut", "rejected", "connection"];
/// This stands after those, in a file of frames that were taken out of a longer capture.
const EXCERPT_HEADING: &str = "placement";
/// It names the format and its version.
const LAST_HEADING: &str = "hex (meterscope csv 1)";

struct Row<'a> {
    source: &'a str,
    name: String,
    record: Option<&'a Record>,
    value: Value,
    unit: &'a str,
    note: &'a str,
}

/// The name of the value at `offset` among those that `adu` carries.
pub(crate) fn register_name(adu: &Adu, offset: u16) -> String {
    let table = adu.table().unwrap_or_default();
    let place = adu
        .first_address()
        .map_or(format!("at offset {offset}"), |first| table.describe(first.wrapping_add(offset)));
    format!("{} {place}", table.name())
}

fn rows(frame: &Frame) -> Vec<Row<'_>> {
    let row = |source, name, value, unit| Row { source, name, record: None, value, unit, note: "" };
    let records = frame.records().iter().map(|record| Row {
        record: Some(record),
        ..row("standard", record.name(), record.value.clone(), record.unit())
    });
    let mut rows: Vec<Row> = records.collect();
    if let Some(adu) = frame.modbus() {
        rows.extend((0..).zip(adu.values()).map(|(offset, value)| {
            row("standard", register_name(adu, offset), Value::Number(i128::from(value).into()), "")
        }));
    }
    let readings = frame.readings().iter();
    rows.extend(readings.map(|reading| Row {
        note: &reading.note,
        ..row("profile", reading.name.clone(), reading.value.clone(), &reading.unit)
    }));
    if rows.is_empty() {
        rows.push(row("", frame.summary(), Value::None, ""));
    }
    rows
}

pub fn csv(conversation: &Conversation, locale: Locale) -> String {
    let mut table = Table::new(conversation, locale);
    for (index, (entry, frame)) in conversation.entries().iter().zip(conversation.frames()).enumerate() {
        table.add(conversation.number(index) - 1, entry, &frame);
    }
    table.sheet.finish()
}

pub(crate) struct Table {
    pub sheet: Sheet,
    has_rare_columns: bool,
    is_excerpt: bool,
}

impl Table {
    pub fn new(conversation: &Conversation, locale: Locale) -> Self {
        let has_rare_columns = conversation
            .entries()
            .iter()
            .any(|entry| entry.cut || entry.rejected || entry.connection.is_some());
        let is_excerpt = conversation.entries().iter().any(|entry| entry.placement.is_some());
        Self::headed(has_rare_columns, is_excerpt, locale)
    }

    pub fn with_columns(has_rare_columns: bool, locale: Locale) -> Self {
        Self::headed(has_rare_columns, false, locale)
    }

    fn headed(has_rare_columns: bool, is_excerpt: bool, locale: Locale) -> Self {
        let mut headings = HEADINGS.to_vec();
        if has_rare_columns {
            headings.extend(RARE_HEADINGS);
        }
        headings.extend(is_excerpt.then_some(EXCERPT_HEADING));
        headings.push(LAST_HEADING);
        Self { sheet: Sheet::new(locale, &headings), has_rare_columns, is_excerpt }
    }

    /// A row each for the note and the profiles, so that the file opens with them again.
    pub fn add_view(&mut self, view: &View) {
        let rare = if self.has_rare_columns { RARE_HEADINGS.len() } else { 0 };
        let after_note = rare + usize::from(self.is_excerpt) + 1;
        let without_selection = View { frame: None, field: Vec::new(), ..view.clone() };
        for (key, value) in without_selection.settings() {
            let cell = |heading| match heading {
                "source" => CAPTURE_ROW,
                "name" => key,
                "note" => &value,
                _ => "",
            };
            for text in HEADINGS.map(cell).into_iter().chain(std::iter::repeat_n("", after_note)) {
                self.sheet.text(text);
            }
            self.sheet.end_row();
        }
    }

    /// `index` counts from 0 in the whole capture.
    pub fn add(&mut self, index: usize, entry: &Entry, frame: &Frame) {
        let yes_or_no = |holds| if holds { "yes" } else { "no" };
        // With letters before it, Excel keeps an ID's leading zeros.
        let meter = frame.identity().map(|meter| {
            format!("{} {}", meter.manufacturer_letters().unwrap_or("ID".into()), meter.id_text())
        });
        let mut bytes = Some(hex::spaced(&entry.bytes));
        for row in rows(frame) {
            self.sheet
                .number(Decimal::from(index as i128 + 1))
                .text(entry.time.as_deref().unwrap_or_default())
                .text(entry.mark.map_or("", mark_id))
                .text(entry.protocol.id())
                .text(yes_or_no(frame.is_valid() && !frame.is_unproven()))
                .text(meter.as_deref().unwrap_or_default());
            row.write(&mut self.sheet, frame.is_unproven());
            if self.has_rare_columns {
                let connection = entry.connection.map(|number| number.to_string()).unwrap_or_default();
                self.sheet.text(yes_or_no(entry.cut)).text(yes_or_no(entry.rejected)).text(&connection);
            }
            if self.is_excerpt {
                self.sheet.text(&entry.placement.map(|placement| placement.to_string()).unwrap_or_default());
            }
            self.sheet.text(&bytes.take().unwrap_or_default()).end_row();
        }
    }
}

impl Row<'_> {
    /// The columns from "source" to "note".
    fn write(&self, sheet: &mut Sheet, is_unproven: bool) {
        sheet.text(self.source).text(&self.name);
        match self.record {
            Some(record) => sheet
                .text(record.function.name())
                .text(&record.storage.to_string())
                .text(&record.tariff.to_string())
                .text(&record.subunit.to_string()),
            None => sheet.text("").text("").text("").text(""),
        };
        match &self.value {
            Value::Number(value) => sheet
                .number(*value)
                .text(self.unit)
                .number(value.mantissa().into())
                .number(i128::from(value.exponent()).into()),
            Value::Invalid(_) | Value::None => sheet.text("").text(self.unit).text("").text(""),
            other => sheet.text(&other.friendly_text("")).text(self.unit).text("").text(""),
        };
        let note = if let Value::Invalid(why) = &self.value { why } else { self.note };
        if is_unproven {
            sheet.text(format!("key unproven; {note}").trim_end_matches([';', ' ']));
        } else {
            sheet.text(note);
        }
    }
}
