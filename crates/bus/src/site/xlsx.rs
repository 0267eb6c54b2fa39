//! Tables as an Excel workbook.

use super::cell::{Cell, CellKind, Section};
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

/// Excel would round a number of more digits.
const MOST_DIGITS: usize = 15;
const LONGEST_TEXT: usize = 32_000;
const WIDEST_COLUMN: u32 = 400;
const A4: u8 = 9;

pub(super) fn workbook<'a>(sections: impl Iterator<Item = &'a Section>) -> Result<Vec<u8>, XlsxError> {
    let mut workbook = Workbook::new();
    for section in sections {
        fill(workbook.add_worksheet(), section)?;
    }
    workbook.save_to_buffer()
}

fn fill(sheet: &mut Worksheet, section: &Section) -> Result<(), XlsxError> {
    let (bold, as_text) = (Format::new().set_bold(), Format::new().set_num_format("@"));
    sheet.set_name(section.title)?.set_freeze_panes(1, 0)?.set_repeat_rows(0, 0)?;
    sheet.set_paper_size(A4).set_landscape().set_print_fit_to_pages(1, 0);
    sheet.write_row_with_format(0, 0, section.headings.iter().copied(), &bold)?;
    for (row, cells) in (1..).zip(&section.rows) {
        for (column, cell) in (0..).zip(cells).filter(|(_, cell)| !cell.text.is_empty()) {
            let text = || cell.text.replace('\n', ", ").chars().take(LONGEST_TEXT).collect::<String>();
            match (exact_float(cell), cell.kind) {
                (Some(number), _) => sheet.write_number(row, column, number)?,
                (None, CellKind::Warning) => sheet.write_string_with_format(row, column, text(), &bold)?,
                (None, _) => sheet.write_string_with_format(row, column, text(), &as_text)?,
            };
        }
    }
    sheet.set_autofit_max_width(WIDEST_COLUMN).autofit();
    Ok(())
}

/// The float that prints as the cell's number, if there is one.
fn exact_float(cell: &Cell) -> Option<f64> {
    let text = cell.number?.to_string();
    let digits = text.replace(['-', '.'], "").trim_matches('0').len();
    text.parse().ok().filter(|float: &f64| digits <= MOST_DIGITS && float.is_finite())
}
