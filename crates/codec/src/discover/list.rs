//! A vendor's list of registers, on its way to a profile.

use super::{
    list_cells::{self as cells, folded},
    naming::{MOST_NAMED, Named},
};
use crate::{
    modbus::{Order, Table, ValueType},
    sheet,
    words::count,
};
use serde::{Deserialize, Serialize};
use std::{collections::BTreeSet, sync::Arc};

/// The headings are looked for this far down.
const LONGEST_TITLE: usize = 30;
const FIRST_ROWS: usize = 8;
/// The rows by which a column's content is judged.
const SAMPLE: usize = 50;

/// What a column holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum ListColumn {
    /// Nothing that a profile needs.
    #[default]
    Unused,
    /// The register's number: see [`Numbering`].
    Address,
    /// The value's name.
    Name,
    /// Holding or input registers, by name or by function.
    Table,
    /// A type such as "uint32" or "float".
    Type,
    /// A word order such as "CDAB".
    Order,
    /// A power of ten to multiply by, such as 0.1.
    Factor,
    /// A power of ten to divide by, such as 10.
    Divisor,
    /// The exponent of a power of ten, such as -1.
    Exponent,
    /// The unit, which may start with a step, as in "0.1 V".
    Unit,
}

impl ListColumn {
    /// In the order in which to offer them.
    pub const ALL: &[Self] = &[
        Self::Unused,
        Self::Address,
        Self::Name,
        Self::Table,
        Self::Type,
        Self::Order,
        Self::Factor,
        Self::Divisor,
        Self::Exponent,
        Self::Unit,
    ];

    /// For people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Unused => "Not used",
            Self::Address => "Address",
            Self::Name => "Name",
            Self::Table => "Table or function",
            Self::Type => "Type",
            Self::Order => "Word order",
            Self::Factor => "Multiply by",
            Self::Divisor => "Divide by",
            Self::Exponent => "Power of ten",
            Self::Unit => "Unit",
        }
    }

    fn of_heading(heading: &str) -> Self {
        let heading = folded(heading);
        let meanings: [(Self, &[&str]); 11] = [
            (Self::Unused, &["length", "size", "count", "access", "länge", "anzahl", "registers"]),
            (Self::Table, &["function", "funktion", "table", "registertyp"]),
            (Self::Order, &["order", "endian"]),
            (Self::Name, &["name", "descr", "bezeichnung", "beschreibung"]),
            (Self::Address, &["addr", "adres", "register", "offset"]),
            (Self::Type, &["typ", "format"]),
            (Self::Divisor, &["divi", "teiler"]),
            (Self::Exponent, &["exponent"]),
            (Self::Factor, &["scal", "factor", "faktor", "multipl", "resolution", "gain", "auflösung"]),
            (Self::Unit, &["unit", "einheit"]),
            // These also start other headings, such as "Parameter address".
            (Self::Name, &["parameter", "quantity", "measure"]),
        ];
        let fitting = meanings.iter().find(|(_, words)| words.iter().any(|word| heading.contains(word)));
        fitting.map_or(Self::Unused, |(meaning, _)| *meaning)
    }
}

/// How a list counts. Its numbers do not tell, so the user is asked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Numbering {
    /// From 0, as on the wire.
    Wire,
    /// From 1, so that register 1 is address 0.
    FromOne,
    /// With the table in the first digit, so that 40001 is holding register 0.
    Reference,
    /// From 0, in hex with no prefix.
    Hex,
}

impl Numbering {
    /// In the order in which to offer them.
    pub const ALL: &[Self] = &[Self::Wire, Self::FromOne, Self::Reference, Self::Hex];

    /// For people.
    pub fn title(self) -> &'static str {
        match self {
            Self::Wire => "As on the wire, from 0",
            Self::FromOne => "From 1: register 1 is address 0",
            Self::Reference => "40001 is holding register 0, 30001 is input register 0",
            Self::Hex => "As on the wire, in hex without 0x",
        }
    }
}

