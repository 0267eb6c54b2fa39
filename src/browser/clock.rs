//! The user's calendar.

use js_sys::Date;
use meterscope_codec::DateTime;

/// Milliseconds since 1970.
pub fn unix_millis() -> u64 {
    Date::now() as u64
}

pub fn unix_seconds() -> u32 {
    (unix_millis() / 1000) as u32
}

/// The time on the user's clock.
pub fn local(unix_seconds: u32) -> DateTime {
    let offset = Date::new(&(f64::from(unix_seconds) * 1000.0).into()).get_timezone_offset() as i32;
    DateTime::from_unix(unix_seconds.saturating_add_signed(-60 * offset))
}

pub fn now() -> DateTime {
    local(unix_seconds())
}

/// As `2026-12-21 10:15:02`.
pub fn written(time: DateTime) -> String {
    time.to_string().replace('T', " ")
}
