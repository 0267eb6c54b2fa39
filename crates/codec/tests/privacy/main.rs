//! No key goes out, and hiding the meter's identity hides it.

#![allow(clippy::unwrap_used, clippy::indexing_slicing, clippy::string_slice)]

mod cases;
mod corpus;
mod planted;
mod support;
