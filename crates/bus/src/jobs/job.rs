//! All that the bus can be asked to do.

use crate::{
    mbus::Scan,
    radio::{Mode, Stick},
    watch::Item,
};
use meterscope_codec::modbus::Table;
use std::{ops::RangeInclusive, time::Duration};

/// Work that changes no meter, and so needs no confirmation.
#[derive(Clone, Debug)]
pub enum Job {
    /// The chosen meter, whole.
    Read,
    /// Each listed meter of the present protocol.
    ReadAll,
    /// The listed M-Bus meters that did not answer, by their ID at the other baud rates.
    FindMissing,
    /// All that the chosen meter's profile can read.
    ReadEverything,
    /// The chosen meter, and the settings from which its forms start.
    ReadSettings,
    /// Asks the chosen M-Bus meter whether it has an alarm to report.
    ReadAlarms,
    /// Asks the chosen Modbus device for its identification objects.
    Identify,
    /// The first meter that answers at any of the usual settings.
    Find,
    /// The chosen meter, at other settings.
    FindChosen,
    /// Looks for M-Bus meters, by primary or by secondary address.
    Scan(Scan),
    /// Looks for Modbus devices.
    ScanUnits {
        /// The units to ask.
        units: RangeInclusive<u8>,
        /// At each of the usual line settings.
        tries_all_line_settings: bool,
    },
    /// Finds which of these registers the chosen Modbus device has.
    ScanRegisters(Table, RangeInclusive<u16>),
    /// Reads at this interval, until it is stopped.
    Poll(PollScope, Duration),
    /// Logs what is on the wire, and sends nothing.
    Listen,
    /// Receives wireless M-Bus through a radio stick.
    Receive(Stick, Mode),
}

/// What is polled.
#[derive(Clone, Debug)]
pub enum PollScope {
    /// The chosen meter.
    Chosen,
    /// The chosen M-Bus meter, also with the values that are outside its standard frame.
    AllOfChosen,
    /// Each listed meter of the present protocol.
    EveryMeter,
    /// These Modbus values.
    WatchList(Vec<Item>),
}

impl Job {
    pub(super) fn is_for_chosen_meter(&self) -> bool {
        match self {
            Self::Read | Self::ReadEverything | Self::ReadAlarms | Self::Identify => true,
            Self::ReadSettings | Self::FindChosen | Self::ScanRegisters(..) => true,
            Self::Poll(scope, _) => matches!(scope, PollScope::Chosen | PollScope::AllOfChosen),
            Self::ReadAll | Self::FindMissing | Self::Find | Self::Scan(_) | Self::ScanUnits { .. } => false,
            Self::Listen | Self::Receive(..) => false,
        }
    }

    /// It starts again when an unplugged adapter returns.
    pub(super) fn resumes(&self) -> bool {
        matches!(
            self,
            Self::Scan(_) | Self::ScanUnits { .. } | Self::Poll(..) | Self::Listen | Self::Receive(..)
        )
    }

    /// For the start of a sentence.
    pub(super) fn name(&self) -> &'static str {
        match self {
            Self::Scan(_) | Self::ScanUnits { .. } | Self::ScanRegisters(..) => "The scan",
            Self::Poll(..) => "Polling",
            Self::Listen => "Listening",
            Self::Receive(..) => "Receiving",
            _ => "Reading",
        }
    }
}
