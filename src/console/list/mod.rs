//! The left pane: the ways to reach a meter, and the meters that are known.

mod files;
mod mbus;
mod modbus;
mod pane;
mod site;
mod table;

pub use pane::MeterPane;
