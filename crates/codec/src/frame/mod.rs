//! One frame of any protocol, and its field trees.

mod container;
mod decoded;
mod masked;
pub(crate) mod meaning;
mod noise;
mod problems;
mod sources;

pub use decoded::Frame;
pub(crate) use decoded::{Body, Logged};
pub(crate) use noise::Noise;
pub use sources::Source;
