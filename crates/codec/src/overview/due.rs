//! The reading that a meter stored on its last billing day.

use super::figure::Figure;
use crate::DateTime;

/// What the counter of the main reading stood at on the due date.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct DueReading {
    /// None where the meter sends the value without its date.
    pub date: Option<DateTime>,
    /// The stored value.
    pub figure: Figure,
}
