//! What the user has asked of the bus, and of which meter.

use super::{
    clock::ClockParam,
    job::Job,
    outcome::OutcomeArea,
    session::ReplySource,
    site_change::{DateSetting, SiteChange, SitePreview},
};
use crate::{
    device::{Device, Firmware},
    mbus::{AddressPlan, Write},
    send::Request,
    site::RowKey,
};
use meterscope_codec::{
    Protocol,
    command::{Draft, Route, Values},
};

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
    Write(Box<WriteTask>),
    /// Frames that go out in turn. The user has confirmed the writes among them.
    Sequence(Vec<Step>),
}

impl Task {
    /// The one frame that it sends as it was built, if it has such a frame.
    pub fn request(&self) -> Option<&[u8]> {
        match self {
            Self::Request(request) => Some(&request.bytes),
            Self::Write(task) => match task.as_ref() {
                WriteTask::Mbus(write, _) => Some(&write.frame),
                WriteTask::Request(request) => Some(&request.bytes),
                WriteTask::Command(..) | WriteTask::Firmware(..) | WriteTask::Site(..) => None,
            },
            Self::Job(_) | Self::ReadCommand(..) | Self::Prepare(..) | Self::Sequence(_) => None,
        }
    }
}

/// One frame of a [`Task::Sequence`], planned as it would be on its own.
#[derive(Clone, Debug)]
pub(super) struct Step {
    /// The number of its line, from 1.
    pub line: usize,
    pub order: WorkOrder,
}

/// A task, bound to all that it was started with. Its site is the open one, which cannot change while it lasts.
#[derive(Clone, Debug)]
pub(super) struct WorkOrder {
    /// Where its outcome is to be shown.
    pub area: OutcomeArea,
    pub task: Task,
    pub protocol: Protocol,
    /// None for a task that is not for one meter.
    pub addressee: Option<Addressee>,
    /// The builder's form, if the task comes from there.
    pub draft: Option<Draft>,
}

impl WorkOrder {
    pub fn job(&self) -> Option<&Job> {
        match &self.task {
            Task::Job(job) => Some(job),
            _ => None,
        }
    }
}

/// The meter that a job is meant for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Addressee {
    pub route: Route,
    /// None where no meter is listed there.
    pub key: Option<RowKey>,
}

impl Addressee {
    pub fn reply_source(self) -> ReplySource {
        self.key.map_or(ReplySource::At(self.route), ReplySource::Listed)
    }
}

/// A task that changes a meter.
#[derive(Clone, Debug)]
pub(super) enum WriteTask {
    Mbus(Box<Write>, Option<ClockWrite>),
    /// One of a profile's commands, by its ID.
    Command(Device, String, Values),
    Firmware(Device, Firmware),
    Request(Request),
    Site(SiteChange, SiteWork),
}

/// The writes that a [`SiteChange`] came to when the user was asked.
#[derive(Clone, Debug)]
pub(super) enum SiteWork {
    Addresses(AddressPlan),
    /// In these meters and no others.
    Dates(DateSetting, Vec<RowKey>),
}

/// For a write that sets the clock to now, whose bytes are made anew from `draft` as they are sent.
#[derive(Clone, Debug)]
pub(super) struct ClockWrite {
    pub param: ClockParam,
    pub draft: Draft,
}

/// What the user is shown before a write.
#[derive(Clone, Debug)]
pub struct PendingWrite {
    /// What the write does.
    pub title: String,
    /// The bytes that will be sent. Of a firmware update, only the first and the last request.
    pub frames: Vec<Vec<u8>>,
    /// What stands above each of the frames. Empty unless they were typed one a line.
    pub captions: Vec<String>,
    /// The profile in whose words the frames are explained.
    pub profile: Option<String>,
    /// What to know before confirming, each a sentence.
    pub warnings: Vec<String>,
    /// It destroys data, cuts the connection or reaches every meter: a click is not enough.
    pub is_dangerous: bool,
    /// What becomes of each meter, for a change to all of a site.
    pub preview: Option<SitePreview>,
    pub(super) order: WorkOrder,
}
