//! The master's end of a port: timing, repeats, and what is kept for the running job.
//!
//! A request passes through `retry`, `attempt`, `transmit` and `receive`.
//! `reception` finds the reply in what came back.
//! `pending`, `history` and `votes` decide whether it answers this request or an earlier one.
//! `pauses` and `wake_up` see to it that the device is listening.

mod attempt;
mod history;
mod line_errors;
mod monitor;
mod pauses;
mod pending;
mod raw;
mod receive;
mod reception;
mod reliability;
mod request;
mod retry;
mod transmit;
mod unsolicited;
mod votes;
mod wake_up;

pub(crate) use reception::{ExpectedReply, ReplyKind, find_ack, finder};
pub(crate) use request::could_be_from;

use self::{
    line_errors::TelegramTally, pauses::Pauses, pending::PendingRequests, reliability::AnswerTally,
    request::Recipient,
};
use crate::{Event, Fault, HeadPreset, Line, Port, Progress, Settings, Tuning, WakeUp, progress::Estimate};
use meterscope_codec::{Identity, Protocol, capture::Entry};
use std::{
    cell::Cell,
    collections::{BTreeMap, VecDeque},
    rc::Rc,
    time::Duration,
};

/// A request and at most two repeats.
pub(crate) const TRIES: usize = 3;
/// How long an optical head is taken to stay on one meter while a job goes on.
const HEAD_STAYS_FOR: Duration = Duration::from_secs(60);
/// A request and its reply.
const ENTRIES_PER_EXCHANGE: usize = 2;

/// Who needs no wake-up, and until when.
#[derive(Clone, Copy)]
struct Awake {
    /// None for everyone, as right after a wake-up.
    recipient: Option<Recipient>,
    until: Duration,
}

/// Where a readout can no longer be decoded.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Flaw {
    /// The number of the telegram, from 1.
    pub telegram: usize,
    /// How many of its records could be decoded.
    pub records_before: usize,
}

/// Asks the running job to stop.
#[derive(Clone, Debug, Default)]
pub struct Stop(Rc<Cell<bool>>);

impl Stop {
    /// Asks the job to stop, or with `false` withdraws that. The job then ends with [`Fault::Stopped`].
    pub fn set(&self, stop: bool) {
        self.0.set(stop);
    }

    /// Whether a stop has been asked for.
    pub fn is_set(&self) -> bool {
        self.0.get()
    }
}

/// A port with its settings, on which one job at a time sends requests. It skips the adapter's echo, repeats
/// a request that failed, and keeps a late reply from being taken for the next request's.
pub struct Link {
    port: Box<dyn Port>,
    settings: Settings,
    tuning: Tuning,
    stop: Stop,
    /// Gets each frame with how long ago it began.
    on_traffic: Box<dyn FnMut(Entry, Duration)>,
    on_progress: Box<dyn FnMut(Progress)>,
    /// The line settings of the frame that `on_traffic` is being given.
    pub(crate) traffic_line: Rc<Cell<Line>>,
    /// Whether the adapter gives back what it sends. None until a request has shown it.
    pub(crate) echoes: Option<bool>,
    /// Nothing is sent before this time.
    quiet_until: Duration,
    /// Until when an acknowledgement that we gave up on may still come.
    ack_overdue_until: Duration,
    /// The same for a reply with data.
    data_overdue_until: Duration,
    pending: PendingRequests,
    last_sent: Option<Duration>,
    /// When the last bit was, or will have been, on the wire, whoever sent it.
    last_traffic: Option<Duration>,
    /// What came while the link only looked out for a line error. It is read next.
    unread: VecDeque<Event>,
    pauses: Pauses,
    /// The Modbus unit that gave this job's latest good reply, and the settings at which it did.
    pub(crate) answering_unit: Option<(u8, Line)>,
    /// The meter that has answered at an optical head's address in this job, and when.
    under_head: Option<(Identity, Duration)>,
    awake: Option<Awake>,
    /// The present request met silence when it was sent without a wake-up.
    was_sent_unwoken: bool,
    /// In this job the meter has fallen asleep between two requests, so each gets a wake-up.
    dozes_off: bool,
    /// How many line errors came in the last try.
    pub(crate) last_line_errors: usize,
    telegrams: TelegramTally,
    answers: AnswerTally,
    /// A write is out, so Stop waits until its outcome is known.
    is_stop_deferred: bool,
    /// Acknowledgements that no request accounts for.
    pub(crate) stray_acks: usize,
    /// See [`Self::better_timeout`].
    pub(crate) better_timeout: Option<u32>,
    response_time: Option<Duration>,
    last_heard_after: Option<Duration>,
    transcript: Vec<Entry>,
    estimate: Estimate,
    pub(crate) last_request: Option<(Protocol, Vec<u8>)>,
    /// The line errors that this job met while it listened, in words.
    pub(crate) line_error_summary: Option<String>,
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
            tuning: Tuning::default(),
            stop: Stop::default(),
            on_traffic: Box::new(|_, _| {}),
            on_progress: Box::new(|_| {}),
            traffic_line: Rc::new(Cell::new(settings.line)),
            echoes: None,
            quiet_until: Duration::ZERO,
            ack_overdue_until: Duration::ZERO,
            data_overdue_until: Duration::ZERO,
            pending: PendingRequests::default(),
            last_sent: None,
            last_traffic: None,
            unread: VecDeque::new(),
            pauses: Pauses::default(),
            answering_unit: None,
            under_head: None,
            awake: None,
            was_sent_unwoken: false,
            dozes_off: false,
            last_line_errors: 0,
            telegrams: TelegramTally::default(),
            answers: AnswerTally::default(),
            is_stop_deferred: false,
            stray_acks: 0,
            better_timeout: None,
            response_time: None,
            last_heard_after: None,
            transcript: Vec::new(),
            estimate: Estimate::default(),
            last_request: None,
            line_error_summary: None,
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

