//! Tables of text and numbers, to draw or to save.

use meterscope_codec::{DateTime, Decimal};

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Section {
    pub title: &'static str,
    pub headings: Vec<&'static str>,
    pub rows: Vec<Vec<Cell>>,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Cell {
    pub text: String,
    pub kind: CellKind,
    /// What a spreadsheet gets in place of the text.
    pub(super) number: Option<Decimal>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum CellKind {
    #[default]
    Text,
    /// An ID or an address, which is neither translated nor calculated with.
    Code,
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
