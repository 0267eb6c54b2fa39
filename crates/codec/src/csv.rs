//! CSV as spreadsheets write and read it.

use ::csv::{ReaderBuilder, StringRecord, Terminator, Writer, WriterBuilder};
use serde::{Deserialize, Serialize};
use std::{borrow::Cow, collections::HashMap};

/// The later of two that fit equally well is taken, since text holds commas more often than tabs.
const SEPARATORS: [u8; 4] = [b',', b'|', b';', b'\t'];
/// The separator is chosen by so many rows, within so many bytes.
const SAMPLE_ROWS: usize = 200;
const SAMPLE_BYTES: usize = 64 << 10;
/// Without it at the start of a file, Excel does not read UTF-8.
const BYTE_ORDER_MARK: &str = "\u{FEFF}";
/// A file may name its separator in a first line such as `sep=;`.
const SEPARATOR_STATEMENT: &str = "sep=";
const LINE_BREAKS: [char; 2] = ['\n', '\r'];

/// The two ways in which Excel expects a CSV file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Locale {
    /// `1234.5`, with commas between cells.
    Point,
    /// `1234,5`, with semicolons between cells.
    Comma,
}

impl Locale {
    fn separator(self) -> u8 {
        match self {
            Self::Point => b',',
            Self::Comma => b';',
        }
    }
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
    /// Begins a file with its row of headings.
    pub fn new(locale: Locale, headings: &[&str]) -> Self {
        let mut sheet = Self::starting_with(BYTE_ORDER_MARK, locale);
        for heading in headings {
            sheet.text(heading);
        }
        sheet.end_row();
        sheet
    }

    fn starting_with(start: &str, locale: Locale) -> Self {
        let writer = WriterBuilder::new()
            .delimiter(locale.separator())
            .terminator(Terminator::CRLF)
            .flexible(true)
            .from_writer(start.into());
        Self { writer, locale, clean: |text| text.into() }
    }

    fn cell(&mut self, content: &str) -> &mut Self {
        self.writer.write_field(content).ok();
        self
    }

    /// Adds a cell of text. One that a spreadsheet might run as a formula gets an apostrophe before it.
    pub fn text(&mut self, text: &str) -> &mut Self {
        let text = (self.clean)(text);
        if needs_guard(&text) { self.cell(&format!("'{text}")) } else { self.cell(&text) }
    }

    /// Adds an ID as text. A spreadsheet would make a number of `00120034` or `1234E056`, even in quotes, so such an
    /// ID is written as `="00120034"`.
    #[doc(hidden)]
    pub fn code(&mut self, code: &str) -> &mut Self {
        let cleaned = (self.clean)(code);
        if reads_as_number(&cleaned) { self.cell(&format!("=\"{cleaned}\"")) } else { self.text(code) }
    }

    /// Adds a cell with the exact number, and the locale's decimal separator.
    pub fn number(&mut self, number: crate::Decimal) -> &mut Self {
        let text = number.to_string();
        match self.locale {
            Locale::Point => self.cell(&text),
            Locale::Comma => self.cell(&text.replace('.', ",")),
        }
    }

    /// Ends the row. The next cell begins another.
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
        written.trim_start_matches(BYTE_ORDER_MARK).into()
    }

    /// The file's text.
    pub fn finish(self) -> String {
        let bytes = self.writer.into_inner().unwrap_or_default();
        String::from_utf8(bytes).unwrap_or_default()
    }
}

/// Digits, with or without a power of ten behind them.
fn reads_as_number(text: &str) -> bool {
    text.splitn(2, ['E', 'e']).all(|part| !part.is_empty() && part.bytes().all(|byte| byte.is_ascii_digit()))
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
    let (separator, text) = separator_and_rows(text.trim_start_matches(BYTE_ORDER_MARK));
    // A quote that is never closed would swallow all rows after it.
    let quotes = if has_open_quote(text, separator) { Quotes::AreText } else { Quotes::EncloseCells };

    let mut lines = LineCounter { text, line: 1, counted: 0 };
    let mut records = records(text, separator, quotes);
    std::iter::from_fn(move || {
        loop {
            let record = records.next()?;
            let line = lines.advance_to(&record);
            let cells: Vec<String> = record.iter().map(unguarded).collect();
            if cells.iter().any(|cell| !cell.is_empty()) {
                return Some((line, cells));
            }
        }
    })
}

/// The separator, and `text` without the statement of it.
fn separator_and_rows(text: &str) -> (u8, &str) {
    if let Some(rest) = text.strip_prefix(SEPARATOR_STATEMENT)
        && let Some((stated, rows)) = rest.split_at_checked(1)
        && let Some(separator) = stated.bytes().next()
    {
        return (separator, rows);
    }
    (likeliest_separator(text), text)
}