/// A vendor's list of registers, with the user's choices of how to read it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct RegisterList {
    /// None until the user has said.
    pub numbering: Option<Numbering>,
    /// For rows that name no table.
    pub table: Table,
    /// For rows that name no word order.
    pub order: Order,
    /// For rows whose type is missing or unknown. With none, they are left out.
    pub value_type: Option<ValueType>,
    /// Shared, since a form copies the list at each look.
    sheets: Arc<[sheet::Table]>,
    chosen: usize,
    header: Option<usize>,
    columns: Vec<ListColumn>,
}

/// What the user sees of a list before taking it.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct ListPreview {
    /// The names of a workbook's sheets, where there are several.
    pub sheets: Vec<String>,
    /// The index of the chosen sheet.
    pub sheet: usize,
    /// Each heading, with what its column is taken to hold.
    pub columns: Vec<(String, ListColumn)>,
    /// The first rows with their numbers, as the file has them.
    pub rows: Vec<(usize, Vec<String>)>,
    /// The registers of the rows that could be read.
    pub registers: Vec<Named>,
    /// Each row that is left out, and why.
    pub faults: Vec<String>,
    /// What the list gives, or what the user must still say.
    pub summary: String,
}

/// What each column holds, if `row` is the headings. Of two columns with one meaning, the first has it.
fn meanings(row: &sheet::Row) -> Vec<ListColumn> {
    let mut columns = Vec::new();
    for meaning in row.cells.iter().map(|cell| ListColumn::of_heading(cell)) {
        columns.push(if columns.contains(&meaning) { ListColumn::Unused } else { meaning });
    }
    columns
}

/// Of the columns whose headings may mean the name: the first that holds words, and is not headed as a number.
fn name_column(headings: &sheet::Row, rows: &[sheet::Row]) -> Option<usize> {
    let holds_words = |column: usize| {
        let filled = rows.iter().take(SAMPLE).map(|row| row.cell(column)).filter(|cell| !cell.is_empty());
        let (words, others): (Vec<_>, Vec<_>) = filled
            .partition(|cell| cell.contains(char::is_alphabetic) && cells::number(cell, false).is_none());
        words.len() > others.len()
    };
    let is_number = |heading: &str| {
        ["number", "nummer", "no", "nr", "id", "index", "code"]
            .iter()
            .any(|end| folded(heading).ends_with(end))
    };
    let names = headings
        .cells
        .iter()
        .enumerate()
        .filter(|(_, cell)| ListColumn::of_heading(cell) == ListColumn::Name);
    names
        .min_by_key(|&(column, heading)| (!holds_words(column), is_number(heading)))
        .map(|(column, _)| column)
}

/// The index of the row of headings: the first that names both an address and a name.
fn header(table: &sheet::Table) -> Option<usize> {
    let is_header =
        |row| [ListColumn::Address, ListColumn::Name].iter().all(|needed| meanings(row).contains(needed));
    table.rows.iter().take(LONGEST_TITLE).position(is_header)
}

impl RegisterList {
    /// Reads CSV or xlsx.
    pub fn read(bytes: &[u8]) -> Result<Self, String> {
        let mut sheets = sheet::tables(bytes)?;
        sheets.retain(|table| !table.rows.is_empty());
        if sheets.is_empty() {
            return Err("This file is empty.".into());
        }
        let chosen = sheets.iter().position(|table| header(table).is_some()).unwrap_or(0);
        let mut list = Self {
            numbering: None,
            table: Table::Holding,
            order: Order::Abcd,
            value_type: None,
            sheets: sheets.into(),
            chosen,
            header: None,
            columns: Vec::new(),
        };
        list.set_sheet(chosen);
        Ok(list)
    }

