//! What comes unasked: DLMS from the customer ports of electricity meters, and the frames of radio sticks.
#![allow(clippy::unwrap_used, clippy::indexing_slicing)]

mod corpus;
mod frames;
mod keys;
mod lists;
mod peer;
mod sharing;
mod sticks;
mod support;
