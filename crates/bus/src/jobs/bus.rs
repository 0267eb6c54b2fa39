//! The port, and the job that has it.

use super::{
    order::{Order, Question},
    outcome::Told,
};
use crate::{Link, Progress, Stop};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PortKind {
    Adapter,
    Demo,
}

#[derive(Default)]
pub(super) enum Turn {
    #[default]
    Idle,
    Running(Running),
    Waiting(Order),
}

pub(super) struct Running {
    pub order: Order,
    pub stop: Stop,
    pub ending: Option<Ending>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Ending {
    ForGood,
    /// It starts again with the new line settings.
    ForOtherLine,
}

#[derive(Default)]
pub(super) struct Bus {
    pub kind: Option<PortKind>,
    /// None while a job has it.
    pub link: Option<Link>,
    pub turn: Turn,
    pub progress: Option<Progress>,
    /// The latest progress that said how much was done.
    pub milestone: Option<Progress>,
    pub told: Option<Told>,
    pub question: Option<Question>,
    pub stick: StickStatus,
}

/// How the radio stick is doing.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct StickStatus {
    /// What the stick has said of itself, while it receives.
    pub about: Option<String>,
    /// Telegrams that were set aside since the page was loaded.
    pub damaged: usize,
}
