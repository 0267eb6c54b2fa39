//! How far a walk-by round has come.

use crate::site::{MeterList, Row};
use std::fmt;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Round {
    /// On the imported list, and not found on a wire.
    pub expected: usize,
    pub left: usize,
    /// Heard, and not on that list.
    pub others: usize,
}

impl Round {
    /// Whether `row` is of a meter that was heard, or that may yet be.
    pub fn includes(row: &Row) -> bool {
        row.reception.is_some() || row.line.is_none() && row.identity.is_some() && !row.is_replaced()
    }

    pub fn of(list: &MeterList) -> Self {
        // Two makers' meters with one planned ID count as one.
        let is_counted =
            |row: &&Row| Self::includes(row) && list.rival_of(row).is_none_or(|rival| rival.key > row.key);
        list.rows().iter().filter(is_counted).fold(Self::default(), |round, row| Self {
            expected: round.expected + usize::from(row.expected),
            left: round.left + usize::from(row.expected && row.reception.is_none()),
            others: round.others + usize::from(!row.expected && row.reception.is_some()),
        })
    }
}

/// "37 of 40 heard, and 12 others"
impl fmt::Display for Round {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { expected, left, others } = *self;
        match (expected, others) {
            (0, _) => write!(f, "{others} heard"),
            (_, 0) => write!(f, "{} of {expected} heard", expected - left),
            (_, 1) => write!(f, "{} of {expected} heard, and 1 other", expected - left),
            _ => write!(f, "{} of {expected} heard, and {others} others", expected - left),
        }
    }
}
