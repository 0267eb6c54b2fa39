//! A write before it is sent.

use super::checks::Namesakes;
use crate::{
    link::TRIES,
    mbus::exchange::opening_frame,
    mbus_bytes::{
        CI_APPLICATION_RESET, CI_FIRST_BAUD, CI_LAST_BAUD, CI_SEND_DATA, DIF_BCD8, DIF_INT8, DIF_INT32,
        DIF_INT48, DIF_INT64, VIF_BUS_ADDRESS, VIF_DATE_AND_TIME, VIF_IDENTIFICATION,
    },
};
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
    /// The new primary address.
    PrimaryAddress(u8),
    /// The new ID, as [`Identity::id`] holds it.
    Id(u32),
    /// The new baud rate.
    Baud(u32),
    /// The date and time.
    Clock,
    /// Anything else. The meter is expected to stay where it is.
    Other,
    /// The next due date.
    DueDate,
}

impl Change {
    /// For a list of changes.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::PrimaryAddress(_) => "Primary address",
            Self::Id(_) => "ID",
            Self::Baud(_) => "Baud rate",
            Self::Clock => "Clock",
            Self::DueDate => "Due date",
            Self::Other => "Data sent to the meter",
        }
    }

    /// A frame with more than the one standard record is `Other`, except that more may follow the time.
    fn of_frame(frame: &[u8]) -> Self {
        let telegram = Telegram::decode(frame);
        match telegram.ci() {
            Some(CI_SEND_DATA) => match *telegram.data().of(frame) {
                [DIF_INT8, VIF_BUS_ADDRESS, address] => Self::PrimaryAddress(address),
                [DIF_BCD8, VIF_IDENTIFICATION, a, b, c, d]
                | [DIF_INT64, VIF_IDENTIFICATION, a, b, c, d, _, _, _, _] => {
                    Self::Id(u32::from_le_bytes([a, b, c, d]))
                }
                [DIF_INT32 | DIF_INT48, VIF_DATE_AND_TIME, ..] => Self::Clock,
                _ => Self::Other,
            },
            Some(ci @ CI_FIRST_BAUD..=CI_LAST_BAUD) => {
                BAUD_RATES.get(usize::from(ci - CI_FIRST_BAUD)).map_or(Self::Other, |&baud| Self::Baud(baud))
            }
            _ => Self::Other,
        }
    }
}

/// One SND_UD to an M-Bus meter, with what is needed to check it before and afterwards.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Write {
    /// Where it goes. A secondary address is selected first, unless it is `inline`.
    pub target: Address,
    /// The SND_UD, exactly as it is sent.
    pub frame: Vec<u8>,
    /// What it changes.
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
    /// For a write of a new ID.
    pub(crate) namesakes: Namesakes,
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

impl RunningClock {
    /// The frame that sets the time of day when the link's clock shows `now`.
    fn frame_at(&self, now: Duration) -> Option<Vec<u8>> {
        let seconds = self.time.to_unix() + now.saturating_sub(self.since).as_secs() as i64;
        let time = DateTime::from_unix(seconds.try_into().ok()?);
        self.draft.clone().with(&self.key, time).build(&Library::default()).ok()
    }
}

impl Write {
    /// Recognises the standard changes in `frame`.
    pub fn new(target: Address, frame: Vec<u8>) -> Self {
        let change = Change::of_frame(&frame);
        let write = Self {
            target,
            frame,
            change,
            expected: None,
            inline: false,
            repeatable: false,
            tries: TRIES,
            running_clock: None,
            namesakes: Namesakes::default(),
        };
        write.knowing(&Library::default())
    }

    /// A write of `frame` that selects `meter` by its ID, and goes to no other.
    pub(crate) fn for_meter(meter: Identity, frame: Vec<u8>) -> Self {
        Self { expected: Some(meter), ..Self::new(Address::Secondary(meter), frame) }
    }

    /// Has a new ID checked against the meters of `library` that take no wildcards.
    pub(crate) fn knowing(mut self, library: &Library) -> Self {
        if let Change::Id(id) = self.change {
            self.namesakes.without_wildcards = library.exact_addresses(id);
        }
        self
    }

    /// The write as it must be when the link's clock shows `now`.
    pub(super) fn as_of(&self, now: Duration) -> Self {
        let mut write = self.clone();
        if let Some(clock) = &self.running_clock
            && let Some(frame) = clock.frame_at(now)
        {
            write.frame = frame;
        }
        write
    }

    /// The frames that carry the write, for the user to see first.
    pub fn preview(&self) -> Vec<Vec<u8>> {
        let mut frames = Vec::new();
        if matches!(self.target, Address::Secondary(_)) && !self.inline {
            frames.push(opening_frame(self.target));
        }
        frames.push(self.frame.clone());
        frames
    }

    /// Whether it goes to address 254 or 255, where every meter takes it.
    pub fn is_broadcast(&self) -> bool {
        matches!(self.target, Address::Primary(mbus::ALL_WITH_REPLY | mbus::ALL_SILENT))
    }

    /// What it changes, for a list of changes.
    pub(super) fn what(&self) -> &'static str {
        match self.change {
            Change::Other if Telegram::decode(&self.frame).ci() == Some(CI_APPLICATION_RESET) => {
                "Application reset"
            }
            change => change.name(),
        }
    }

    /// The secondary address that a change to `id` asks for, with wildcards for what it leaves alone.
    pub(super) fn wanted_identity(&self, id: u32) -> Identity {
        match *self.frame.as_slice() {
            [.., DIF_INT64, VIF_IDENTIFICATION, a, b, c, d, low, high, version, medium, _checksum, _stop] => {
                Identity::from_wire([a, b, c, d, low, high, version, medium])
            }
            _ => Identity { id, ..Identity::ANY },
        }
    }
}
