//! The meters of a site: those planned and those seen, their readouts, and what was written to them.
//!
//! [`MeterList`] is the one model, for every protocol, and it changes only by applying a [`SiteEvent`]. Its other
//! changing methods, and [`Site`], are short ways to the same rules.

mod all_records;
mod attention;
mod camera;
mod cell;
mod consumption;
mod consumption_table;
mod earlier;
mod edits;
mod endpoint;
mod event;
mod exchange;
mod filter;
mod format1;
mod import;
mod json;
mod json_lines;
mod list;
mod merge;
mod merge_row;
mod meter;
mod meter_tables;
mod natural_order;
mod open;
mod parts;
mod reading;
mod readout;
mod reply;
mod report;
mod row;
mod row_key;
mod serde_text;
mod shortcuts;
mod sighting;
mod sorting;
mod span;
mod stamp;
mod state;
mod storage;
mod table;
mod table_format;
mod units;
mod wording;
#[cfg(feature = "spreadsheets")]
mod workbook_tables;
mod write_record;
mod write_report;
#[cfg(feature = "spreadsheets")]
mod xlsx;

#[doc(hidden)]
pub use attention::{Concern, Severity, Tally};
pub(crate) use camera::{is_energycam, with_any_medium};
pub use cell::{Cell, CellKind, Section};
#[doc(hidden)]
pub use consumption::Period;
pub(crate) use endpoint::{Endpoint, Nameplate};
#[doc(hidden)]
pub use event::{Edit, SiteEvent};
#[doc(hidden)]
pub use exchange::{ExchangeEnd, ExchangeField};
#[doc(hidden)]
pub use filter::SiteFilter;
pub use format1::Site;
#[doc(hidden)]
pub use json_lines::ListReader;
pub use list::MeterList;
pub use meter::Meter;
pub use reading::Reading;
pub use readout::Readout;
pub(crate) use reply::Reply;
pub use report::Report;
#[doc(hidden)]
pub use report::ReportChoices;
pub use row::{PipeTemperatures, Reception, Row};
pub(crate) use row_key::LookupName;
pub use row_key::RowKey;
pub(crate) use sighting::{AddressEvidence, Sighting};
#[doc(hidden)]
pub use sorting::{SiteColumn, Sorting};
#[doc(hidden)]
pub use stamp::Moment;
pub(crate) use stamp::Stamp;
pub use state::State;
#[doc(hidden)]
pub use storage::StorageChanges;
pub(crate) use storage::StoredSite;
#[doc(hidden)]
pub use units::{Amount, SiteUnits};
pub(crate) use write_record::WriteEnding;
pub use write_record::{WriteRecord, Written};
pub(crate) use write_report::WriteReport;
#[cfg(feature = "spreadsheets")]
#[doc(hidden)]
pub use xlsx::write_workbook;
