//! Whether a meter's clock is far from the time at which it was read.

use super::check::{Check, CheckCode};
use crate::{DateTime, Frame, Protocol, Value, capture};

const HOUR: u64 = 3600;
const DAY: u64 = 24 * HOUR;
const YEAR: u64 = 365 * DAY;

/// Meters keep winter time or UTC all year, which in central Europe is up to two hours off.
const LOCAL_TOLERANCE: u64 = 2 * HOUR + HOUR / 2;
/// A log may be in any time zone, and a radio meter may send the same telegram for a whole day.
const WIDE_TOLERANCE: u64 = DAY + LOCAL_TOLERANCE;
/// A logger whose own clock is not set counts from 1970 or 2000.
const FIRST_YEAR_OF_A_LOG: u16 = 2005;

/// When a meter was read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReadTime {
    /// By the clock of a computer at the meter.
    Local(DateTime),
    /// As a log gives it, in whatever time zone.
    Logged(DateTime),
}

impl ReadTime {
    /// None unless the log gives the entry's date.
    pub fn of_entry(entry: &capture::Entry) -> Option<Self> {
        let time = capture::date_and_time_of(entry.time.as_deref()?)?;
        (time.year >= FIRST_YEAR_OF_A_LOG).then_some(Self::Logged(time))
    }
}

pub(super) fn clock_off(frames: &[&Frame], read_time: ReadTime) -> Option<Check> {
    // A date alone may as well be that of the next billing day, so it does not count as a clock.
    let clock = frames.iter().flat_map(|frame| frame.records()).find(|record| record.is_clock())?;
    let shown = match clock.value {
        Value::DateTime(shown) => shown,
        Value::Invalid(_) => {
            let message = "The meter's clock may need setting. It gives no valid time.";
            return Some(CheckCode::ClockOff.with(message));
        }
        _ => return None,
    };

    let is_radio = frames.iter().any(|frame| frame.protocol() == Protocol::Wmbus);
    let (read_at, tolerance) = match read_time {
        ReadTime::Local(time) if !is_radio => (time, LOCAL_TOLERANCE),
        ReadTime::Local(time) | ReadTime::Logged(time) => (time, WIDE_TOLERANCE),
    };
    let ahead = shown.to_unix() - read_at.to_unix();
    if ahead.unsigned_abs() <= tolerance {
        return None;
    }
    let side = if ahead > 0 { "ahead of" } else { "behind" };
    Some(CheckCode::ClockOff.with(format!(
        "The meter's clock seems wrong. It is about {} {side} the time of the read, so the meter may store its \
         due-date values at the wrong time.",
        roughly(ahead.unsigned_abs())
    )))
}

/// In the largest unit of which there are at least two.
fn roughly(seconds: u64) -> String {
    let (length, unit) = match seconds {
        _ if seconds >= 2 * YEAR => (YEAR, "years"),
        _ if seconds >= 2 * DAY => (DAY, "days"),
        _ => (HOUR, "hours"),
    };
    format!("{} {unit}", (seconds + length / 2) / length)
}
