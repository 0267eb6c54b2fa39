//! Rows of text, whatever file they came from.

use crate::csv;

pub(super) const MOST_ROWS: usize = 100_000;
pub(super) const MOST_COLUMNS: usize = 256;
const MOST_CELLS: usize = 2_000_000;
/// In characters. No list needs more, and many cells of a workbook may share one text.
const LONGEST_CELL: usize = 1000;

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
    /// How many cells its separators make, with the empty ones at its end. 0 where a file has no separators.
    pub(super) separated: usize,
}

/// The start of a text that is too long for a cell, marked as cut.
pub(super) fn cut(text: &str) -> Option<String> {
    if text.len() <= LONGEST_CELL {
        return None;
    }
    let (end, _) = text.char_indices().nth(LONGEST_CELL)?;
    Some(format!("{}…", text.get(..end)?))
}

impl Row {
    pub(super) fn new(number: usize, cells: Vec<String>) -> Self {
        Self { number, cells, separated: 0 }
    }

    pub(super) fn has_cut_cell(&self) -> bool {
        self.cells.iter().any(|cell| cut(cell).is_some())
    }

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
            let separated = cells.len();
            cells.truncate(cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1));
            size.add_row()?;
            size.add_cells(cells.len(), cells.len())?;
            for cell in &mut cells {
                if let Some(start) = cut(cell) {
                    *cell = start;
                }
            }
            table.rows.push(Row { number, cells, separated });
        }
        Ok(table)
    }

    /// For a file that names its values instead of having columns.
    pub(super) fn with_headings(headings: &[&str], rows: Vec<Row>) -> Result<Self, String> {
        Size { rows: rows.len(), cells: 0 }.check()?;
        let headings = Row::new(0, headings.iter().map(|&heading| heading.into()).collect());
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
