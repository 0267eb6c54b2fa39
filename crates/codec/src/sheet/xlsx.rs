//! Excel workbooks.

use super::table::{Row, Size, Table, cut};
use calamine::{DataRef, Reader, Xlsx};
use std::io::{self, Cursor, Read};
use zip::ZipArchive;

const MOST_UNPACKED: u64 = 32 << 20;
/// Excel keeps 15 digits of a number, and has made up any further ones.
const FIRST_ROUNDED: f64 = 1e15;

pub(super) fn tables(bytes: &[u8]) -> Result<Vec<Table>, String> {
    check_unpacked_size(bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(unreadable)?;
    let (mut tables, mut size, mut text_size) = (Vec::new(), Size::default(), 0);
    for name in workbook.sheet_names() {
        let mut cells = match workbook.worksheet_cells_reader(&name) {
            Err(calamine::XlsxError::NotAWorksheet(_)) => continue,
            other => other.map_err(unreadable)?,
        };
        let mut rows: Vec<Row> = Vec::new();
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let text = text_of(cell.get_value());
            text_size += text.len() as u64 + 1;
            if text_size > MOST_UNPACKED {
                return Err(too_large());
            }
            if !text.is_empty() {
                place(&mut rows, cell.get_position(), text, &mut size)?;
            }
        }
        if !rows.is_empty() {
            tables.push(Table { name, rows });
        }
    }
    Ok(tables)
}

fn place(
    rows: &mut Vec<Row>,
    (row, column): (u32, u32),
    text: String,
    size: &mut Size,
) -> Result<(), String> {
    let (number, width) = ((row as usize).saturating_add(1), (column as usize).saturating_add(1));
    if rows.last().is_none_or(|last| last.number != number) {
        size.add_row()?;
        rows.push(Row::new(number, Vec::new()));
    }
    if let Some(Row { cells, .. }) = rows.last_mut() {
        size.add_cells(width.saturating_sub(cells.len()), width)?;
        cells.resize(width.max(cells.len()), String::new());
        if let Some(cell) = cells.get_mut(width - 1) {
            *cell = text;
        }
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
    let shortened = |text: &str| cut(text).as_deref().unwrap_or(text).trim().into();
    match value {
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => shortened(text),
        DataRef::SharedString(text) => shortened(text),
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) if number.abs() >= FIRST_ROUNDED => format!("{number:.5E}"),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(holds) => holds.to_string(),
        DataRef::DateTime(date) => {
            let (year, month, day, hour, minute, second, _) = date.to_ymd_hms_milli();
            let time = if (hour, minute, second) == (0, 0, 0) {
                String::new()
            } else {
                format!(" {hour:02}:{minute:02}:{second:02}")
            };
            format!("{year:04}-{month:02}-{day:02}{time}")
        }
        DataRef::Error(error) => error.to_string(),
        DataRef::Empty => String::new(),
    }
}

fn unreadable(error: impl std::fmt::Display) -> String {
    format!("This file is no Excel workbook, or a damaged one ({error}). Save the list as xlsx or CSV.")
}

fn too_large() -> String {
    "This workbook unpacks to more than the limit of 32 MiB. Save the list's sheet alone, or as CSV.".into()
}
