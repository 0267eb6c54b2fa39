//! The meters of a site: those planned and those seen, their readouts, and what was written to them.
//!
//! [`MeterList`] is the one model, for every protocol, and it changes only by applying an [`Event`]. Its other
//! changing methods, and [`Site`], are short ways to the same rules.

mod cell;
mod consumption;
mod csv;
mod editing;
mod endpoint;
mod entering;
mod event;
mod expecting;
mod list;
mod merge;
mod meter;
mod opening;
mod readout;
mod records;
mod reply;
mod report;
mod row;
mod sighting;
mod stamp;
mod state;
mod stored;
mod table;
mod text;
mod writing;
mod written;
mod xlsx;

pub use cell::{Cell, CellKind, Section};
pub(crate) use endpoint::{Endpoint, Nameplate};
#[doc(hidden)]
pub use event::{Edit, Event};
pub use list::MeterList;
pub use meter::{Meter, Site};
pub(crate) use readout::NO_PROFILE;
pub use readout::Readout;
#[doc(hidden)]
pub use records::{Changes, Saved};
pub(crate) use reply::Reply;
pub use report::Report;
pub use row::{Reading, Reception, Row, RowKey};
pub(crate) use sighting::{Company, Sighting};
#[doc(hidden)]
pub use stamp::Moment;
pub(crate) use stamp::Stamp;
pub use state::State;
pub(crate) use writing::WriteReport;
pub(crate) use written::WriteEnding;
pub use written::{WriteRecord, Written};
