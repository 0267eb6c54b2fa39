//! What an experienced fitter would notice in a meter's values.
//!
//! A doubt that is often wrong teaches people to ignore them all. So each rule asks for clear evidence, and says
//! nothing about an idle meter, a cooling meter or a house that feeds in. Its messages hold whole numbers only, which
//! read the same in every locale.

mod check;
mod clock;
mod due_date;
mod phases;
mod pipes;

pub use check::{Check, CheckCode};
pub use clock::ReadTime;

use super::{meter_values::MeterValues, present::PresentValues};
use crate::Frame;

/// Of one meter's intact `frames`. `medium` is its standard code, if it has one.
pub(super) fn of(
    frames: &[&Frame],
    values: &MeterValues,
    medium: Option<u8>,
    read_time: Option<ReadTime>,
) -> Vec<Check> {
    // Under a wrong key the values are random bytes.
    if frames.iter().any(|frame| frame.is_unproven()) {
        return Vec::new();
    }
    let present = PresentValues::of(values);
    let checks = [
        pipes::sensors_swapped(&present, medium),
        pipes::reverse_flow(&present, medium),
        pipes::no_flow(&present, medium),
        read_time.and_then(|read_time| clock::clock_off(frames, read_time)),
        due_date::no_due_date(frames, &present),
        phases::phase_missing(&present, frames),
        phases::phase_reversed(&present),
    ];
    checks.into_iter().flatten().collect()
}
