//! Joins chunks of bytes that went the same way, and cuts them into frames by length and checksum.

mod damage;
mod key;
mod search;
mod splitter;
mod window;

pub(crate) use key::has_sure_header;
pub(super) use key::resembles_key;
pub use splitter::split_bytes;
pub(super) use splitter::{Splitter, Tally};
