//! A report as an Excel workbook.

use super::{
    cell::{Cell, CellDate, CellKind, Section, SectionKind},
    list::MeterList,
    report::{Report, ReportChoices},
    wording::{Audience, Wording},
    workbook_tables,
};
use crate::language::Language;
use meterscope_codec::{DateTime, Decimal, Options};
use rust_xlsxwriter::{Format, FormatAlign, Workbook, Worksheet, XlsxError};
use std::collections::HashMap;

/// Excel would round a number of more digits.
const MOST_DIGITS: usize = 15;
/// The most that a number format of Excel takes.
const MOST_DECIMALS: usize = 30;
/// In characters. A longer unit is left to a cell of text.
const LONGEST_UNIT: usize = 40;
/// In characters. A cell of Excel holds 32,767.
const LONGEST_TEXT: usize = 32_000;
/// In characters.
const WIDEST_COLUMN: usize = 60;
/// Excel's number for A4 paper.
const A4: u8 = 9;
/// Excel's number format for text, under which an ID keeps its leading zeros.
const TEXT_FORMAT: &str = "@";
/// Excel counts days, and this is its number for 1970-01-01.
const UNIX_EPOCH_DAY: f64 = 25_569.0;
/// Before 1900-03-01, programs disagree on what a day's number means.
const FIRST_SAFE_DAY: f64 = 61.0;
const SECONDS_A_DAY: f64 = 86_400.0;

/// The report on `list` as `choices` say, with the sheet "All records". `options` give the keys and the profiles for
/// that. It needs the feature `spreadsheets`.
pub fn write_workbook(
    list: &MeterList,
    earlier: Option<&MeterList>,
    now: DateTime,
    choices: &ReportChoices,
    options: &Options,
) -> Result<Vec<u8>, String> {
    let report = Report::with_choices(list, earlier, now, choices);
    let records = list.all_records(options);
    if choices.language == Language::English {
        return report.workbook(&report.stored_list, &[records]);
    }

    // The stored list is never translated, so it follows a sheet that is.
    let wording = Wording::new(list, choices.language, Audience::People);
    let title = choices.language.text("section-stored-list");
    let stored_list = Section { title, ..report.stored_list.clone() };
    let records = workbook_tables::translated_records(&wording, records);
    report.workbook(&workbook_tables::meters(&wording), &[stored_list, records])
}

impl Report {
    /// A sheet for each section, with IDs as text and readings as numbers. It needs the feature `spreadsheets`.
    pub fn to_xlsx(&self) -> Result<Vec<u8>, String> {
        self.workbook(&self.stored_list, &[])
    }

    /// `meters` has all that the report's own table of meters has. "All records" must be the last of `appendix`: by
    /// that it is known and skipped when the workbook is opened.
    fn workbook(&self, meters: &Section, appendix: &[Section]) -> Result<Vec<u8>, String> {
        let summary = Section {
            title: self.language.text("section-summary"),
            ..Section::new(meters.kind, &[self.language.text("report-title"), ""], self.fact_cells.clone())
        };
        let others = self.sections.iter().filter(|section| section.kind != SectionKind::Meters);

        let mut writer = SheetWriter { language: self.language, formats: HashMap::new() };
        let mut workbook = Workbook::new();
        let mut sections = [meters, &summary].into_iter().chain(others).chain(appendix);
        let filled = sections.try_for_each(|section| writer.fill(workbook.add_worksheet(), section));
        let file = filled.and_then(|()| workbook.save_to_buffer());
        file.map_err(|error| format!("The workbook could not be written: {error}"))
    }
}

struct SheetWriter {
    language: Language,
    /// By the code of their number format.
    formats: HashMap<String, Format>,
}

