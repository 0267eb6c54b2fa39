//! A table whose columns the user is checking.

use crate::{
    message::Change,
    preview::{Assumptions, Preview},
};
use meterscope_codec::{
    discover::{ListColumn, RegisterList},
    sheet::{Import, Purpose},
};

/// As many as a site has meters. A table of 100,000 bad rows would keep the page busy with reading their faults.
const MOST_FAULTS: usize = 5000;
/// In characters. The page has room for fewer, and would lay out the rest for nothing.
const LONGEST_SHOWN_CELL: usize = 60;

pub(crate) enum OpenTable {
    /// Of meters or keys.
    List(Import, Purpose),
    Registers(RegisterList),
}

impl OpenTable {
    /// A change that does not apply to this table is ignored.
    pub fn change(&mut self, change: Change) {
        match self {
            Self::List(import, purpose) => change_list(import, *purpose, change),
            Self::Registers(list) => change_registers(list, change),
        }
    }

    pub fn preview(&self) -> Preview {
        let mut preview = match self {
            Self::List(import, _) => preview_of_list(import),
            Self::Registers(list) => preview_of_registers(list),
        };
        limit_faults(&mut preview.faults);
        for cell in preview.rows.iter_mut().flat_map(|(_, cells)| cells) {
            shorten(cell);
        }
        for (heading, _) in &mut preview.columns {
            shorten(heading);
        }
        preview
    }
}

fn change_list(import: &mut Import, purpose: Purpose, change: Change) {
    match change {
        Change::Sheet(index) => import.set_sheet(index),
        Change::Meaning { column, meaning } => {
            if let Some(&meaning) = purpose.meanings().get(meaning) {
                import.set_meaning(column, meaning);
            }
        }
        Change::Numbering(_) | Change::Table(_) | Change::Order(_) | Change::ValueType(_) => {}
    }
}

fn change_registers(list: &mut RegisterList, change: Change) {
    match change {
        Change::Sheet(index) => list.set_sheet(index),
        Change::Meaning { column, meaning } => {
            if let Some(&meaning) = ListColumn::ALL.get(meaning) {
                list.set_column(column, meaning);
            }
        }
        Change::Numbering(numbering) => list.numbering = numbering,
        Change::Table(table) => list.table = table,
        Change::Order(order) => list.order = order,
        Change::ValueType(value_type) => list.value_type = value_type,
    }
}

fn preview_of_list(import: &Import) -> Preview {
    let whole = import.preview();
    let columns = whole.columns.into_iter();
    Preview {
        sheets: whole.sheets,
        sheet: whole.sheet,
        columns: columns.map(|column| (column.heading, index_in(whole.choices, column.meaning))).collect(),
        rows: whole.rows.into_iter().map(|row| (row.number, row.cells)).collect(),
        faults: whole.faults.into_iter().map(|fault| fault.message).collect(),
        usable: whole.usable,
        summary: whole.summary,
        warning: whole.warning,
        ..Preview::default()
    }
}

fn preview_of_registers(list: &RegisterList) -> Preview {
    let whole = list.preview();
    let columns = whole.columns.into_iter();
    Preview {
        sheets: whole.sheets,
        sheet: whole.sheet,
        columns: columns.map(|(heading, meaning)| (heading, index_in(ListColumn::ALL, meaning))).collect(),
        rows: whole.rows,
        faults: whole.faults,
        usable: whole.registers.len(),
        summary: whole.summary,
        warning: None,
        registers: whole.registers,
        assumptions: Assumptions {
            numbering: list.numbering,
            table: list.table,
            order: list.order,
            value_type: list.value_type,
        },
    }
}

fn index_in<T: PartialEq>(meanings: &[T], meaning: T) -> usize {
    meanings.iter().position(|known| *known == meaning).unwrap_or(0)
}

fn limit_faults(faults: &mut Vec<String>) {
    let rest = faults.len().saturating_sub(MOST_FAULTS);
    if rest > 0 {
        faults.truncate(MOST_FAULTS);
        faults.push(format!("And {rest} more."));
    }
}

fn shorten(cell: &mut String) {
    if let Some((end, _)) = cell.char_indices().nth(LONGEST_SHOWN_CELL) {
        cell.truncate(end);
        cell.push('…');
    }
}
