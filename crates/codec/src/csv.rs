//! CSV as spreadsheets write and read it.

use ::csv::{ReaderBuilder, StringRecord, Terminator, Writer, WriterBuilder};
use std::{borrow::Cow, collections::HashMap};

/// The later of two that fit equally well is taken, since text holds commas more often than tabs.
const SEPARATORS: [u8; 4] = [b',', b'|', b';', b'\t'];
/// The rows by which the separator is chosen.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 64 << 10;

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
    /// It writes to memory, with rows of any length, and so cannot fail.
    writer: Writer<Vec<u8>>,
    locale: Locale,
    /// What each cell of text goes through first.
    pub(crate) clean: fn(&str) -> Cow<'_, str>,
}

impl Sheet {
    pub fn new(locale: Locale, headings: &[&str]) -> Self {
        let mut sheet = Self::starting_with("\u{FEFF}", locale);
        for heading in headings {
            sheet.text(heading);
        }
        sheet.end_row();
        sheet
    }

    fn starting_with(start: &str, locale: Locale) -> Self {
        let writer = WriterBuilder::new()
            .delimiter(if locale == Locale::Point { b',' } else { b';' })
            .terminator(Terminator::CRLF)
            .flexible(true)
            .from_writer(start.into());
        Self { writer, locale, clean: |text| text.into() }
    }

    fn cell(&mut self, content: &str) -> &mut Self {
        self.writer.write_field(content).ok();
        self
    }

    pub fn text(&mut self, text: &str) -> &mut Self {
        let text = (self.clean)(text);
        if needs_guard(&text) { self.cell(&format!("'{text}")) } else { self.cell(&text) }
    }

    pub fn number(&mut self, number: crate::Decimal) -> &mut Self {
        let text = number.to_string();
        self.cell(&if self.locale == Locale::Comma { text.replace('.', ",") } else { text })
    }

    pub fn end_row(&mut self) {
        self.writer.write_record(None::<&[u8]>).ok();
        self.writer.flush().ok();
    }

    /// In bytes, up to the last whole row.
    pub(crate) fn size(&self) -> usize {
        self.writer.get_ref().len()
    }

    /// The rows since the last call, without the mark that Excel needs at the start of a file.
    pub(crate) fn take_rows(&mut self) -> String {
        let empty = Self { clean: self.clean, ..Self::starting_with("", self.locale) };
        let written = std::mem::replace(self, empty).finish();
        written.trim_start_matches('\u{FEFF}').into()
    }

    pub fn finish(self) -> String {
        self.writer.into_inner().ok().and_then(|bytes| String::from_utf8(bytes).ok()).unwrap_or_default()
    }
}

/// A spreadsheet may run it as a formula, or it starts like the guard itself.
fn needs_guard(text: &str) -> bool {
    text.trim_start().starts_with(['=', '+', '-', '@', '\'']) || text.starts_with(['\t', '\r'])
}

/// The rows of a file with commas, semicolons, tabs or bars between cells, trimmed, without empty rows.
pub fn rows(text: &str) -> Vec<Vec<String>> {
    numbered_rows(text).map(|(_, cells)| cells).collect()
}

/// [`rows`], each with the number of the line where it starts.
pub(crate) fn numbered_rows(text: &str) -> impl Iterator<Item = (usize, Vec<String>)> {
    let text = text.trim_start_matches('\u{FEFF}');
    let (separator, text) = match text.strip_prefix("sep=").and_then(|rest| rest.split_at_checked(1)) {
        Some((stated, rest)) => (stated.bytes().next(), rest),
        None => (likeliest_separator(text), text),
    };
    let separator = separator.unwrap_or(b',');
    // A quote that is never closed would swallow all rows after it.
    let has_open_quote = text.matches('"').count() % 2 == 1
        && records(text, separator, true).any(|record| record.as_slice().contains(['\n', '\r']));
    let (mut line, mut counted) = (1, 0);
    let numbered = records(text, separator, !has_open_quote).map(move |record| {
        let end_of_last = record.position().map_or(counted, |position| position.byte() as usize);
        let rest = text.get(end_of_last..).unwrap_or_default();
        let start = text.len() - rest.trim_start_matches(['\n', '\r']).len();
        let passed = text.get(counted..start).unwrap_or_default();
        line += passed.matches(['\n', '\r']).count() - passed.matches("\r\n").count();
        counted = start;
        (line, record.iter().map(unguarded).collect::<Vec<String>>())
    });
    numbered.filter(|(_, cells)| cells.iter().any(|cell| !cell.is_empty()))
}

fn records(text: &str, separator: u8, quoting: bool) -> impl Iterator<Item = StringRecord> {
    let mut builder = ReaderBuilder::new();
    builder.delimiter(separator).quoting(quoting).has_headers(false).flexible(true);
    builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok)
}

fn likeliest_separator(text: &str) -> Option<u8> {
    let end = (0..=SAMPLE_BYTES).rev().find(|&end| text.is_char_boundary(end));
    let sample = end.and_then(|end| text.get(..end)).unwrap_or(text);
    SEPARATORS.into_iter().max_by_key(|&separator| fit(sample, separator))
}

/// How many rows the separator splits, and how many of those into the same number of cells.
fn fit(text: &str, separator: u8) -> (usize, usize) {
    let mut rows_of_width: HashMap<usize, usize> = HashMap::new();
    for record in records(text, separator, true).take(SAMPLE_ROWS).filter(|record| record.len() > 1) {
        *rows_of_width.entry(record.len()).or_default() += 1;
    }
    (rows_of_width.values().sum(), rows_of_width.into_values().max().unwrap_or(0))
}

/// Without what keeps a spreadsheet from reading it as a number or a formula: `'007` or `="007"`.
fn unguarded(cell: &str) -> String {
    // Nearly every cell is plain, and a list may have millions.
    if let [b'0'..=b'9' | b'A'..=b'z', .., b'!'..=b'~'] | [b'0'..=b'9' | b'A'..=b'z'] | [] = cell.as_bytes() {
        return cell.into();
    }
    let cell = cell.trim();
    let quoted =
        cell.strip_prefix('=').unwrap_or(cell).strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
    // Before a word the apostrophe is part of it, as in `'t Zand`.
    let guarded = cell.strip_prefix('\'').filter(|rest| needs_guard(rest) || may_be_number(rest));
    quoted.filter(|inner| !inner.contains('"')).or(guarded).unwrap_or(cell).into()
}

/// Also in hex, or as a date.
fn may_be_number(text: &str) -> bool {
    text.chars().all(|c| c.is_ascii_hexdigit() || !c.is_alphabetic() || matches!(c, 'x' | 'X' | 'h' | 'H'))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_keep_the_numbers_of_their_lines() {
        for end in ["\n", "\r\n", "\r"] {
            let text =
                ["Title, with a comma", "", "a;b", "", "", "=\"01\";'-x", "\"2\n3\";4", "5;6"].join(end);
            let rows: Vec<_> =
                numbered_rows(&text).map(|(line, cells)| format!("{line}:{}", cells.join("/"))).collect();
            assert_eq!(rows, ["1:Title, with a comma", "3:a/b", "6:01/-x", "7:2\n3/4", "9:5/6"]);
        }
    }

    #[test]
    fn an_open_quote_swallows_no_row() {
        assert_eq!(rows("1,\"Loft\n2,Hall\n3,Shed").len(), 3);
        assert_eq!(rows("sep=:\n1:a,b"), [["1", "a,b"]]);
    }
}
