//! The meters of a site: those found and those expected, their labels and readings, and what was written.
//!
//! [`MeterList`] holds all of that, for every protocol. [`Site`] is the plain list of M-Bus meters that the
//! masters work through.

mod csv;
mod entering;
mod list;
mod merge;
mod meter;
mod row;
mod stored;
mod text;
mod written;

pub use list::MeterList;
pub use meter::{Meter, Site};
pub use row::{Reading, Reception, Row, RowKey, State};
pub use written::{WriteRecord, Written};
