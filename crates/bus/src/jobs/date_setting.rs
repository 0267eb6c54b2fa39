//! The clock or the next due date of one meter: what it is, and how it is written.

use super::{
    console::Console,
    site_change::{DateSetting, selectable_identity},
};
use crate::{
    device::Device,
    mbus::{Change, Write, write::NextDueDate},
    site::{Moment, Readout, Row},
};
use meterscope_codec::{
    DateTime, Value,
    command::{Draft, Kind, Route, Values},
    mbus::{Address, SELECTED, Telegram},
    profile::{Library, StandardCommand},
};

/// A clock is set to the minute and read to the minute, so one that was just set may seem two minutes slow.
const CLOCK_TOLERANCE_SECONDS: i64 = 180;

const NOT_READ: &str = "It has not been read whole. Press Read all meters first.";
const NO_CLOCK: &str = "It sends no clock, so a new time could not be read back.";
const NO_CLOCK_COMMAND: &str = "Its device profile has no command for the clock.";
const NO_DUE_DATE_COMMAND: &str = "Its device profile has no command for the due date.";
const NO_DUE_DATE: &str = "It does not send its next due date, and no device profile has a command for it.";

/// The write that sets a [`DateSetting`] in one meter.
pub(super) enum DateWrite {
    Standard(Box<Write>),
    /// A command of the meter's profile, by its ID.
    Command(Device, &'static str, Values),
}

/// What one meter needs.
pub(super) enum Need {
    /// It was read in this visit, and is right.
    Nothing,
    Write {
        /// [`Value::None`] where it is not known.
        old: Value,
        write: DateWrite,
    },
}

impl DateSetting {
    /// For the preview.
    pub fn new_value(self) -> Value {
        match self {
            Self::Clock => Value::Text("the present time".into()),
            Self::DueDate(date) => Value::Date(date),
        }
    }

    /// For the end of "3 meters …".
    pub fn success(self) -> &'static str {
        match self {
            Self::Clock => "got the time and read it back.",
            Self::DueDate(_) => "got the due date and read it back.",
        }
    }

    /// The ID by which a profile offers its own command for it.
    fn command_id(self) -> &'static str {
        match self {
            Self::Clock => "set-time",
            Self::DueDate(_) => "set-due-date",
        }
    }
}

impl DateWrite {
    /// What the profile's command warns of. Empty for a standard write.
    pub fn warning(&self) -> String {
        let Self::Command(device, id, _) = self else { return String::new() };
        let command = device.profile.commands_on(device.route).find(|command| command.id == *id);
        command.map(|command| command.warning.clone()).unwrap_or_default()
    }

    pub fn preview(&self) -> Vec<Vec<u8>> {
        match self {
            Self::Standard(write) => write.preview(),
            Self::Command(device, id, values) => device.preview(id, values).unwrap_or_default(),
        }
    }
}

/// The draft of the write that sets the selected meter's clock, and the key of its time.
pub(super) fn clock_draft() -> (Draft, &'static str) {
    (Draft::new("set-clock").with("address", SELECTED), "time")
}

impl Console {
    /// What the meter needs by its last readout, or why it cannot be written to.
    pub(super) fn need_of(&self, row: &Row, setting: DateSetting, library: &Library) -> Result<Need, String> {
        let identity = selectable_identity(row)?;
        let now = self.host().now();
        let profile = self.profile_of_row(row.key, library);
        let route = Route::Mbus(Address::Secondary(identity));
        let device = profile.map(|profile| Device { profile, route, library: library.clone() });
        if let Some(write) = device.as_ref().and_then(|device| own_command(device, setting, now)) {
            return Ok(Need::Write { old: Value::None, write });
        }

        let readout = row.readout().ok_or(NOT_READ)?;
        let lacking = |why| if readout.is_whole() { why } else { NOT_READ };
        let is_current = self.list().has_present_readout(row);
        match setting {
            DateSetting::Clock => {
                let old = clock_in(readout).ok_or(lacking(NO_CLOCK))?;
                if device
                    .is_some_and(|device| !device.profile.has_standard_command(StandardCommand::SetClock))
                {
                    return Err(NO_CLOCK_COMMAND.into());
                }
                if is_current && shows_time(&old, readout.time()) {
                    return Ok(Need::Nothing);
                }
                let (draft, key) = clock_draft();
                let frame = draft.with(key, now.local).build(&Library::default())?;
                Ok(standard_write(old, Write::for_meter(identity, frame)))
            }
            DateSetting::DueDate(date) => {
                let due = replies(readout).find_map(NextDueDate::in_frame).ok_or(lacking(NO_DUE_DATE))?;
                if device.is_some_and(|device| device.profile.lists_standard_commands()) {
                    return Err(NO_DUE_DATE_COMMAND.into());
                }
                if is_current && due.is_on(date) {
                    return Ok(Need::Nothing);
                }
                // The same bytes, typed by hand, stay a write of unknown effect.
                let write =
                    Write { change: Change::DueDate, ..Write::for_meter(identity, due.frame_for(date)?) };
                Ok(standard_write(due.value, write))
            }
        }
    }
}

fn standard_write(old: Value, write: Write) -> Need {
    Need::Write { old, write: DateWrite::Standard(Box::new(write)) }
}

/// The profile's command, if it takes the time and nothing else. One that destroys data is not sent in bulk.
fn own_command(device: &Device, setting: DateSetting, now: Moment) -> Option<DateWrite> {
    let id = setting.command_id();
    let command = device.profile.commands_on(device.route).find(|command| command.id == id)?;
    let [param] = command.params.as_slice() else { return None };
    if param.kind != Kind::Time || command.destructive {
        return None;
    }
    let time = match setting {
        DateSetting::Clock if param.is_utc() => DateTime::from_unix(now.unix_seconds()),
        DateSetting::Clock => now.local,
        DateSetting::DueDate(date) => date,
    };
    Some(DateWrite::Command(device.clone(), id, Values::default().with(&param.key, time.to_string())))
}

/// The frames in which the meter has named itself.
fn replies(readout: &Readout) -> impl Iterator<Item = &[u8]> {
    let frames = readout.entries().iter().map(|entry| entry.bytes.as_slice());
    frames.filter(|frame| Telegram::decode(frame).identity().is_some())
}

/// Also a clock that is not set, or is marked as invalid.
fn clock_in(readout: &Readout) -> Option<Value> {
    replies(readout).find_map(|frame| {
        let telegram = Telegram::decode(frame);
        telegram.records().iter().find(|record| record.is_clock()).map(|record| record.value.clone())
    })
}

fn shows_time(clock: &Value, time: DateTime) -> bool {
    matches!(clock, Value::DateTime(shown) if (shown.to_unix() - time.to_unix()).abs() <= CLOCK_TOLERANCE_SECONDS)
}
