//! Finds the rows of a CSV file whose cells have slipped to the right, behind a separator within a text.

use super::{
    layout::Layout,
    meaning::Meaning,
    table::{Row, Table},
};

#[derive(Clone, Copy)]
pub(super) struct Width {
    /// Those under the headings, and any beyond them that have a meaning.
    pub columns: usize,
    /// So many cells stand in their columns in any row: those up to the first that may hold a separator.
    pub sure: usize,
    /// Most rows end in a separator, which then means nothing.
    is_padded: bool,
}

impl Width {
    /// None where there are no headings to count, or no separators.
    pub fn of(table: &Table, layout: &Layout) -> Option<Self> {
        let headings = table.rows.get(layout.header?).filter(|headings| headings.separated > 1)?;
        let last_used = layout.meanings.iter().rposition(|meaning| *meaning != Meaning::Unused);
        let columns = headings.separated.max(last_used.map_or(0, |last| last + 1));
        let is_free_text = |meaning: &Meaning| matches!(meaning, Meaning::Label | Meaning::Unused);
        let sure =
            layout.meanings.iter().position(is_free_text).map_or(columns, |text| columns.min(text + 1));
        let rows = table.rows.get(layout.start..)?;
        let padded = rows.iter().filter(|row| row.separated > columns.max(row.cells.len())).count();
        Some(Self { columns, sure, is_padded: 2 * padded > rows.len() })
    }

    pub fn is_exceeded_by(self, row: &Row) -> bool {
        row.separated > self.columns && (row.cells.len() > self.columns || !self.is_padded)
    }
}
