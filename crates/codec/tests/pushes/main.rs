//! DLMS from the customer ports of electricity meters.
#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod corpus;
mod frames;
mod keys;
mod lists;
mod peer;
mod sharing;
mod support;
