//! One frame of any protocol, and its field trees.

mod decoded;
mod noise;
mod sources;

pub use decoded::Frame;
pub(crate) use decoded::{Body, Logged};
pub use sources::Source;
