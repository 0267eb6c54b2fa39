//! Exports, each of which also opens again as a capture.

mod report;
mod table;
mod ticket;
mod writer;

pub(crate) use report::frame_report;
pub use report::{FrameReport, Report};
pub use table::csv;
pub(crate) use table::{Table, register_name};
pub(crate) use ticket::meaning_lines;
pub use ticket::text;
pub use writer::{Export, Format, json};
