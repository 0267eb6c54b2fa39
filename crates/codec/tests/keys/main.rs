//! A key is proven, or there is no number; and a pasted key never becomes a frame.
#![allow(clippy::unwrap_used, clippy::expect_used, clippy::panic, clippy::indexing_slicing)]

mod corpus;
mod lists;
mod ordinary;
mod pastes;
mod proof;
mod support;
mod wrong;