/// Whether the quotes do not pair up, and one of them takes in a line break.
fn has_open_quote(text: &str, separator: u8) -> bool {
    let are_paired = text.matches('"').count().is_multiple_of(2);
    !are_paired
        && records(text, separator, Quotes::EncloseCells)
            .any(|record| record.as_slice().contains(LINE_BREAKS))
}

/// Numbers lines as an editor does, whether they end in LF, CR or both.
struct LineCounter<'a> {
    text: &'a str,
    line: usize,
    /// The bytes whose line breaks are counted.
    counted: usize,
}

impl LineCounter<'_> {
    /// The line in which `record` starts.
    fn advance_to(&mut self, record: &StringRecord) -> usize {
        // A record's position is the end of the one before, so empty lines may follow it.
        let position = record.position().map_or(self.counted, |position| position.byte() as usize);
        let rest = self.text.get(position..).unwrap_or_default();
        let start = self.text.len() - rest.trim_start_matches(LINE_BREAKS).len();

        let passed = self.text.get(self.counted..start).unwrap_or_default();
        self.line += passed.matches(LINE_BREAKS).count() - passed.matches("\r\n").count();
        self.counted = start;
        self.line
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Quotes {
    EncloseCells,
    AreText,
}

fn records(text: &str, separator: u8, quotes: Quotes) -> impl Iterator<Item = StringRecord> {
    let reader = ReaderBuilder::new()
        .delimiter(separator)
        .quoting(quotes == Quotes::EncloseCells)
        .has_headers(false)
        .flexible(true)
        .from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok)
}

fn likeliest_separator(text: &str) -> u8 {
    let end = (0..=SAMPLE_BYTES).rev().find(|&end| text.is_char_boundary(end));
    let sample = end.and_then(|end| text.get(..end)).unwrap_or(text);
    SEPARATORS.into_iter().max_by_key(|&separator| SeparatorFit::of(separator, sample)).unwrap_or(b',')
}

/// How well a separator suits a text. The first field counts more.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct SeparatorFit {
    split_rows: usize,
    /// The most of those that have the same number of cells.
    rows_of_one_width: usize,
}

impl SeparatorFit {
    fn of(separator: u8, text: &str) -> Self {
        let mut rows_by_width: HashMap<usize, usize> = HashMap::new();
        for record in records(text, separator, Quotes::EncloseCells).take(SAMPLE_ROWS) {
            if record.len() > 1 {
                *rows_by_width.entry(record.len()).or_default() += 1;
            }
        }
        Self {
            split_rows: rows_by_width.values().sum(),
            rows_of_one_width: rows_by_width.into_values().max().unwrap_or(0),
        }
    }
}

/// Without what keeps a spreadsheet from reading it as a number or a formula: `'007` or `="007"`.
fn unguarded(cell: &str) -> String {
    // Nearly every cell is plain, and a list may have millions.
    if is_surely_plain(cell) {
        return cell.into();
    }
    let cell = cell.trim();

    let after_equals_sign = cell.strip_prefix('=').unwrap_or(cell);
    if let Some(rest) = after_equals_sign.strip_prefix('"')
        && let Some(quoted) = rest.strip_suffix('"')
        && !quoted.contains('"')
    {
        return quoted.into();
    }

    // Before a word the apostrophe is part of it, as in `'t Zand`.
    if let Some(guarded) = cell.strip_prefix('\'')
        && (needs_guard(guarded) || may_be_number(guarded))
    {
        return guarded.into();
    }
    cell.into()
}

/// Whether its first and last bytes show that it has no guard and no space around it.
fn is_surely_plain(cell: &str) -> bool {
    let starts_plain = cell.bytes().next().is_none_or(|first| matches!(first, b'0'..=b'9' | b'A'..=b'z'));
    let ends_plain = cell.bytes().next_back().is_none_or(|last| last.is_ascii_graphic());
    starts_plain && ends_plain
}

/// Also in hex, or as a date.
fn may_be_number(text: &str) -> bool {
    let is_hex_mark = |c: char| matches!(c, 'x' | 'X' | 'h' | 'H');
    text.chars().all(|c| !c.is_alphabetic() || c.is_ascii_hexdigit() || is_hex_mark(c))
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
    fn an_id_stays_text_and_never_becomes_another_formula() {
        let codes = ["00120034", "1234E056", "1234ABCD", "=1+1", "1\"&2"];
        let mut sheet = Sheet::starting_with("", Locale::Comma);
        for code in codes {
            sheet.code(code);
        }
        sheet.end_row();
        let text = sheet.finish();
        assert_eq!(text.trim_end(), r#""=""00120034""";"=""1234E056""";1234ABCD;'=1+1;"1""&2""#);
        assert_eq!(rows(&text), [codes]);
    }

    #[test]
    fn an_open_quote_swallows_no_row() {
        assert_eq!(rows("1,\"Loft\n2,Hall\n3,Shed").len(), 3);
        assert_eq!(rows("sep=:\n1:a,b"), [["1", "a,b"]]);
    }
}
