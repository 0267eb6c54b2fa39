//! The meter list: what is entered, stored, merged, imported and reported.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod billing;
mod entering;
mod importing;
mod languages;
#[cfg(feature = "spreadsheets")]
mod libreoffice;
mod reporting;
mod site_table;
mod storing;
mod support;
mod tabs;
