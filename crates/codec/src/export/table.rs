//! The CSV export: a row for each record, reading or register.

use super::report::{mark_id, mark_of};
use crate::{
    Conversation, Decimal, Frame, Record, Value,
    capture::Entry,
    csv::{self, Locale, Sheet},
    hex,
    share::View,
};

/// The last heading names the format and its version.
const HEX_HEADING: &str = "hex (meterscope csv ";
const HEADINGS: &str = "frame,time,mark,protocol,verified,meter,source,name,function,storage,tariff,subunit,value,unit,mantissa,exponent,note,hex (meterscope csv 1)";

struct Row<'a> {
    source: &'a str,
    name: String,
    record: Option<&'a Record>,
    value: Value,
    unit: &'a str,
    note: &'a str,
}

fn rows(frame: &Frame) -> Vec<Row<'_>> {
    let row = |source, name, value, unit| Row { source, name, record: None, value, unit, note: "" };
    let records = frame.records().iter().map(|record| Row {
        record: Some(record),
        ..row("standard", record.name(), record.value.clone(), record.unit())
    });
    let mut rows: Vec<Row> = records.collect();
    if let Some(adu) = frame.modbus() {
        let table = adu.table().unwrap_or_default();
        rows.extend((0..).zip(adu.values()).map(|(offset, value): (u16, _)| {
            let place = adu
                .first_address()
                .map_or(format!("at offset {offset}"), |first| table.describe(first.wrapping_add(offset)));
            row("standard", format!("{} {place}", table.name()), Value::Number(i128::from(value).into()), "")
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
    let mut sheet = Sheet::new(locale, &HEADINGS.split(',').collect::<Vec<_>>());
    for (number, (entry, frame)) in (1..).zip(conversation.entries().iter().zip(conversation.frames())) {
        // With letters before it, Excel keeps an ID's leading zeros.
        let meter = frame.identity().map(|meter| {
            format!("{} {}", meter.manufacturer_letters().unwrap_or("ID".into()), meter.id_text())
        });
        for (index, row) in rows(&frame).into_iter().enumerate() {
            sheet
                .number(Decimal::from(number))
                .text(entry.time.as_deref().unwrap_or_default())
                .text(entry.mark.map_or("", mark_id));
            sheet
                .text(entry.protocol.id())
                .text(crate::words::yes_no(frame.is_valid()))
                .text(meter.as_deref().unwrap_or_default());
            sheet
                .text(row.source)
                .text(&row.name)
                .text(row.record.map_or("", |record| record.function.name()));
            for place in [
                |record: &Record| record.storage,
                |record: &Record| record.tariff.into(),
                |record: &Record| record.subunit.into(),
            ] {
                sheet.text(&row.record.map(|record| place(record).to_string()).unwrap_or_default());
            }
            match &row.value {
                Value::Number(value) => sheet
                    .number(*value)
                    .text(row.unit)
                    .number(value.mantissa().into())
                    .number(i128::from(value.exponent()).into()),
                Value::Invalid(_) | Value::None => sheet.text("").text(row.unit).text("").text(""),
                other => sheet.text(&other.friendly_text("")).text(row.unit).text("").text(""),
            };
            sheet.text(if let Value::Invalid(why) = &row.value { why } else { row.note });
            sheet.text(&if index == 0 { hex::spaced(&entry.bytes) } else { String::new() }).end_row();
        }
    }
    sheet.finish()
}

pub(super) fn reopen(text: &str) -> Result<Option<(Vec<Entry>, View)>, String> {
    let heading = text
        .split(['\n', '\r'])
        .take(8)
        .filter(|line| line.len() < 1024)
        .find_map(|line| line.split_once(HEX_HEADING));
    let Some((version, _)) = heading.and_then(|(_, rest)| rest.split_once(')')) else { return Ok(None) };
    if version != "1" {
        return Err(super::newer(version));
    }
    let rows = csv::rows(text);
    let mut rows = rows.iter().skip_while(|row| !row.iter().any(|cell| cell.starts_with(HEX_HEADING)));
    let headings = rows.next().cloned().unwrap_or_default();
    let [time, mark, protocol, bytes] = ["time", "mark", "protocol", HEX_HEADING]
        .map(|name| headings.iter().position(|heading| heading.starts_with(name)));
    let mut entries = Vec::new();
    for (number, row) in (2..).zip(rows) {
        let cell =
            |column: Option<usize>| row.get(column?).map(String::as_str).filter(|cell| !cell.is_empty());
        let Some(digits) = cell(bytes) else { continue };
        let in_row = |message| format!("Row {number} of this CSV export: {message}");
        let entry = Entry::new(
            hex::parse(digits).map_err(in_row)?,
            cell(protocol).unwrap_or("unknown").to_ascii_lowercase().parse().map_err(in_row)?,
        );
        entries.push(Entry { mark: cell(mark).and_then(mark_of), time: cell(time).map(Into::into), ..entry });
    }
    Ok(Some((entries, View::default())))
}
