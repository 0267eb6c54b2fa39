//! Exports, each of which also opens again as a capture.

mod report;
mod table;
mod ticket;
mod writer;

pub use report::Report;
pub use table::csv;
pub use ticket::text;
pub use writer::{Export, Format, json};
