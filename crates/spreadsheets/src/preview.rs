//! What the page shows of a table before it is imported.

use meterscope_codec::{
    discover::{Named, Numbering},
    modbus::{Order, Table, ValueType},
};
use serde::{Deserialize, Serialize};

/// The first rows of a table, and what an import would bring. It stays small, however long the table is.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Preview {
    /// The names of a workbook's sheets, where there are several.
    pub sheets: Vec<String>,
    /// The index of the one that is shown.
    pub sheet: usize,
    /// Each heading with its meaning, which is an index in `Purpose::meanings`, or in `ListColumn::ALL` for registers.
    pub columns: Vec<(String, usize)>,
    /// The number of each of the first rows, and the start of each of its cells.
    pub rows: Vec<(usize, Vec<String>)>,
    /// A sentence for each row or cell that is not used. After very many, the last counts the rest.
    pub faults: Vec<String>,
    /// How many meters, keys or registers the table gives.
    pub usable: usize,
    /// Such as "12 meters; 1 row not used."
    pub summary: String,
    /// What to check before going on, if anything.
    pub warning: Option<String>,
    /// Empty but for a list of registers.
    pub registers: Vec<Named>,
    /// How those were read.
    pub assumptions: Assumptions,
}

/// What the user has said of all that a list of registers may leave out. The fields are those of `RegisterList`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Assumptions {
    /// None until the user has said.
    pub numbering: Option<Numbering>,
    /// For rows that name no table.
    pub table: Table,
    /// For rows that name no word order.
    pub order: Order,
    /// For rows whose type is missing or unknown.
    pub value_type: Option<ValueType>,
}
