//! The columns of the site table, and the order of its rows.

use super::{
    attention::{Severity, Tally},
    list::MeterList,
    natural_order::natural_key,
    reading::Reading,
    row::Row,
    row_key::{LookupName, RowKey},
};
use meterscope_codec::DateTime;
use std::{cmp::Ordering, collections::HashSet};

/// A column of the site table.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum SiteColumn {
    /// Where the meter is.
    #[default]
    Place,
    /// Its ID, or its Modbus unit.
    Id,
    /// Its model, or else its maker and medium.
    Model,
    /// Its primary address, and the planned one.
    Address,
    /// Its main reading.
    Reading,
    /// That reading on the due date.
    DueReading,
    /// The temperatures in its flow and return pipes.
    Temperatures,
    /// When it was read, or what is wrong.
    State,
}

impl SiteColumn {
    const ALL: [Self; 8] = [
        Self::Place,
        Self::Id,
        Self::Model,
        Self::Address,
        Self::Reading,
        Self::DueReading,
        Self::Temperatures,
        Self::State,
    ];
}

/// The column that the table is sorted by, and which way.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Sorting {
    /// The column.
    pub column: SiteColumn,
    /// The greatest comes first.
    pub is_descending: bool,
}

impl Sorting {
    /// After a click on the heading of `column`. A second click turns the order round.
    pub fn after_click(self, column: SiteColumn) -> Self {
        Self { column, is_descending: column == self.column && !self.is_descending }
    }
}

/// What a cell is sorted by.
#[derive(PartialEq, PartialOrd)]
enum SortValue<'a> {
    Text(String),
    /// Meters with an ID come before those that have only an address or a unit.
    Id(u32),
    NoId(u8),
    /// The address, then the planned one.
    Address(u8, Option<u8>),
    /// Only values of one base unit compare, so each unit's stand together. The number is never NaN.
    Number(&'a str, f64),
    /// The worst concern and its words, so that like stands with like.
    Concern(Severity, String),
    /// It has no concern, and was read then.
    Read(Option<DateTime>),
}

impl<'a> SortValue<'a> {
    fn of_text(text: &str) -> Option<Self> {
        let key = natural_key(text);
        (!key.is_empty()).then_some(Self::Text(key))
    }

    fn of_reading(reading: &'a Reading) -> Option<Self> {
        Some(Self::Number(&reading.unit, reading.value?.approximate()))
    }
}

impl MeterList {
    /// The table's columns. Those that only some kinds of meter fill are left out while none does.
    #[doc(hidden)]
    pub fn columns(&self) -> Vec<SiteColumn> {
        let is_shown = |column: &SiteColumn| match column {
            SiteColumn::DueReading => self.rows().iter().any(|row| row.due_reading.is_some()),
            SiteColumn::Temperatures => self.rows().iter().any(|row| row.temperatures.is_some()),
            _ => true,
        };
        SiteColumn::ALL.into_iter().filter(is_shown).collect()
    }

    /// All meters. Either way round, empty cells come last, and equal ones keep the order of the list.
    #[doc(hidden)]
    pub fn sorted(&self, sorting: Sorting) -> Vec<RowKey> {
        // Only the states depend on the other rows.
        let tally = if sorting.column == SiteColumn::State { self.tally() } else { Tally::default() };
        let mut values: Vec<_> =
            self.rows().iter().map(|row| (self.sort_value(row, sorting.column, tally), row.key)).collect();

        values.sort_by(|(first, _), (second, _)| match (first, second) {
            (Some(first), Some(second)) => {
                let order = first.partial_cmp(second).unwrap_or(Ordering::Equal);
                if sorting.is_descending { order.reverse() } else { order }
            }
            _ => first.is_none().cmp(&second.is_none()),
        });
        values.into_iter().map(|(_, key)| key).collect()
    }

    /// All meters in the order of `shown`, with new ones at the end. While a job runs, no row must move from under
    /// the pointer.
    #[doc(hidden)]
    pub fn in_same_order(&self, shown: &[RowKey]) -> Vec<RowKey> {
        let mut keys: Vec<RowKey> = shown.iter().copied().filter(|&key| self.row(key).is_some()).collect();
        if keys.len() < self.rows().len() {
            let known: HashSet<RowKey> = keys.iter().copied().collect();
            keys.extend(self.rows().iter().map(|row| row.key).filter(|key| !known.contains(key)));
        }
        keys
    }

    /// None for an empty cell.
    fn sort_value<'a>(&self, row: &'a Row, column: SiteColumn, tally: Tally) -> Option<SortValue<'a>> {
        match column {
            SiteColumn::Place => SortValue::of_text(&row.label),
            SiteColumn::Id => match row.lookup_name() {
                LookupName::Id(id) => Some(SortValue::Id(id)),
                LookupName::Primary(address) | LookupName::Unit(address) => Some(SortValue::NoId(address)),
                LookupName::Port => None,
            },
            SiteColumn::Model => SortValue::of_text(&row.kind()),
            SiteColumn::Address => Some(SortValue::Address(row.address?, row.planned_address())),
            SiteColumn::Reading => SortValue::of_reading(row.reading.as_ref()?),
            SiteColumn::DueReading => SortValue::of_reading(row.due_reading.as_ref()?),
            SiteColumn::Temperatures => {
                let temperatures = row.temperatures?;
                let first_shown = temperatures.flow_pipe.or(temperatures.return_pipe)?;
                Some(SortValue::Number("", first_shown.approximate()))
            }
            SiteColumn::State => Some(match self.concerns(row, tally).first() {
                Some(&(severity, concern)) => SortValue::Concern(severity, self.concern_text(row, concern)),
                None => SortValue::Read(row.reading.as_ref().and_then(|reading| reading.time)),
            }),
        }
    }
}
