//! A Modbus unit as a meter: named, read whole, polled, or scanned where nothing is known of it. Reads only.

mod asking;
mod identify;
mod plan;
mod polling;
mod reader;
mod scan;
mod survey;
mod visit;

pub(crate) use polling::samples;
pub use polling::{poll, sample_name};
pub use reader::Reader;
pub use scan::{Run, SCAN_WARNING, check_scan, scan_registers};
pub use survey::{Met, survey};
pub use visit::{Proof, Visit};
