//! Tables of text and numbers, to draw or to save.

use meterscope_codec::{DateTime, Decimal};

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
    pub(super) kind: SectionKind,
}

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
    fn title(self) -> &'static str {
        match self {
            Self::Meters => "Meters",
            Self::NoLongerFound => "No longer found",
            Self::NeverFound => "Expected, not found",
            Self::Unexpected => "Found, not expected",
            Self::Writes => "Writes",
            Self::Consumption => "Consumption",
            Self::AllRecords => "All records",
        }
    }
}

impl Section {
    pub(super) fn new(kind: SectionKind, headings: &[&'static str], rows: Vec<Vec<Cell>>) -> Self {
        Self { title: kind.title(), headings: headings.into(), rows, kind }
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
}

impl Cell {
    pub(super) fn new(kind: CellKind, text: impl Into<String>) -> Self {
        Self { text: text.into(), kind, number: None }
    }

    pub(super) fn text(text: impl Into<String>) -> Self {
        Self::new(CellKind::Text, text)
    }

    pub(super) fn code(code: Option<impl ToString>) -> Self {
        Self::new(CellKind::Code, code.map(|code| code.to_string()).unwrap_or_default())
    }

    pub(super) fn number(number: Option<Decimal>) -> Self {
        Self {
            text: number.map(|number| number.to_string()).unwrap_or_default(),
            kind: CellKind::Number,
            number,
        }
    }

    pub(super) fn time(time: Option<DateTime>) -> Self {
        Self::code(time.map(|time| time.to_string().replace('T', " ")))
    }
}