    /// Chooses a sheet, guesses its columns anew, and forgets the numbering. An unknown index is ignored.
    pub fn set_sheet(&mut self, index: usize) {
        let Some(table) = self.sheets.get(index) else { return };
        self.chosen = index;
        self.header = header(table);
        self.numbering = None;
        self.columns = self.header.and_then(|at| table.rows.get(at)).map(meanings).unwrap_or_default();
        self.columns
            .resize(table.rows.iter().map(|row| row.cells.len()).max().unwrap_or(0), ListColumn::Unused);
        let below_title = self.header.and_then(|at| table.rows.get(at..)?.split_first());
        if let Some(column) = below_title.and_then(|(headings, rows)| name_column(headings, rows)) {
            self.set_column(column, ListColumn::Name);
        }
    }

    /// The column that had this meaning loses it.
    pub fn set_column(&mut self, column: usize, meaning: ListColumn) {
        for (at, own) in self.columns.iter_mut().enumerate() {
            if at == column {
                *own = meaning;
            } else if *own == meaning {
                *own = ListColumn::Unused;
            }
        }
    }

    fn rows(&self) -> impl Iterator<Item = &sheet::Row> {
        self.sheets
            .get(self.chosen)
            .into_iter()
            .flat_map(|table| &table.rows)
            .skip(self.header.map_or(0, |at| at + 1))
    }

