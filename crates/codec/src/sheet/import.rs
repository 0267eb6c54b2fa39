//! A list on its way in.

use super::{
    columns::ColumnMap,
    file,
    items::{self, Fault, Item},
    meaning::{Meaning, Purpose},
    table::Table,
};
use std::cmp::Reverse;

/// A file's tables, with the meaning that each column has been given.
#[derive(Clone, PartialEq)]
pub struct Import {
    pub(super) purpose: Purpose,
    /// There is at least one.
    pub(super) sheets: Vec<MappedTable>,
    /// The index of the sheet that is read.
    pub(super) chosen: usize,
}

/// A table and the meanings of its columns.
#[derive(Clone, PartialEq)]
pub(super) struct MappedTable {
    pub table: Table,
    pub map: ColumnMap,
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
        let mut sheets = Vec::new();
        for mut table in tables {
            if !table.rows.is_empty() {
                let map = ColumnMap::detect(&mut table, purpose);
                sheets.push(MappedTable { table, map });
            }
        }

        let chosen = match sheets.len() {
            0 => return Err("This file is empty.".into()),
            1 => 0,
            _ => most_usable(&sheets, purpose),
        };
        Ok(Self { purpose, sheets, chosen })
    }

    /// Whether Meterscope has written the file. Any other need not be read again as a saved site.
    pub fn is_saved_site(&self) -> bool {
        self.sheets.iter().any(|sheet| sheet.map.is_saved_site)
    }

    /// Turns to another of [`super::Preview::sheets`]. An index past them changes nothing.
    pub fn set_sheet(&mut self, index: usize) {
        if index < self.sheets.len() {
            self.chosen = index;
        }
    }

    /// Gives `column`, counted from 0, one of [`Purpose::meanings`]. The column that had this meaning loses it, unless
    /// several may share it.
    pub fn set_meaning(&mut self, column: usize, meaning: Meaning) {
        let Some(MappedTable { map, .. }) = self.sheets.get_mut(self.chosen) else { return };
        if column >= map.meanings.len() || !self.purpose.meanings().contains(&meaning) {
            return;
        }

        for (index, own) in map.meanings.iter_mut().enumerate() {
            if index == column {
                *own = meaning;
            } else if *own == meaning && !meaning.may_repeat() {
                *own = Meaning::Unused;
            }
        }
        // The user has looked at the columns, so the doubt is settled.
        map.other_id_column = None;
    }

    /// What each usable row says, and all that is not used.
    pub fn items(&self) -> (Vec<Item>, Vec<Fault>) {
        let Some(sheet) = self.sheets.get(self.chosen) else { return Default::default() };
        items::read(&sheet.table, &sheet.map, self.purpose)
    }
}

/// The index of the first of the sheets with the most usable rows. A translated report has its meters twice, and its
/// saved list says more about them.
fn most_usable(sheets: &[MappedTable], purpose: Purpose) -> usize {
    let best = sheets.iter().enumerate().max_by_key(|&(index, sheet)| {
        let (usable, _) = items::read(&sheet.table, &sheet.map, purpose);
        (usable.len(), sheet.map.is_saved_site, Reverse(index))
    });
    best.map_or(0, |(index, _)| index)
}