impl SheetWriter {
    fn fill(&mut self, sheet: &mut Worksheet, section: &Section) -> Result<(), XlsxError> {
        let bold = Format::new().set_bold().set_num_format(TEXT_FORMAT);
        let as_text = Format::new().set_num_format(TEXT_FORMAT);

        sheet.set_name(section.title)?;
        // The headings stay in view on screen, and are printed on each page.
        sheet.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
        // One page wide, and as many long as it takes.
        sheet.set_paper_size(A4).set_landscape().set_print_fit_to_pages(1, 0);

        for (column, index) in (0..).zip(section.reading_order()) {
            let heading = section.headings.get(index).copied().unwrap_or_default();
            sheet.write_string_with_format(0, column, heading, &bold)?;
            let mut width = heading.chars().count();

            for (row, cells) in (1..).zip(&section.rows) {
                let Some(cell) = cells.get(index).filter(|cell| !cell.text.is_empty()) else { continue };
                if let Some(value) = self.value_of(cell) {
                    width = width.max(value.width);
                    sheet.write_number_with_format(
                        row,
                        column,
                        value.number,
                        self.format(value.format, cell),
                    )?;
                    continue;
                }
                let text: String = cell.text.replace('\n', ", ").chars().take(LONGEST_TEXT).collect();
                width = width.max(text.chars().count());
                let is_marked = matches!(cell.kind, CellKind::Warning | CellKind::Sum);
                sheet.write_string_with_format(
                    row,
                    column,
                    text,
                    if is_marked { &bold } else { &as_text },
                )?;
            }
            // Autofit knows nothing of number formats, and a number that does not fit is shown as "###".
            sheet.set_column_width(column, width.min(WIDEST_COLUMN) as f64 + 2.0)?;
        }
        Ok(())
    }

    fn format(&mut self, code: String, cell: &Cell) -> &Format {
        let align = if cell.date.is_some() { FormatAlign::Left } else { FormatAlign::General };
        self.formats
            .entry(code)
            .or_insert_with_key(|code| Format::new().set_num_format(code).set_align(align))
    }

    /// None for text, and for what a spreadsheet could not hold exactly.
    fn value_of(&self, cell: &Cell) -> Option<SheetValue> {
        if let Some(date) = cell.date {
            return self.date_value(date);
        }
        let number = cell.number?;
        let decimals = usize::from(number.exponent().min(0).unsigned_abs());
        let is_plain_unit = cell.unit.chars().count() <= LONGEST_UNIT && !cell.unit.contains(['"', '\\']);
        if decimals > MOST_DECIMALS || !is_plain_unit {
            return None;
        }

        // A spreadsheet shows the comma and the point of a format as its own locale has them.
        let mut format = String::from("#,##0");
        if decimals > 0 {
            format = format!("{format}.{}", "0".repeat(decimals));
        }
        if !cell.unit.is_empty() {
            format = format!("{format}\" {}\"", cell.unit);
        }
        let width = self.language.number(number).len() + cell.unit.len();
        Some(SheetValue { number: exact_float(number)?, format, width })
    }

    fn date_value(&self, date: CellDate) -> Option<SheetValue> {
        let day_format = match self.language {
            Language::English => "yyyy\\-mm\\-dd",
            Language::German => "dd\\.mm\\.yyyy",
        };
        let day_number = |time: DateTime| UNIX_EPOCH_DAY + time.to_unix() as f64 / SECONDS_A_DAY;
        let (number, format) = match date {
            CellDate::Day(day) => (day_number(day).floor(), day_format.to_string()),
            CellDate::Time(time) => (day_number(time), format!("{day_format} hh:mm")),
        };
        (number >= FIRST_SAFE_DAY).then_some(SheetValue { number, width: format.len(), format })
    }
}

/// A number or a date, as a spreadsheet holds it.
struct SheetValue {
    number: f64,
    format: String,
    /// In characters, as it is shown.
    width: usize,
}

/// The float that prints as `number`, if there is one.
fn exact_float(number: Decimal) -> Option<f64> {
    let text = number.to_string();
    let significant_digits = text.replace(['-', '.'], "").trim_matches('0').len();
    if significant_digits > MOST_DIGITS {
        return None;
    }
    text.parse().ok().filter(|float: &f64| float.is_finite())
}
