//! The Modbus master, for RTU and ASCII.

mod forms;
mod master;
mod scan;
mod write;

pub use forms::{parse_address, parse_unit, request_forms, unit_note};
pub use master::{Server, hazard, is_harmless};
pub(crate) use master::{accepted, find_reply};
pub(crate) use scan::{PROBE, probe_unit, scan_each, wake_line};
pub use scan::{Unit, scan_summary, scan_units, usual_lines};
