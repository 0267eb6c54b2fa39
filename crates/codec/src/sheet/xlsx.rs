//! Excel workbooks.

use super::table::{Row, SizeCounter, Table, shortened};
use calamine::{DataRef, ExcelDateTime, Reader, Xlsx, XlsxError};
use std::io::{self, Cursor, Read};
use zip::{ZipArchive, ZipWriter};

/// In bytes, for the archive's parts and again for the cells' texts, since many cells may share one text.
const MOST_UNPACKED: u64 = 32 << 20;
/// Excel keeps 15 digits of a number, and has made up any further ones.
const FIRST_ROUNDED: f64 = 1e15;
/// The last sheet of a site's report, in each language. It is no list, and may be larger than any list may be.
const RECORDS_SHEETS: [&str; 2] = ["All records", "Alle Datensätze"];
/// A report has at least its meters and its summary before that.
const SHEETS_BEFORE_RECORDS: usize = 2;
/// In bytes, of the part that names the sheets.
const LONGEST_SHEET_LIST: u64 = 64 << 10;

/// A table for each worksheet that is not empty, but for a report's sheet of all records.
pub(super) fn tables(bytes: &[u8]) -> Result<Vec<Table>, String> {
    let without_records = without_records_sheet(bytes);
    let bytes = without_records.as_deref().unwrap_or(bytes);
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut tables = Vec::new();
    let mut size = SizeCounter::default();
    let mut text_bytes = 0;

    let mut names = workbook.sheet_names();
    if without_records.is_some() {
        names.pop();
    }
    for name in names {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Ok(cells) => cells,
            Err(XlsxError::NotAWorksheet(_)) => continue,
            Err(error) => return Err(unreadable(error)),
        };

        let mut rows = Vec::new();
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let text = text_of(cell.get_value());
            // An empty cell counts too.
            text_bytes += text.len() as u64 + 1;
            if text_bytes > MOST_UNPACKED {
                return Err(too_large());
            }
            if !text.is_empty() {
                let (row, column) = cell.get_position();
                add_cell(&mut rows, row as usize, column as usize, text, &mut size)?;
            }
        }

        if !rows.is_empty() {
            tables.push(Table { name, rows });
        }
    }
    Ok(tables)
}

/// A copy of a report's workbook that lacks the part with all records, which is thus never unpacked. None for any
/// other workbook.
fn without_records_sheet(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).ok()?;
    let mut sheet_list = String::new();
    archive.by_name("xl/workbook.xml").ok()?.take(LONGEST_SHEET_LIST).read_to_string(&mut sheet_list).ok()?;
    let sheets: Vec<&str> = sheet_list.split("<sheet name=\"").skip(1).collect();
    let (last_name, _) = sheets.last()?.split_once('"')?;
    if sheets.len() <= SHEETS_BEFORE_RECORDS || !RECORDS_SHEETS.contains(&last_name) {
        return None;
    }

    // Spreadsheets number the parts in the order of the sheets.
    let records = archive.index_for_name(&format!("xl/worksheets/sheet{}.xml", sheets.len()))?;
    let mut copy = ZipWriter::new(Cursor::new(Vec::new()));
    let mut copied = 0;
    for index in (0..archive.len()).filter(|&index| index != records) {
        let part = archive.by_index_raw(index).ok()?;
        // The parts of a damaged archive may overlap.
        copied = part.compressed_size().saturating_add(copied);
        if copied > bytes.len() as u64 {
            return None;
        }
        copy.raw_copy_file(part).ok()?;
    }
    Some(copy.finish().ok()?.into_inner())
}

/// Puts `text` into the last row, or into a new one. `row` and `column` count from 0.
fn add_cell(
    rows: &mut Vec<Row>,
    row: usize,
    column: usize,
    text: String,
    size: &mut SizeCounter,
) -> Result<(), String> {
    let number = row.saturating_add(1);
    if rows.last().is_none_or(|last| last.number != number) {
        size.add_row()?;
        rows.push(Row::new(number, Vec::new()));
    }
    let Some(Row { cells, .. }) = rows.last_mut() else { return Ok(()) };

    let width = column.saturating_add(1);
    size.add_cells(width.saturating_sub(cells.len()), width)?;
    if cells.len() < width {
        cells.resize(width, String::new());
    }
    if let Some(cell) = cells.get_mut(column) {
        *cell = text;
    }
    Ok(())
}

/// Unpacks every part once, since the sizes that an archive states may be untrue.
fn check_unpacked_size(bytes: &[u8]) -> Result<(), String> {
    let mut archive = ZipArchive::new(Cursor::new(bytes)).map_err(unreadable)?;
    let mut left = MOST_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(unreadable)?;
        let size = io::copy(&mut part.take(left + 1), &mut io::sink()).map_err(unreadable)?;
        left = left.checked_sub(size).ok_or_else(too_large)?;
    }
    Ok(())
}

fn text_of(value: &DataRef) -> String {
    let tidy = |text: &str| shortened(text).as_deref().unwrap_or(text).trim().into();
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => tidy(text),
        DataRef::SharedString(text) => tidy(text),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.abs() >= FIRST_ROUNDED => format!("{number:.5E}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(value) => value.to_string(),
        DataRef::DateTime(date) => date_text(date),
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

/// Without the time at midnight, which is how Excel stores a date alone.
fn date_text(date: &ExcelDateTime) -> String {
    let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
    let date = format!("{year:04}-{month:02}-{day:02}");
    let is_midnight = hour == 0 && minute == 0 && second == 0;
    if is_midnight { date } else { format!("{date} {hour:02}:{minute:02}:{second:02}") }
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("This file is not an Excel workbook, or it is damaged ({error}). Save the list as xlsx or CSV.")
}

fn too_large() -> String {
    "This workbook unpacks to more than the limit of 32 MiB. Save the list's sheet alone, or as CSV.".into()
}
