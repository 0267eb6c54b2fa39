//! A list on its way in.

use super::{
    file,
    items::{self, Fault, Item},
    layout::Layout,
    meaning::{Meaning, Purpose},
    table::Table,
};

/// A file's tables, with the meaning that each column has been given.
#[derive(Clone, PartialEq)]
pub struct Import {
    pub(super) purpose: Purpose,
    pub(super) sheets: Vec<(Table, Layout)>,
    pub(super) chosen: usize,
}

impl Import {
    /// Reads a file of any kind that [`super::tables`] does. Of a workbook, the sheet with most usable rows is chosen.
    pub fn read(bytes: &[u8], purpose: Purpose) -> Result<Self, String> {
        Self::of_tables(file::tables(bytes)?, purpose)
    }

    /// Reads a list that was typed or pasted.
    pub fn of_text(text: &str, purpose: Purpose) -> Result<Self, String> {
        Self::of_tables(vec![file::table_of_text(text)?], purpose)
    }

    fn of_tables(tables: Vec<Table>, purpose: Purpose) -> Result<Self, String> {
        let laid_out = |mut table: Table| {
            let layout = Layout::of(&mut table, purpose);
            (table, layout)
        };
        let sheets: Vec<_> =
            tables.into_iter().filter(|table| !table.rows.is_empty()).map(laid_out).collect();
        let usable = |(table, layout): &(Table, Layout)| items::read(table, layout, purpose).0.len();
        let chosen = match sheets.len() {
            0 => return Err("This file is empty.".into()),
            1 => 0,
            _ => {
                sheets.iter().enumerate().rev().max_by_key(|(_, sheet)| usable(sheet)).map_or(0, |(at, _)| at)
            }
        };
        Ok(Self { purpose, sheets, chosen })
    }

    /// Whether Meterscope has written the file. Any other need not be read again as a saved site.
    pub fn is_saved_site(&self) -> bool {
        self.sheets.iter().any(|(_, layout)| layout.is_own)
    }

    /// Turns to another of [`super::Preview::sheets`].
    pub fn set_sheet(&mut self, index: usize) {
        if index < self.sheets.len() {
            self.chosen = index;
        }
    }

    /// The column that had this meaning loses it, unless several may share it.
    pub fn set_meaning(&mut self, column: usize, meaning: Meaning) {
        let Some((_, layout)) = self.sheets.get_mut(self.chosen) else { return };
        if column >= layout.meanings.len() || !self.purpose.meanings().contains(&meaning) {
            return;
        }
        for (at, own) in layout.meanings.iter_mut().enumerate() {
            if at == column {
                *own = meaning;
            } else if *own == meaning && !meaning.may_repeat() {
                *own = Meaning::Unused;
            }
        }
        layout.rival = None;
    }

    /// What each usable row says, and all that is not used.
    pub fn items(&self) -> (Vec<Item>, Vec<Fault>) {
        let sheet = self.sheets.get(self.chosen);
        sheet.map(|(table, layout)| items::read(table, layout, self.purpose)).unwrap_or_default()
    }
}
