//! Has `crates/spreadsheets` read and write files in a worker, so that the page stays responsive.

mod site;
mod worker;

pub use site::{export, site_as_json, site_from_json, site_in};
pub use worker::{Worker, unexpected_answer};
