//! Reads the rows of a table by the meanings of its columns.

use super::{
    cells,
    key_file::WRAPPED,
    layout::{Layout, holds_data, port_in},
    meaning::{Meaning, Purpose},
    table::{Row, Table},
    width::Width,
};
use crate::{Identity, Key, keys::Owner, words::count};
use std::{collections::BTreeMap, fmt};

const LONGEST_QUOTE: usize = 40;

/// What one row says.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Item {
    pub row: usize,
    /// With wildcards where the row gives only the ID.
    pub identity: Option<Identity>,
    pub primary: Option<u8>,
    pub unit: Option<u8>,
    pub label: String,
    pub keys: Vec<Key>,
}

/// A row that is not used, or a cell that is not.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Fault {
    pub row: usize,
    /// The cell at fault, if one is.
    pub column: Option<usize>,
    /// The rest of the row is used.
    pub is_partial: bool,
    /// A sentence that names the row. It never repeats a key.
    pub message: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

pub(super) fn read(table: &Table, layout: &Layout, purpose: Purpose) -> (Vec<Item>, Vec<Fault>) {
    let headings = layout.header.and_then(|at| table.rows.get(at));
    let used = layout.meanings.iter().copied().enumerate().filter(|(_, meaning)| *meaning != Meaning::Unused);
    let mut reader = Reader {
        layout,
        used: used.collect(),
        width: Width::of(table, layout),
        faults: Vec::new(),
        first_rows: BTreeMap::new(),
    };
    let mut items = Vec::new();
    for (index, row) in table.rows.iter().enumerate() {
        if index < layout.start {
            if holds_data(row) {
                reader.refuse(row, None, "stands above the headings, and is taken for a title");
            }
        } else if headings.is_none_or(|headings| headings.cells != row.cells) {
            items.extend(match purpose {
                Purpose::Meters => reader.meter(row),
                Purpose::Keys => reader.keys(row),
            });
        }
    }
    (items, reader.faults)
}

struct Reader<'a> {
    layout: &'a Layout,
    /// Looked up for every row, so without the many that a wide list does not need.
    used: Vec<(usize, Meaning)>,
    width: Option<Width>,
    faults: Vec<Fault>,
    /// Where each meter first stood, by its identity or its unit.
    first_rows: BTreeMap<(Option<Identity>, Option<u8>), usize>,
}

