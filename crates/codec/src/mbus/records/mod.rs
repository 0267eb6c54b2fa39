//! Data records (EN 13757-3).

pub(crate) mod data;
pub(crate) mod date;
pub(crate) mod date_draft;
pub(crate) mod dif;
pub(super) mod draft;
mod elements;
mod head;
mod label;
pub(crate) mod lead;
mod raw;
mod reader;
mod record;
mod sequence;
pub(crate) mod uplink;
pub(crate) mod vif;
pub(crate) mod vife;
pub(crate) mod vife_names;

pub use elements::Element;
pub(crate) use head::RecordHead;
pub(crate) use label::DUE_DATE_STORAGE;
pub(crate) use reader::Style;
pub use record::{Function, Record};
pub(crate) use sequence::{Extra, Records};
