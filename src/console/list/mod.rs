//! The left pane: the ways to reach a meter, and the meters that are known.

mod export;
mod import;
mod mbus;
mod modbus;
mod pane;
mod site;
mod table;
mod visit;

pub use import::{ImportList, ImportOutcome, new_import_result};
pub use pane::MeterPane;
pub use site::SiteBar;
pub use table::{MeterCell, SearchableTable, TariffOfReading};