impl Reader<'_> {
    fn note(&mut self, row: &Row, column: Option<usize>, is_partial: bool, what: &str) {
        let message = format!("Row {} {what}.", row.number);
        self.faults.push(Fault { row: row.number, column, is_partial, message });
    }

    fn refuse(&mut self, row: &Row, column: Option<usize>, what: &str) -> Option<Item> {
        self.note(row, column, false, what);
        None
    }

    fn columns(&self, meaning: Meaning) -> impl Iterator<Item = usize> {
        self.used.iter().filter(move |(_, own)| *own == meaning).map(|&(column, _)| column)
    }

    fn cell<'a>(&self, row: &'a Row, meaning: Meaning) -> Option<(usize, &'a str)> {
        let column = self.columns(meaning).next()?;
        Some((column, row.cell(column))).filter(|(_, cell)| !cell.is_empty())
    }

    fn address(&mut self, row: &Row, meaning: Meaning) -> Option<u8> {
        let (column, cell) = self.cell(row, meaning)?;
        let (address, wanted) = match meaning {
            Meaning::Unit => (cells::unit(cell), "Modbus unit (1 to 255)"),
            _ => (cells::primary(cell), "primary address (0 to 250)"),
        };
        if address.is_none() {
            self.note(row, Some(column), true, &format!("has {}, which is no {wanted}", quoted(cell)));
        }
        address
    }

    fn meter(&mut self, row: &Row) -> Option<Item> {
        let Some(width) = self.width.filter(|width| width.is_exceeded_by(row)) else {
            return self.meter_of(row);
        };
        let what = format!("has {} cells under {}", row.separated, count(width.columns, "heading"));
        let advice = "put a text that holds the separator in quotes, or give each column a heading";
        let mut sure = row.clone();
        sure.cells.truncate(width.sure);
        if self.cell(&sure, Meaning::Id).or(self.cell(&sure, Meaning::Unit)).is_none() {
            return self.refuse(row, None, &format!("{what}, so its ID is not sure: {advice}"));
        }
        let item = self.meter_of(&sure)?;
        self.note(
            row,
            Some(width.sure),
            true,
            &format!("{what}, so only the first {} are used: {advice}", width.sure),
        );
        Some(item)
    }

    fn meter_of(&mut self, row: &Row) -> Option<Item> {
        let identity = match self.cell(row, Meaning::Id).map(|(at, cell)| (at, cell, cells::identity(cell))) {
            Some((column, cell, Err(why))) => {
                return self.refuse(row, Some(column), &format!("has {} for its ID: {why}", quoted(cell)));
            }
            other => other.and_then(|(.., identity)| identity.ok()),
        };
        let (primary, unit) = (self.address(row, Meaning::Primary), self.address(row, Meaning::Unit));
        let unit = unit.filter(|_| identity.is_none());
        if identity.is_some() || unit.is_some() {
            let first = *self.first_rows.entry((identity, unit)).or_insert(row.number);
            if first != row.number {
                return self.refuse(row, None, &format!("names the same meter as row {first}"));
            }
        } else if !self.layout.is_own || primary.is_none() {
            // Only in our own lists does a primary address alone name a meter.
            let start = quoted(row.filled().next().unwrap_or_default());
            let column = self.columns(Meaning::Id).next();
            return self.refuse(row, column, &format!("({start}) has no meter ID"));
        }
        let places = self.columns(Meaning::Label).map(|column| row.cell(column));
        let label = places.filter(|cell| !cell.is_empty()).collect::<Vec<_>>().join(", ");
        Some(Item { row: row.number, identity, primary, unit, label, keys: Vec::new() })
    }

    fn keys(&mut self, row: &Row) -> Option<Item> {
        let port = port_in(row);
        let is_typed = self.layout.header.is_none();
        let may_be_key = |at: &usize| cells::may_be_key(row.cell(*at));
        let mut columns: Vec<usize> = self.columns(Meaning::Key).collect();
        // Without headings each line has a layout of its own, and the card adds a port's line to any list.
        if port.is_some() || is_typed && !columns.iter().any(may_be_key) {
            columns = (0..row.cells.len()).filter(may_be_key).collect();
        }
        let mut keys: Vec<Key> = columns.iter().filter_map(|&at| cells::key(row.cell(at))).collect();
        let unread = columns
            .iter()
            .copied()
            .find(|&at| !row.cell(at).is_empty() && cells::key(row.cell(at)).is_none());
        let why = match unread.map(|at| row.cell(at)) {
            Some(WRAPPED) => {
                "holds a wrapped key, which only the transport key opens: ask the sender for plain keys"
            }
            _ if keys.is_empty() => "holds no key: a key is 32 hex digits",
            _ => "also has a cell that is no key: a key is 32 hex digits",
        };
        if keys.is_empty() {
            return self.refuse(row, unread.or(columns.first().copied()), why);
        } else if unread.is_some() {
            self.note(row, unread, true, why);
        }
        let identity = if port.is_some() { None } else { self.owner(row, is_typed) };
        let owner = port.or(identity.map(|meter| Owner::Meter(meter.id)));
        keys.iter_mut().for_each(|key| key.owner = owner);
        Some(Item { row: row.number, identity, keys, ..Item::default() })
    }

    /// The meter that the row's keys belong to.
    fn owner(&mut self, row: &Row, is_typed: bool) -> Option<Identity> {
        let named = self.cell(row, Meaning::Id).filter(|(_, cell)| !cells::may_be_key(cell) && *cell != "*");
        let (column, cell) = named?;
        match cells::identity(cell) {
            Ok(identity) => Some(identity),
            Err(_) if is_typed && cells::is_text(cell) && !cell.contains(|c: char| c.is_ascii_digit()) => {
                None
            }
            Err(why) => {
                let what =
                    format!("has {} for its ID, so its key is tried on every meter: {why}", quoted(cell));
                self.note(row, Some(column), true, &what);
                None
            }
        }
    }
}

fn quoted(cell: &str) -> String {
    if cell.bytes().filter(u8::is_ascii_hexdigit).count() > 20 {
        return "what may be a key".into();
    }
    format!("“{}”", cell.chars().take(LONGEST_QUOTE).collect::<String>())
}
