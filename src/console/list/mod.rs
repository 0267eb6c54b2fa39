//! The site: its table of meters, and the controls above it.

mod actions;
mod cells;
mod controls;
mod export;
mod import;
mod mbus;
mod modbus;
mod row;
mod searchable;
mod site;
mod table;
mod visit;

pub use controls::SiteControls;
pub use import::{ImportList, ImportOutcome, new_import_result};
pub use searchable::{MeterCell, SearchableTable, TariffOfReading};
pub use site::SiteBar;
pub use table::SiteTable;
