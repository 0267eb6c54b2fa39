//! The M-Bus master.

pub(crate) mod exchange;
mod read;
mod scan;
mod search;
mod sweep;
mod write;

pub use read::{Readout, read, read_alarms};
pub use scan::{Finding, Outcome, find_only_meter, scan_primary};
pub use search::{DigitOrder, Search, scan_secondary};
pub(crate) use write::UNACKNOWLEDGED;
pub use write::{Change, Write, send_raw};
