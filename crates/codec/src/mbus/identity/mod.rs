//! Who a meter is. Every layer names meters this way.

mod maker;
mod medium;
mod secondary;

pub(crate) use maker::manufacturer_code;
pub(crate) use medium::{Circuit, medium_id};
pub use secondary::Identity;
