//! What the user has asked of the bus, and of which meter.

use super::{clock::Now, job::Job, notes::Sender, outcome::Spot};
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

/// The meter that a job is meant for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Aim {
    pub route: Route,
    /// None where no meter is listed there.
    pub key: Option<RowKey>,
}

impl Aim {
    pub fn sender(self) -> Sender {
        self.key.map_or(Sender::At(self.route), Sender::Listed)
    }
}

#[derive(Clone, Debug)]
pub(super) enum Writing {
    /// With the draft from which it is made anew, if it sets the clock to now.
    Mbus(Box<Write>, Option<(Now, Draft)>),
    Command(Device, String, Values),
    Firmware(Device, Firmware),
    Request(Request),
    Addresses(AddressPlan),
}

/// What the user is shown before a write.
#[derive(Clone, Debug)]
pub struct Question {
    pub title: String,
    pub frames: Vec<Vec<u8>>,
    /// The profile in whose words the frames are explained.
    pub profile: Option<String>,
    pub warnings: Vec<String>,
    /// It destroys data, cuts the connection or reaches every meter: a click is not enough.
    pub is_grave: bool,
    pub(super) order: Order,
}
