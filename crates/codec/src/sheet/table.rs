//! Rows of text, whatever file they came from.

use crate::csv;

pub(super) const MOST_ROWS: usize = 100_000;
pub(super) const MOST_COLUMNS: usize = 256;
const MOST_CELLS: usize = 2_000_000;

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Table {
    /// The worksheet's name; empty for a file of one table.
    pub name: String,
    /// Without empty ones.
    pub rows: Vec<Row>,
}

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Row {
    /// As a spreadsheet or an editor counts it, from 1.
    pub number: usize,
    pub cells: Vec<String>,
}

impl Row {
    /// Empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }
}

impl Table {
    pub(super) fn of_csv(text: &str) -> Result<Self, String> {
        let (mut table, mut size) = (Self::default(), Size::default());
        for (number, mut cells) in csv::numbered_rows(text) {
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            size.add_row()?;
            size.add_cells(cells.len(), cells.len())?;
            table.rows.push(Row { number, cells });
        }
        Ok(table)
    }

    /// For a file that names its values instead of having columns.
    pub(super) fn with_headings(headings: &[&str], rows: Vec<Row>) -> Result<Self, String> {
        Size { rows: rows.len(), cells: 0 }.check()?;
        let headings = Row { number: 0, cells: headings.iter().map(|&heading| heading.into()).collect() };
        Ok(Self { name: String::new(), rows: [headings].into_iter().chain(rows).collect() })
    }

    pub(super) fn width(&self) -> usize {
        self.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0)
    }
}

/// Counts a file's rows and cells against the limits.
#[derive(Default)]
pub(super) struct Size {
    rows: usize,
    cells: usize,
}

impl Size {
    pub fn add_row(&mut self) -> Result<(), String> {
        self.rows += 1;
        self.check()
    }

    /// `count` more cells, which make their row `width` wide.
    pub fn add_cells(&mut self, count: usize, width: usize) -> Result<(), String> {
        if width > MOST_COLUMNS {
            return Err(format!("This list has more than {MOST_COLUMNS} columns. Remove those not needed."));
        }
        self.cells += count;
        self.check()
    }

    fn check(&self) -> Result<(), String> {
        if self.rows > MOST_ROWS || self.cells > MOST_CELLS {
            return Err("A list may have up to 100,000 rows and 2,000,000 cells. Split this one.".into());
        }
        Ok(())
    }
}
