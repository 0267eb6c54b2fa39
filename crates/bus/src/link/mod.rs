//! The master's end of a port, and what it keeps for the running job.

mod asking;
mod hearing;
mod ledger;
mod listening;
mod memory;
mod probing;
mod raw;
mod reception;
mod request;
mod sending;
mod tally;

pub(crate) use reception::{Expect, Kind, finder};
pub(crate) use request::could_be_from;

use self::{ledger::Ledger, request::Party};
use crate::{Fault, Port, Progress, Settings, WakeUp, progress::Estimate};
use meterscope_codec::{Identity, Protocol, capture::Entry};
use std::{cell::Cell, collections::BTreeMap, rc::Rc, time::Duration};

/// A request and at most two repeats.
pub(crate) const TRIES: usize = 3;

/// Where a readout can no longer be decoded.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Flaw {
    pub telegram: usize,
    pub records_before: usize,
}

/// Asks the running job to stop.
#[derive(Clone, Debug, Default)]
pub struct Stop(Rc<Cell<bool>>);

impl Stop {
    pub fn set(&self, stop: bool) {
        self.0.set(stop);
    }

    pub fn is_set(&self) -> bool {
        self.0.get()
    }
}

pub struct Link {
    port: Box<dyn Port>,
    settings: Settings,
    stop: Stop,
    /// Gets each frame with how long ago it began.
    on_traffic: Box<dyn FnMut(Entry, Duration)>,
    on_progress: Box<dyn FnMut(Progress)>,
    /// Unknown until a request has shown it.
    pub(crate) echoes: Option<bool>,
    /// Nothing is sent before this time.
    quiet_until: Duration,
    /// For each kind of reply, until when one that we gave up on may still come.
    overdue_until: [Duration; 2],
    ledger: Ledger,
    last_sent: Option<Duration>,
    /// Who needs no wake-up, and until when. Right after one, that is everyone.
    awake: Option<(Option<Party>, Duration)>,
    /// A write is out, and what follows from it must be seen through.
    committed: bool,
    /// Acknowledgements that no request accounts for.
    pub(crate) stray_acks: usize,
    pub(crate) better_timeout: Option<u32>,
    response_time: Option<Duration>,
    last_heard_after: Option<Duration>,
    transcript: Vec<Entry>,
    estimate: Estimate,
    pub(crate) last_request: Option<(Protocol, Vec<u8>)>,
    /// The line errors that this job met while it listened, in words.
    pub(crate) line_trouble: Option<String>,
    /// How many telegrams each meter had at its last readout, at least.
    pub(crate) readout_lengths: BTreeMap<Identity, usize>,
    /// Where a meter's readout broke off twice in a row.
    pub(crate) usual_flaws: BTreeMap<Identity, Flaw>,
}

impl Link {
    /// `port` must already be set to `settings.line`.
    pub fn new(port: Box<dyn Port>, settings: Settings) -> Self {
        Self {
            port,
            settings,
            stop: Stop::default(),
            on_traffic: Box::new(|_, _| {}),
            on_progress: Box::new(|_| {}),
            echoes: None,
            quiet_until: Duration::ZERO,
            overdue_until: [Duration::ZERO; 2],
            ledger: Ledger::default(),
            last_sent: None,
            awake: None,
            committed: false,
            stray_acks: 0,
            better_timeout: None,
            response_time: None,
            last_heard_after: None,
            transcript: Vec::new(),
            estimate: Estimate::default(),
            last_request: None,
            line_trouble: None,
            readout_lengths: BTreeMap::new(),
            usual_flaws: BTreeMap::new(),
        }
    }

    /// `on_traffic` gets each frame, sent or received, with how long ago it began.
    pub fn observed(
        self,
        on_traffic: impl FnMut(Entry, Duration) + 'static,
        on_progress: impl FnMut(Progress) + 'static,
    ) -> Self {
        Self { on_traffic: Box::new(on_traffic), on_progress: Box::new(on_progress), ..self }
    }

    pub fn stop_handle(&self) -> Stop {
        self.stop.clone()
    }

    pub fn settings(&self) -> Settings {
        self.settings
    }

    pub fn now(&self) -> Duration {
        self.port.now()
    }

    /// The requests of this job that got a good reply, each followed by that reply.
    pub fn take_transcript(&mut self) -> Vec<Entry> {
        std::mem::take(&mut self.transcript)
    }

    /// A timeout, in milliseconds, that the late replies of this job would have met.
    pub fn better_timeout(&self) -> Option<u32> {
        self.better_timeout
    }

    /// How long the last reply took to start.
    pub fn response_time(&self) -> Option<Duration> {
        self.response_time
    }

    pub(crate) fn set_timeout(&mut self, millis: Option<u32>) -> Option<u32> {
        std::mem::replace(&mut self.settings.timeout_ms, millis)
    }

    pub(crate) fn set_wake_up(&mut self, wake_up: Option<WakeUp>) {
        self.settings.wake_up = wake_up;
    }

    /// While set, Stop waits: a meter must not be left halfway through a change.
    pub(crate) fn commit(&mut self, committed: bool) {
        self.committed = committed;
    }

    pub(crate) fn idle_for(&self) -> Duration {
        self.last_sent.map_or(Duration::MAX, |sent| self.now().saturating_sub(sent))
    }

    /// Tells the user what the job is doing; `done` runs from 0 to 1.
    pub fn report(&mut self, doing: String, done: Option<f64>) {
        let now = self.now();
        let time_left = done.and_then(|done| self.estimate.time_left(now, done));
        (self.on_progress)(Progress { doing, done, time_left });
    }

    /// Drops the last request and reply from the transcript.
    pub(crate) fn forget_last_exchange(&mut self) {
        self.transcript.truncate(self.transcript.len().saturating_sub(2));
    }

    /// A place in the transcript, for [`Self::forget_since`].
    pub(crate) fn transcript_end(&self) -> usize {
        self.transcript.len()
    }

    pub(crate) fn forget_since(&mut self, place: usize) {
        self.transcript.truncate(place);
    }

    /// Drops all else from the transcript.
    pub(crate) fn keep_last_exchange(&mut self) {
        self.transcript.drain(..self.transcript.len().saturating_sub(2));
    }

    /// After a power down, the next request must wake the device however soon it comes.
    pub(crate) fn forget_activity(&mut self) {
        (self.last_sent, self.awake) = (None, None);
    }

    /// How long after the last request its last byte or line error came.
    pub(crate) fn last_heard_after(&self) -> Option<Duration> {
        self.last_heard_after
    }

    pub(crate) fn check_stop(&self) -> Result<(), Fault> {
        if self.stop.is_set() && !self.committed { Err(Fault::Stopped) } else { Ok(()) }
    }
}
