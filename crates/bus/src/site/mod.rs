//! The meters of a site: those found and those expected, their labels and readings, and what was written.
//!
//! [`MeterList`] holds all of that, for every protocol. [`Site`] is the plain list of M-Bus meters that the
//! masters work through.

mod cell;
mod consumption;
mod csv;
mod entering;
mod expecting;
mod hearing;
mod list;
mod merge;
mod meter;
mod opening;
mod report;
mod row;
mod stored;
mod table;
mod text;
mod written;
mod xlsx;

pub use cell::{Cell, CellKind, Section};
pub use list::MeterList;
pub use meter::{Meter, Site};
pub use report::Report;
pub use row::{Reading, Reception, Row, RowKey, State};
pub use written::{WriteRecord, Written};
