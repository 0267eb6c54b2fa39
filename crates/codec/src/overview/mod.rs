//! What people read first: the meter card, and a frame in one line.

mod alarms;
mod card;
mod check;
mod due;
mod figure;
mod meter_values;
mod rounding;
mod summary;

pub use card::{Lock, Overview};
pub use check::{Check, CheckCode};
pub use due::DueReading;
pub use figure::Figure;
