//! Line settings and timing.

use crate::Line;
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// The slowest real chains start a reply after 2 s.
pub(crate) const LATEST_REPLY: Duration = Duration::from_millis(2500);

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pace {
    /// The standard's window and one USB delivery.
    Fast,
    #[default]
    Normal,
    /// For converters and radio modules that answer late.
    Slow,
}

/// A run of one byte before each request, for optical heads and sleeping meters.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct WakeUp {
    pub byte: u8,
    pub count: u16,
    pub pause_ms: u16,
    /// Sends the run as 8N1.
    pub no_parity: bool,
}

impl WakeUp {
    /// 2.2 s of 55 at 2400 baud. Untested on hardware.
    pub const OPTICAL: Self = Self { byte: 0x55, count: 528, pause_ms: 60, no_parity: true };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Settings {
    pub line: Line,
    pub pace: Pace,
    /// Overrides the pace's time for a reply to start.
    pub timeout_ms: Option<u32>,
    pub wake_up: Option<WakeUp>,
}

impl Settings {
    pub const fn new(line: Line) -> Self {
        Self { line, pace: Pace::Normal, timeout_ms: None, wake_up: None }
    }

    /// How long a reply may take to start.
    pub fn timeout(self, is_modbus: bool) -> Duration {
        let mbus_window = self.line.bit_times(330) + Duration::from_millis(50);
        match (self.timeout_ms, self.pace, is_modbus) {
            (Some(millis), ..) => Duration::from_millis(millis.into()),
            (_, Pace::Fast, false) => mbus_window + Duration::from_millis(25),
            (_, Pace::Normal, false) => mbus_window + Duration::from_millis(150),
            (_, Pace::Fast, true) => Duration::from_millis(150),
            (_, Pace::Normal, true) => Duration::from_secs(1),
            (_, Pace::Slow, _) => LATEST_REPLY,
        }
    }
}

/// The control lines, to be set after each opening of the port. Port-powered adapters live on them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Signals {
    pub dtr: bool,
    pub rts: bool,
}

impl Default for Signals {
    fn default() -> Self {
        Self { dtr: true, rts: true }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_signal_that_was_never_stored_is_on() {
        let load = |text| serde_json::from_str::<Signals>(text).ok();
        assert_eq!(load("{}"), Some(Signals { dtr: true, rts: true }));
        assert_eq!(load(r#"{"rts":false}"#), Some(Signals { dtr: true, rts: false }));
    }
}
