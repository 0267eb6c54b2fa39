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
    /// All that the chosen meter's profile can read.
    ReadEverything,
    ReadAlarms,
    /// Asks the chosen Modbus device for its identification objects.
    Identify,
    /// The first meter that answers at any of the usual settings.
    Find,
    /// The chosen meter, at other settings.
    FindChosen,
    Scan(Scan),
    ScanUnits {
        units: RangeInclusive<u8>,
        /// At each of the usual line settings.
        sweeps: bool,
    },
    ScanRegisters(Table, RangeInclusive<u16>),
    Poll(Scope, Duration),
    Listen,
    Receive(Stick, Mode),
}

/// What is polled.
#[derive(Clone, Debug)]
pub enum Scope {
    Chosen,
    /// The chosen M-Bus meter, also with the values that are outside its standard frame.
    AllOfChosen,
    EveryMeter,
    WatchList(Vec<Item>),
}

impl Job {
    pub(super) fn is_for_chosen_meter(&self) -> bool {
        match self {
            Self::Read | Self::ReadEverything | Self::ReadAlarms | Self::Identify => true,
            Self::FindChosen | Self::ScanRegisters(..) => true,
            Self::Poll(scope, _) => matches!(scope, Scope::Chosen | Scope::AllOfChosen),
            _ => false,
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
