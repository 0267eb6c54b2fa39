//! The left pane: the ways to reach a meter, and the meters that are known.

mod files;
mod mbus;
mod modbus;
mod pane;
mod site;
mod table;
mod visit;

pub use files::{ImportList, ImportOutcome};
pub use pane::MeterPane;
pub use site::SiteBar;
pub use table::{MeterCell, SearchedTable};
