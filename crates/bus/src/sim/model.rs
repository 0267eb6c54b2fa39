//! What a kind of simulated meter adds to the link layer that they all share.

use crate::Line;
use meterscope_codec::{Identity, hex};
use std::{any::Any, time::Duration};

/// How a meter is reached.
#[derive(Clone, Copy)]
pub(super) struct Station {
    pub identity: Identity,
    pub primary: u8,
    pub line: Line,
}

/// Bytes as they pass a meter.
pub(super) struct Traffic<'a> {
    pub bytes: &'a [u8],
    pub start: Duration,
    pub end: Duration,
    /// They were sent with the meter's own line settings.
    pub is_legible: bool,
}

/// What a model makes of traffic, before the link layer sees it.
pub(super) enum Hearing {
    Mbus,
    /// It was missed, or belongs to another protocol, which may have this reply.
    Other(Option<Vec<u8>>),
}

/// What a model makes of a SND_UD.
pub(super) enum Handling {
    Acknowledge,
    Ignore,
    /// Answers with this data under CI 51.
    Reply(Vec<u8>),
    /// As the standard has it.
    Standard,
}

/// What a model sends for a REQ_UD2.
pub(super) enum Data {
    Records(Vec<u8>),
    /// Under CI 51, with no header.
    Tunnelled(Vec<u8>),
}

/// Where a model's link layer departs from the usual one.
#[derive(Clone, Copy, Default)]
pub(super) struct Quirks {
    pub ignores_alarm_requests: bool,
    /// A command to address 253 may carry the secondary address after its CI.
    pub takes_inline_address: bool,
    pub answers_everywhere_at_zero: bool,
    pub selection_lapses_after: Option<Duration>,
    /// It goes back to its old baud rate unless a telegram arrives at the new one.
    pub falls_back_after: Option<Duration>,
}

pub(super) trait Model: Any + Send + Sync {
    fn data(&mut self, station: Station, now: Duration) -> Option<Data>;

    /// `data` runs from the CI on.
    fn command(&mut self, data: &[u8], station: &mut Station, now: Duration) -> Handling;

    fn quirks(&self) -> Quirks {
        Quirks::default()
    }

    fn is_selected_by(&self, mask: Identity, own: Identity) -> bool {
        mask.selects(own)
    }

    fn hear(&mut self, traffic: &Traffic) -> Hearing {
        if traffic.is_legible { Hearing::Mbus } else { Hearing::Other(None) }
    }

    /// The next telegram is the first again.
    fn restart(&mut self) {}

    /// For settings that take effect once the reply is out.
    fn after_reply(&mut self, _: &mut Station) {}
}

/// Records written in hex.
pub(super) fn records(digits: &str) -> Vec<u8> {
    hex::parse(digits).unwrap_or_default()
}
