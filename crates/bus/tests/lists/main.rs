//! The meter list: what is entered, stored, merged, imported and reported.

#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod entering;
mod importing;
mod reporting;
mod site_table;
mod storing;
mod support;
mod tabs;
