//! Polls values at an interval, and keeps a bounded record of them.

mod item;
mod measurements;
mod polling;
mod samples;

pub use item::Item;
pub use polling::{BATTERY_WARNING, Source, parse_interval, poll, poll_list};
pub(crate) use polling::{briefly, repeat};
pub use samples::{MOST_SAMPLES, Sample, Samples};
