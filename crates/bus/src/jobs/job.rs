//! All that the bus can be asked to do.

use super::{
    outcome::{Outcome, Spot},
    selection::Aim,
    work::Work,
    writing::Writing,
};
use crate::{
    Fault, Link,
    device::Device,
    mbus::Scan,
    radio::{Mode, Stick},
    send::Request,
    watch::Item,
};
use meterscope_codec::{Protocol, command::Values, modbus::Table};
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

/// A [`Job`], or work that only [`super::Intent`] leads to.
#[derive(Clone, Debug)]
pub(super) enum Task {
    Job(Job),
    /// One of a profile's read commands.
    ReadCommand(Device, String, Values),
    /// A request that is proven to be a read.
    Request(Request),
    /// Reads the register that a command changes in part, and then asks about the write.
    Prepare(Device, String, Values),
    /// The user has confirmed it.
    Write(Box<Writing>),
}

/// A task, bound to all that it was started with. Its site is the open one, which cannot change while it lasts.
#[derive(Clone, Debug)]
pub(super) struct Order {
    pub spot: Spot,
    pub task: Task,
    pub protocol: Protocol,
    pub aim: Option<Aim>,
}

impl Order {
    pub fn job(&self) -> Option<&Job> {
        match &self.task {
            Task::Job(job) => Some(job),
            _ => None,
        }
    }
}

impl Work {
    pub(super) async fn perform(&self, link: &mut Link) -> Result<Outcome, Fault> {
        match &self.order.task {
            Task::Job(job) => self.perform_job(link, job).await,
            Task::ReadCommand(device, id, values) => self.read_command(link, device, id, values).await,
            Task::Request(request) => self.request(link, request).await,
            Task::Prepare(device, id, values) => self.prepare(link, device, id, values).await,
            Task::Write(writing) => self.write(link, writing).await,
        }
    }

    async fn perform_job(&self, link: &mut Link, job: &Job) -> Result<Outcome, Fault> {
        match job {
            Job::Read => self.read_chosen(link, self.aim()?).await,
            Job::ReadAll => self.read_all(link).await,
            Job::ReadEverything => self.read_everything(link).await,
            Job::ReadAlarms => self.read_alarms(link).await,
            Job::Identify => self.identify(link).await,
            Job::Find => self.find(link, None).await,
            Job::FindChosen => self.find(link, Some(self.aim()?.route)).await,
            Job::Scan(scan) => self.scan(link, scan).await,
            Job::ScanUnits { units, sweeps } => self.scan_units(link, units.clone(), *sweeps).await,
            Job::ScanRegisters(table, range) => self.scan_registers(link, *table, range.clone()).await,
            Job::Poll(scope, interval) => self.poll(link, scope, *interval).await,
            Job::Listen => self.listen(link).await,
            Job::Receive(stick, mode) => self.receive(link, *stick, *mode).await,
        }
    }
}