    fn cell<'a>(&self, row: &'a sheet::Row, meaning: ListColumn) -> &'a str {
        self.columns.iter().position(|own| *own == meaning).map_or("", |column| row.cell(column).trim())
    }

    /// The value of a cell that may be empty.
    fn optional<T>(
        &self,
        row: &sheet::Row,
        meaning: ListColumn,
        read: fn(&str) -> Option<T>,
        what: &str,
    ) -> Result<Option<T>, String> {
        let cell = Some(self.cell(row, meaning)).filter(|cell| !matches!(*cell, "" | "-" | "–"));
        cell.map(|cell| read(cell).ok_or_else(|| format!("“{cell}” is {what}"))).transpose()
    }

    fn place(&self, row: &sheet::Row, numbering: Numbering) -> Result<(Table, u16), String> {
        let cell = self.cell(row, ListColumn::Address);
        let named =
            self.optional(row, ListColumn::Table, cells::table, "neither holding nor input registers")?;
        if numbering == Numbering::Reference {
            let (table, address) =
                cells::reference(cell).ok_or_else(|| format!("“{cell}” is no number like 40001 or 30001"))?;
            return Ok((named.unwrap_or(table), address));
        }
        let number = cells::number(cell, numbering == Numbering::Hex);
        let address = number.and_then(|number| {
            u16::try_from(number.checked_sub((numbering == Numbering::FromOne).into())?).ok()
        });
        Ok((named.unwrap_or(self.table), address.ok_or_else(|| format!("“{cell}” is no address"))?))
    }

    /// The register that a row describes. The error continues "Row 5: ".
    fn register_in(&self, row: &sheet::Row, numbering: Numbering) -> Result<Named, String> {
        let (table, address) = self.place(row, numbering)?;
        let name = self.cell(row, ListColumn::Name).replace(char::is_control, " ");
        if name.is_empty() {
            return Err("it has no name".into());
        }

        let given_type = self.cell(row, ListColumn::Type);
        let Some(value_type) = cells::value_type(given_type).or(self.value_type) else {
            return Err(format!("its type “{given_type}” is not known; say how to read such rows"));
        };
        if address.checked_add(value_type.registers() - 1).is_none() {
            return Err("it reaches past address 65535".into());
        }

        let order = self.optional(row, ListColumn::Order, cells::order, "not ABCD, CDAB, BADC or DCBA")?;
        let (scale, unit) = self.scale_and_unit(row)?;
        Ok(Named { name, table, address, value_type, order: order.unwrap_or(self.order), scale, unit })
    }

    fn scale_and_unit(&self, row: &sheet::Row) -> Result<(i16, String), String> {
        const NO_POWER: &str = "not plainly a power of ten";
        let (scale_in_unit, unit) =
            self.optional(row, ListColumn::Unit, cells::unit, NO_POWER)?.unwrap_or_default();
        let factor = self.optional(row, ListColumn::Factor, cells::factor, NO_POWER)?.unwrap_or(0);
        let divisor = self.optional(row, ListColumn::Divisor, cells::factor, NO_POWER)?.unwrap_or(0);
        let exponent = self.optional(row, ListColumn::Exponent, cells::exponent, NO_POWER)?.unwrap_or(0);

        let scale_in_columns = factor - divisor + exponent;
        if scale_in_unit != 0 && scale_in_columns != 0 {
            return Err("both its unit and another column give a scale".into());
        }
        Ok((scale_in_unit + scale_in_columns, unit))
    }

    /// What the user must still say before the rows can be read.
    fn question(&self) -> Option<String> {
        let missing =
            [ListColumn::Address, ListColumn::Name].into_iter().find(|needed| !self.columns.contains(needed));
        if let Some(missing) = missing {
            return Some(format!("No column is marked as “{}”. Choose it above its rows.", missing.title()));
        }
        if self.numbering.is_some() {
            return None;
        }
        let mut cells = self.rows().map(|row| self.cell(row, ListColumn::Address));
        Some(match cells.find_map(|cell| Some((cell, cells::reference(cell)?))) {
            Some((cell, (table, address))) => {
                format!(
                    "Say how this list counts: “{cell}” may be {} {address}, or the address on the wire.",
                    table.name()
                )
            }
            None => "Say how this list counts. Many manuals start at 1 where the wire starts at 0.".into(),
        })
    }

    /// What the list gives with the present choices.
    pub fn preview(&self) -> ListPreview {
        let headings = self.header.and_then(|at| self.sheets.get(self.chosen)?.rows.get(at));
        let heading = |at: usize| {
            let given = headings.map(|row| row.cell(at)).filter(|heading| !heading.is_empty());
            given.map_or_else(|| format!("Column {}", at + 1), Into::into)
        };
        let padded =
            |row: &sheet::Row| (row.number, (0..self.columns.len()).map(|at| row.cell(at).into()).collect());
        let mut preview = ListPreview {
            sheet: self.chosen,
            columns: self.columns.iter().enumerate().map(|(at, &meaning)| (heading(at), meaning)).collect(),
            rows: self.rows().take(FIRST_ROWS).map(padded).collect(),
            ..ListPreview::default()
        };
        if self.sheets.len() > 1 {
            preview.sheets = self.sheets.iter().map(|table| table.name.clone()).collect();
        }
        if let Some(question) = self.question() {
            preview.summary = question;
        } else if let Some(numbering) = self.numbering {
            self.take_rows(numbering, &mut preview);
        }
        preview
    }

    fn take_rows(&self, numbering: Numbering, preview: &mut ListPreview) {
        let mut names = BTreeSet::new();
        for row in self.rows() {
            match self.register_in(row, numbering) {
                Ok(_) if names.len() >= MOST_NAMED => {
                    preview.registers.clear();
                    preview.summary =
                        format!("A profile takes up to {MOST_NAMED} registers. Remove the rows not needed.");
                    return;
                }
                Ok(mut named) => {
                    if names.contains(&named.name) {
                        named.name = format!("{} (row {})", named.name, row.number);
                    }
                    names.insert(named.name.clone());
                    preview.registers.push(named);
                }
                Err(why) => preview.faults.push(format!("Row {}: {why}.", row.number)),
            }
        }
        let left_out = match preview.faults.len() {
            0 => String::new(),
            rows => format!("; {} left out", count(rows, "row")),
        };
        let has_factor_above_one = preview.registers.iter().any(|named| named.scale > 0)
            && self.columns.contains(&ListColumn::Factor);
        let caution = if has_factor_above_one {
            " Some factors are above 1: check that the list does not mean to divide by them."
        } else {
            ""
        };
        preview.summary = format!("{}{left_out}.{caution}", count(names.len(), "register"));
    }
}