    /// A handle that stops the running job from outside.
    pub fn stop_handle(&self) -> Stop {
        self.stop.clone()
    }

    /// The settings as they are now. A job may change them, as when it follows a meter to another baud rate.
    pub fn settings(&self) -> Settings {
        self.settings
    }

    /// The tuning as it is now. A search leaves in it the optical head's preset that worked.
    pub fn tuning(&self) -> Tuning {
        self.tuning
    }

    /// It holds for this job and the later ones.
    pub fn set_tuning(&mut self, tuning: Tuning) {
        self.tuning = tuning;
    }

    /// The optical head's preset that applies.
    pub(crate) fn head(&self) -> Option<&'static HeadPreset> {
        self.tuning.head_at(self.settings)
    }

    pub(crate) fn set_head(&mut self, head: Option<&'static HeadPreset>) {
        self.tuning.head = head;
    }

    /// Each Modbus unit that has missed requests, with the pause that it gets for that.
    pub fn learned_pauses(&self) -> Vec<(u8, Duration)> {
        self.pauses.learned()
    }

    /// Says which pauses have grown since the last call.
    pub(crate) fn take_pause_news(&mut self) -> Option<String> {
        self.pauses.take_news()
    }

    /// `unit` gets at least this pause before each request.
    pub(crate) fn set_profile_pause(&mut self, unit: u8, pause: Duration) {
        self.pauses.set_of_profile(unit, pause);
    }

    /// Whether each telegram of this job was refused for a line error beside it, though its checksum was good.
    pub(crate) fn has_stray_line_errors(&self) -> bool {
        !self.tuning.ignores_line_errors && self.telegrams.points_to_converter()
    }

    /// Whether this job has let a telegram pass that had a line error beside it.
    pub(crate) fn has_accepted_line_errors(&self) -> bool {
        self.tuning.ignores_line_errors && self.telegrams.with_error_beside > 0
    }

    /// Whether this job has seen enough of the line to know that it loses no frames.
    pub(crate) fn is_line_sound(&self) -> bool {
        self.answers.shows_sound_line()
    }

    /// The port's clock.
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

    /// Gives the timeout that was set before, to be put back.
    pub(crate) fn set_timeout(&mut self, millis: Option<u32>) -> Option<u32> {
        std::mem::replace(&mut self.settings.timeout_ms, millis)
    }

    pub(crate) fn set_wake_up(&mut self, wake_up: Option<WakeUp>) {
        if wake_up != self.settings.wake_up {
            self.awake = None;
            self.dozes_off = false;
        }
        self.settings.wake_up = wake_up;
    }

    pub(crate) fn note_meter_under_head(&mut self, meter: Option<Identity>) {
        self.under_head = meter.map(|meter| (meter, self.now()));
    }

    /// The meter that has answered under the optical head a moment ago.
    pub(crate) fn meter_under_head(&self) -> Option<Identity> {
        let (meter, since) = self.under_head?;
        (self.now() < since + HEAD_STAYS_FOR).then_some(meter)
    }

    /// While set, Stop waits: a meter must not be left halfway through a change.
    pub(crate) fn defer_stop(&mut self, is_stop_deferred: bool) {
        self.is_stop_deferred = is_stop_deferred;
    }

    /// When anything was last sent.
    pub(crate) fn last_sent(&self) -> Option<Duration> {
        self.last_sent
    }

    /// The time since anything was last sent.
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
        self.transcript.truncate(self.transcript.len().saturating_sub(ENTRIES_PER_EXCHANGE));
    }

    /// An index into the transcript, for [`Self::forget_since`].
    pub(crate) fn transcript_end(&self) -> usize {
        self.transcript.len()
    }

    /// Drops the transcript from `index` on.
    pub(crate) fn forget_since(&mut self, index: usize) {
        self.transcript.truncate(index);
    }

    /// Drops all but the last request and reply from the transcript.
    pub(crate) fn keep_last_exchange(&mut self) {
        self.transcript.drain(..self.transcript.len().saturating_sub(ENTRIES_PER_EXCHANGE));
    }

    /// After a power down, the next request must wake the device however soon it comes.
    pub(crate) fn forget_activity(&mut self) {
        self.last_sent = None;
        self.awake = None;
    }

    /// How long after the last request its last byte or line error came.
    pub(crate) fn last_heard_after(&self) -> Option<Duration> {
        self.last_heard_after
    }

    /// Fails if the job is to stop, unless Stop is deferred.
    pub(crate) fn check_stop(&self) -> Result<(), Fault> {
        if self.stop.is_set() && !self.is_stop_deferred { Err(Fault::Stopped) } else { Ok(()) }
    }
}
