//! What people read first: the meter card, and a frame in one line.

mod alarms;
mod all_values;
mod card;
mod checks;
mod due;
mod figure;
mod meter_values;
mod present;
mod rounding;
mod summary;

pub use all_values::{MeterValue, ValueContent};
pub use card::{Lock, Overview};
pub use checks::{Check, CheckCode, ReadTime};
pub use due::DueReading;
pub use figure::Figure;
