//! Tables of text and numbers, to draw or to save.

use crate::language::Language;
use meterscope_codec::{
    DateTime, Decimal,
    csv::{Locale, Sheet},
};

/// One table of a report.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    /// Its heading, and the name of its sheet in a workbook.
    pub title: &'static str,
    /// The heading of each column.
    pub headings: Vec<&'static str>,
    /// Each has one cell for each heading.
    pub rows: Vec<Vec<Cell>>,
    /// Sentences that explain it, to print below it.
    pub notes: Vec<String>,
    pub(super) kind: SectionKind,
    /// For each column, where it stands on paper. Empty if they stand side by side as they are.
    pub(super) positions: Vec<u8>,
}

/// The message of a column's heading, and the column's position on paper. Columns that have one position are printed
/// one below the other.
pub(super) type Column = (&'static str, u8);

/// What a section lists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum SectionKind {
    Meters,
    NoLongerFound,
    NeverFound,
    Unexpected,
    Writes,
    Consumption,
    AllRecords,
}

impl SectionKind {
    pub(super) fn title(self, language: Language) -> &'static str {
        language.text(match self {
            Self::Meters => "section-meters",
            Self::NoLongerFound => "section-no-longer-found",
            Self::NeverFound => "section-never-found",
            Self::Unexpected => "section-unexpected",
            Self::Writes => "section-writes",
            Self::Consumption => "section-consumption",
            Self::AllRecords => "section-all-records",
        })
    }
}

impl Section {
    /// In English, with fixed headings.
    pub(super) fn new(kind: SectionKind, headings: &[&'static str], rows: Vec<Vec<Cell>>) -> Self {
        let title = kind.title(Language::English);
        Self { title, headings: headings.into(), rows, notes: Vec::new(), kind, positions: Vec::new() }
    }

    pub(super) fn in_language(
        language: Language,
        kind: SectionKind,
        columns: &[Column],
        rows: Vec<Vec<Cell>>,
    ) -> Self {
        Self {
            title: kind.title(language),
            headings: columns.iter().map(|&(heading, _)| language.text(heading)).collect(),
            positions: columns.iter().map(|&(_, position)| position).collect(),
            ..Self::new(kind, &[], rows)
        }
    }

    /// Leaves out the columns from `first` on, if all of them are empty.
    pub(super) fn without_empty_columns_from(mut self, first: usize) -> Self {
        if !(first..self.headings.len()).any(|column| self.has_text_in(column)) {
            self.headings.truncate(first);
            for cells in &mut self.rows {
                cells.truncate(first);
            }
        }
        self
    }

    fn has_text_in(&self, column: usize) -> bool {
        self.rows.iter().filter_map(|cells| cells.get(column)).any(|cell| !cell.text.is_empty())
    }

    /// The indices of the columns, in the order in which people read them.
    pub(super) fn reading_order(&self) -> Vec<usize> {
        let mut columns: Vec<usize> = (0..self.headings.len()).collect();
        columns.sort_by_key(|&column| self.positions.get(column));
        columns
    }

    /// The table's columns on paper, each with the indices of the cells that stand in it, one below the other. What is
    /// empty in every row is left out.
    #[doc(hidden)]
    pub fn printed_columns(&self) -> Vec<Vec<usize>> {
        let mut columns = self.reading_order();
        columns.retain(|&column| self.has_text_in(column));
        let position = |column: usize| self.positions.get(column);
        let are_stacked =
            |&one: &usize, &next: &usize| position(one).is_some() && position(one) == position(next);
        columns.chunk_by(are_stacked).map(Vec::from).collect()
    }

    /// `locale` sets the separators.
    pub(super) fn to_csv(&self, locale: Locale) -> String {
        let mut sheet = Sheet::new(locale, &self.headings);
        for cells in &self.rows {
            for cell in cells {
                match cell.number {
                    Some(number) => sheet.number(number),
                    None if cell.kind == CellKind::Code => sheet.code(&cell.text),
                    None => sheet.text(&cell.text),
                };
            }
            sheet.end_row();
        }
        sheet.finish()
    }
}

/// One cell of a [`Section`].
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    /// Empty where there is no value. It may have several lines.
    pub text: String,
    /// How to draw it.
    pub kind: CellKind,
    /// What a spreadsheet gets in place of the text.
    pub(super) number: Option<Decimal>,
    /// What a spreadsheet shows behind that number, where the table has no column for the unit.
    pub(super) unit: String,
    /// What a spreadsheet gets in place of the text of a date.
    pub(super) date: Option<CellDate>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum CellDate {
    Day(DateTime),
    Time(DateTime),
}

/// What a cell holds, which decides how it is aligned and styled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    /// Ordinary words.
    #[default]
    Text,
    /// An ID or an address, which is neither translated nor calculated with.
    Code,
    /// A number, with or without its unit.
    Number,
    /// It needs the reader's attention.
    Warning,
    /// It says that its row is the sum of those above.
    Sum,
}

impl Cell {
    pub(super) fn new(kind: CellKind, text: impl Into<String>) -> Self {
        Self { text: text.into(), kind, ..Self::default() }
    }

    pub(super) fn text(text: impl Into<String>) -> Self {
        Self::new(CellKind::Text, text)
    }

    pub(super) fn code(code: Option<impl ToString>) -> Self {
        Self::new(CellKind::Code, code.map(|code| code.to_string()).unwrap_or_default())
    }

    pub(super) fn number(number: Option<Decimal>) -> Self {
        let text = number.map(|number| number.to_string()).unwrap_or_default();
        Self { number, ..Self::new(CellKind::Number, text) }
    }

    pub(super) fn address(address: Option<u8>) -> Self {
        Self::number(address.map(|address| i128::from(address).into()))
    }

    pub(super) fn time(time: Option<DateTime>) -> Self {
        let text = time.map(|time| time.to_string().replace('T', " "));
        Self { date: time.map(CellDate::Time), ..Self::code(text) }
    }

    /// The day alone.
    pub(super) fn day(time: Option<DateTime>) -> Self {
        let text = time.map(|time| Language::English.date(time));
        Self { date: time.map(CellDate::Day), ..Self::code(text) }
    }
}
