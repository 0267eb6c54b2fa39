//! The languages that Meterscope writes, with their messages and their ways to write numbers and dates.
//!
//! The messages are in Fluent's format, in `en.ftl` and `de.ftl`. So far only the site report uses them.

mod catalogue;
mod notation;
mod stored_text;

pub use catalogue::Language;
pub use fluent_bundle::FluentValue as Argument;
