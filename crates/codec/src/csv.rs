//! CSV as spreadsheets write and read it.

use csv_core::{ReadFieldResult, ReaderBuilder};

/// The two ways in which Excel expects a CSV file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Locale {
    /// `1234.5`, with commas between cells.
    Point,
    /// `1234,5`, with semicolons between cells.
    Comma,
}

/// Builds a file that Excel opens as UTF-8, in which text never becomes a formula.
pub struct Sheet {
    text: String,
    locale: Locale,
    row_started: bool,
}

impl Sheet {
    pub fn new(locale: Locale, headings: &[&str]) -> Self {
        let mut sheet = Self { text: "\u{FEFF}".into(), locale, row_started: false };
        for heading in headings {
            sheet.text(heading);
        }
        sheet.end_row();
        sheet
    }

    fn cell(&mut self, content: &str) -> &mut Self {
        if std::mem::replace(&mut self.row_started, true) {
            self.text.push(if self.locale == Locale::Point { ',' } else { ';' });
        }
        self.text.push_str(content);
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        let formula = text.trim_start().starts_with(['=', '+', '-', '@']) || text.starts_with(['\t', '\r']);
        let guarded = format!("{}{text}", if formula { "'" } else { "" });
        if guarded.contains([',', ';', '"', '\n', '\r', '\t']) {
            self.cell(&format!("\"{}\"", guarded.replace('"', "\"\"")))
        } else {
            self.cell(&guarded)
        }
    }

    pub fn number(&mut self, number: crate::Decimal) -> &mut Self {
        let text = number.to_string();
        self.cell(&if self.locale == Locale::Comma { text.replace('.', ",") } else { text })
    }

    pub fn end_row(&mut self) {
        self.text.push_str("\r\n");
        self.row_started = false;
    }

    pub fn finish(self) -> String {
        self.text
    }
}

/// The rows of a file with commas, semicolons or tabs between cells, trimmed, without empty rows.
pub fn rows(text: &str) -> Vec<Vec<String>> {
    let text = text.trim_start_matches('\u{FEFF}').trim_start_matches("sep=");
    let lines_with =
        |delimiter: &u8| text.split(['\n', '\r']).filter(|line| line.as_bytes().contains(delimiter)).count();
    let delimiter =
        [b',', b';', b'\t'].into_iter().max_by_key(lines_with).filter(|best| lines_with(best) > 0);
    let mut reader = ReaderBuilder::new().delimiter(delimiter.unwrap_or(b',')).build();
    let (mut input, mut buffer) = (text.as_bytes(), [0; 256]);
    let (mut rows, mut row, mut cell) = (Vec::new(), Vec::<String>::new(), Vec::new());
    loop {
        let (result, read, written) = reader.read_field(input, &mut buffer);
        input = input.get(read..).unwrap_or_default();
        cell.extend(buffer.iter().take(written));
        match result {
            ReadFieldResult::End => break,
            ReadFieldResult::Field { record_end } => {
                row.push(
                    String::from_utf8_lossy(&std::mem::take(&mut cell))
                        .trim()
                        .trim_start_matches('\'')
                        .into(),
                );
                if record_end {
                    rows.push(std::mem::take(&mut row));
                }
            }
            ReadFieldResult::InputEmpty | ReadFieldResult::OutputFull => {}
        }
    }
    rows.retain(|row| row.iter().any(|cell| !cell.is_empty()));
    rows
}
