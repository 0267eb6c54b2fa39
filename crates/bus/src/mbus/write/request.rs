//! A write before it is sent.

use crate::{link::TRIES, mbus::exchange::opening};
use meterscope_codec::{
    DateTime, Identity,
    command::Draft,
    mbus::{self, Address, BAUD_RATES, Telegram},
    profile::Library,
};
use std::time::Duration;

/// What a write changes that must be checked before and followed after.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    PrimaryAddress(u8),
    Id(u32),
    Baud(u32),
    Clock,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Write {
    pub target: Address,
    /// The SND_UD, exactly as it is sent.
    pub frame: Vec<u8>,
    pub change: Change,
    /// The meter that the user believes to be at the target.
    pub expected: Option<Identity>,
    /// The frame carries its secondary address itself.
    pub inline: bool,
    /// Sending it twice does no harm.
    pub repeatable: bool,
    /// How often it may be sent to a meter that has shown that it did not get it.
    pub(crate) tries: usize,
    /// For a write that sets the clock to now.
    pub(crate) running_clock: Option<RunningClock>,
}

/// Makes the frame anew as it goes out, since the checks before it take seconds.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct RunningClock {
    pub draft: Draft,
    /// The parameter that holds the time.
    pub key: String,
    /// The time of day when the link's clock showed `since`.
    pub time: DateTime,
    pub since: Duration,
}

impl Write {
    /// Recognises the standard changes in `frame`.
    pub fn new(target: Address, frame: Vec<u8>) -> Self {
        let telegram = Telegram::decode(&frame);
        let change = match (telegram.ci(), telegram.data().of(&frame)) {
            (Some(0x51), &[0x01, 0x7A, address]) => Change::PrimaryAddress(address),
            (Some(0x51), &[0x0C, 0x79, a, b, c, d] | &[0x07, 0x79, a, b, c, d, _, _, _, _]) => {
                Change::Id(u32::from_le_bytes([a, b, c, d]))
            }
            (Some(0x51), [0x04 | 0x06, 0x6D, ..]) => Change::Clock,
            (Some(ci @ 0xB8..=0xBF), _) => {
                BAUD_RATES.get(usize::from(ci & 7)).map_or(Change::Other, |&baud| Change::Baud(baud))
            }
            _ => Change::Other,
        };
        Self {
            target,
            frame,
            change,
            expected: None,
            inline: false,
            repeatable: false,
            tries: TRIES,
            running_clock: None,
        }
    }

    /// The write as it must be when the link's clock shows `now`.
    pub(super) fn as_of(&self, now: Duration) -> Self {
        let frame = self.running_clock.as_ref().and_then(|clock| {
            let seconds = clock.time.to_unix() + now.saturating_sub(clock.since).as_secs() as i64;
            let time = DateTime::from_unix(seconds.try_into().ok()?);
            clock.draft.clone().with(&clock.key, time).build(&Library::default()).ok()
        });
        Self { frame: frame.unwrap_or_else(|| self.frame.clone()), ..self.clone() }
    }

    /// The frames that carry the write, for the user to see first.
    pub fn preview(&self) -> Vec<Vec<u8>> {
        let selection = matches!(self.target, Address::Secondary(_)) && !self.inline;
        selection.then(|| opening(self.target)).into_iter().chain([self.frame.clone()]).collect()
    }

    pub fn is_broadcast(&self) -> bool {
        matches!(self.target, Address::Primary(mbus::ALL_WITH_REPLY | mbus::ALL_SILENT))
    }

    /// What it changes, for a list of changes.
    pub(super) fn what(&self) -> &'static str {
        match self.change {
            Change::PrimaryAddress(_) => "Primary address",
            Change::Id(_) => "ID",
            Change::Baud(_) => "Baud rate",
            Change::Clock => "Clock",
            Change::Other if Telegram::decode(&self.frame).ci() == Some(0x50) => "Application reset",
            Change::Other => "Data sent to the meter",
        }
    }

    /// The secondary address that a change to `id` asks for, with wildcards for what it leaves alone.
    pub(super) fn wanted_identity(&self, id: u32) -> Identity {
        match *self.frame.as_slice() {
            [.., 0x07, 0x79, a, b, c, d, low, high, version, medium, _, _] => {
                Identity::from_wire([a, b, c, d, low, high, version, medium])
            }
            _ => Identity { id, ..Identity::ANY },
        }
    }
}
