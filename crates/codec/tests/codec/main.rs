//! The codec, tested through its public interface.
#![allow(
    clippy::unwrap_used,
    clippy::expect_used,
    clippy::panic,
    clippy::indexing_slicing,
    clippy::string_slice
)]

mod builder;
mod builder_form;
mod checks;
mod conversations;
mod corpus;
mod damage;
mod due_dates;
mod formats;
mod layouts;
mod listing;
mod manuals;
mod modbus;
mod notation;
mod overview;
mod peer;
mod problems;
mod profiles;
mod properties;
mod quantities;
mod record_heads;
mod records;
mod reference;
mod sharing;
mod support;
mod verdicts;
mod wireless;
