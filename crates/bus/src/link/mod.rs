//! One request at a time over a port: pauses, echo, timeouts, retries and replies that come late.

mod reception;

pub(crate) use reception::{Expect, Kind};

use crate::{Event, Fault, Line, Parity, Port, Settings, fault::Survivable, settings::LATEST_REPLY};
use meterscope_codec::{
    Protocol,
    capture::{Entry, Mark, split_bytes},
    mbus::ACK,
};
use reception::Reception;
use std::{cell::Cell, rc::Rc, time::Duration};

/// A request and at most two repeats.
pub(crate) const TRIES: usize = 3;
/// The longest wait between two looks at the stop flag.
const STOP_CHECK: Duration = Duration::from_millis(100);
const LONGEST_TRANSCRIPT: usize = 1000;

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

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    pub doing: String,
    /// From 0 to 1, where it is known.
    pub done: Option<f64>,
    pub time_left: Option<Duration>,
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
    last_sent: Option<Duration>,
    /// A write is out, and what follows from it must be seen through.
    committed: bool,
    /// Acknowledgements that no request accounts for.
    pub(crate) stray_acks: usize,
    pub(crate) better_timeout: Option<u32>,
    response_time: Option<Duration>,
    last_heard_after: Option<Duration>,
    transcript: Vec<Entry>,
    job_started: Duration,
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
            last_sent: None,
            committed: false,
            stray_acks: 0,
            better_timeout: None,
            response_time: None,
            last_heard_after: None,
            transcript: Vec::new(),
            job_started: Duration::ZERO,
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

    /// Clears what the last job left, and takes on `settings`.
    pub async fn begin(&mut self, settings: Settings) -> Result<(), Fault> {
        self.stop.set(false);
        (self.committed, self.better_timeout, self.response_time, self.job_started) =
            (false, None, None, self.now());
        self.transcript.clear();
        self.set_line(settings.line).await?;
        self.settings = settings;
        Ok(())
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

    pub async fn set_line(&mut self, line: Line) -> Result<(), Fault> {
        if line != self.settings.line {
            // Closing a port drops what it has not sent yet.
            self.drain(self.quiet_until)
                .await
                .or_else(|fault| if fault == Fault::Stopped { Ok(Vec::new()) } else { Err(fault) })?;
            self.port.configure(line).await?;
            self.settings.line = line;
        }
        Ok(())
    }

    pub(crate) fn set_timeout(&mut self, millis: Option<u32>) -> Option<u32> {
        std::mem::replace(&mut self.settings.timeout_ms, millis)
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
        let elapsed = self.now().saturating_sub(self.job_started).as_millis() as f64;
        let time_left = done
            .filter(|&done| done > 0.01)
            .map(|done| Duration::from_millis((elapsed * (1.0 - done) / done) as u64));
        (self.on_progress)(Progress { doing, done, time_left });
    }

    /// Drops the last request and reply from the transcript.
    pub(crate) fn forget_last_exchange(&mut self) {
        self.transcript.truncate(self.transcript.len().saturating_sub(2));
    }

    /// After a power down, the next request must wake the device however soon it comes.
    pub(crate) fn forget_activity(&mut self) {
        self.last_sent = None;
    }

    /// How long after the last request its last byte or line error came.
    pub(crate) fn last_heard_after(&self) -> Option<Duration> {
        self.last_heard_after
    }

    pub(crate) fn check_stop(&self) -> Result<(), Fault> {
        if self.stop.is_set() && !self.committed { Err(Fault::Stopped) } else { Ok(()) }
    }

    async fn event(&mut self, deadline: Duration) -> Result<Event, Fault> {
        loop {
            self.check_stop()?;
            let step = deadline.min(self.now() + STOP_CHECK);
            match self.port.read(step).await? {
                Event::Timeout if step < deadline => {}
                event => return Ok(event),
            }
        }
    }

    fn log(&mut self, bytes: &[u8], mark: Option<Mark>, since: Duration) {
        let age = self.now().saturating_sub(since);
        for entry in split_bytes(bytes, mark) {
            self.stray_acks += usize::from(entry.bytes == [ACK]);
            (self.on_traffic)(entry, age);
        }
    }

    /// Logs and sets aside what arrives up to `deadline`, and the rest of a frame that is under way then.
    pub(crate) async fn drain(&mut self, deadline: Duration) -> Result<Vec<(Duration, Vec<u8>)>, Fault> {
        self.collect(deadline, Some(Mark::Received)).await
    }

    /// Gives each burst of bytes with the time it began.
    async fn collect(
        &mut self,
        deadline: Duration,
        mark: Option<Mark>,
    ) -> Result<Vec<(Duration, Vec<u8>)>, Fault> {
        let gap = self.settings.line.time_of(4) + Duration::from_millis(60);
        let latest = deadline.max(self.now()) + self.settings.line.time_of(300) + gap;
        let (mut bursts, mut burst) = (Vec::new(), None::<(Duration, Vec<u8>)>);
        loop {
            let event = self.event(if burst.is_some() { self.now() + gap } else { deadline }).await;
            let is_over = self.now() > latest;
            match &event {
                Ok(Event::Bytes(bytes)) => burst.get_or_insert((self.now(), Vec::new())).1.extend(bytes),
                Ok(Event::LineError) => _ = burst.get_or_insert((self.now(), Vec::new())),
                _ => {}
            }
            let has_paused = !matches!(event, Ok(Event::Bytes(_) | Event::LineError));
            if let Some((since, bytes)) = burst.take_if(|_| has_paused || is_over) {
                self.log(&bytes, mark, since);
                bursts.push((since, bytes));
            }
            if event? == Event::Timeout && self.now() >= deadline || is_over {
                return Ok(bursts);
            }
        }
    }

    pub(crate) async fn pause(&mut self, length: Duration) -> Result<(), Fault> {
        self.drain(self.now() + length).await.map(drop)
    }

    /// Logs another master's traffic until stopped. It never transmits.
    pub async fn listen(&mut self) -> Result<(), Fault> {
        self.report("Listening; nothing is sent".into(), None);
        let (mut heard, mut since) = (Vec::new(), self.now());
        loop {
            let event = self.event(self.now() + self.settings.line.time_of(4) + STOP_CHECK).await;
            if let Ok(Event::Bytes(bytes)) = &event {
                since = if heard.is_empty() { self.now() } else { since };
                heard.extend(bytes);
            }
            // A busy bus never pauses, so all but its last, perhaps unfinished, frames are logged as they come.
            let mut settled =
                if matches!(event, Ok(Event::Bytes(_) | Event::LineError)) { 0 } else { heard.len() };
            if settled == 0 && heard.len() > 1200 {
                let ends = split_bytes(&heard, None).into_iter().scan(0, |end, entry| {
                    *end += entry.bytes.len();
                    Some(*end)
                });
                settled = ends.take_while(|end| end + 600 < heard.len()).last().unwrap_or(heard.len());
            }
            if settled > 0 {
                self.log(&heard.drain(..settled).collect::<Vec<_>>(), None, since);
                since = self.now();
            }
            event?;
        }
    }

    /// Puts bytes on the wire, and gives the time at which their last bit will have left.
    async fn put(&mut self, bytes: &[u8]) -> Result<Duration, Fault> {
        self.check_stop()?;
        let started = self.now();
        self.port.write(bytes).await?;
        self.log(bytes, Some(Mark::Sent), started);
        self.last_sent = Some(self.now());
        self.quiet_until = self.now() + self.settings.line.time_of(bytes.len());
        Ok(self.quiet_until)
    }

    async fn transmit(&mut self, bytes: &[u8]) -> Result<Duration, Fault> {
        self.drain(self.quiet_until).await?;
        if let Some(wake_up) = self.settings.wake_up {
            let line = self.settings.line;
            self.set_line(if wake_up.no_parity { Line { parity: Parity::None, ..line } } else { line })
                .await?;
            let sent = self.put(&vec![wake_up.byte; wake_up.count.into()]).await;
            self.set_line(line).await?;
            self.drain(sent? + Duration::from_millis(wake_up.pause_ms.into())).await?;
        }
        self.put(bytes).await
    }

    /// Sends what gets no reply, and keeps the line idle for `pause` after it.
    pub(crate) async fn broadcast(&mut self, bytes: &[u8], pause: Duration) -> Result<(), Fault> {
        self.quiet_until = self.transmit(bytes).await? + pause;
        Ok(())
    }

    /// One try, with no wait for overdue replies: the caller must verify whose reply it got.
    pub(crate) async fn probe(&mut self, request: &[u8], expect: Expect<'_>) -> Result<Vec<u8>, Fault> {
        let line = self.settings.line;
        let sent = self.transmit(request).await?;
        let window_end = sent + self.settings.timeout(expect.protocol != Protocol::Mbus);
        let gap = line.time_of(4)
            + Duration::from_millis(if expect.protocol == Protocol::ModbusAscii { 1000 } else { 120 });
        let latest = window_end + line.time_of(1100) + 4 * gap;
        let mut reception = Reception::new(request, expect, self.echoes);
        let (mut deadline, mut began) = (window_end, None);
        self.last_heard_after = None;
        let ended = loop {
            match self.event(deadline).await {
                Ok(Event::Bytes(bytes)) => reception.bytes.extend(bytes),
                Ok(Event::LineError) => reception.line_errors += 1,
                other => break other.map(drop),
            }
            if reception.has_more_than_echo() {
                began = began.or(Some(self.now()));
                self.last_heard_after = Some(self.now().saturating_sub(sent));
                deadline = window_end.max(self.now() + gap);
            }
            if reception.reply().is_some() {
                deadline = window_end;
            }
            if reception.reply().is_some() && !expect.hear_out
                || self.now() > latest
                || reception.bytes.len() > 4096
            {
                break Ok(());
            }
        };
        self.log(&reception.bytes, Some(Mark::Received), began.unwrap_or(sent));
        self.echoes = reception.shows_echo().or(self.echoes);
        let outcome = ended.and_then(|()| reception.outcome());
        match &outcome {
            Ok(reply) => {
                self.accept(request, reply, expect.protocol, began.map(|began| began.saturating_sub(sent)))
            }
            Err(_) => self.expect_overdue(expect.kind, sent),
        }
        let idle = if expect.protocol == Protocol::Mbus && outcome.is_ok() {
            line.bit_times(11)
        } else {
            line.time_of(4).max(Duration::from_millis(2))
        };
        self.quiet_until =
            if outcome.as_ref().is_err_and(Fault::is_silence) { sent } else { self.now().max(sent) + idle };
        outcome
    }

    fn accept(&mut self, request: &[u8], reply: &[u8], protocol: Protocol, response_time: Option<Duration>) {
        self.stray_acks = self.stray_acks.saturating_sub((reply == [ACK]).into());
        self.response_time = response_time;
        if self.transcript.len() >= LONGEST_TRANSCRIPT {
            self.transcript.drain(..LONGEST_TRANSCRIPT / 2);
        }
        for (bytes, mark) in [(request, Mark::Sent), (reply, Mark::Received)] {
            let mut entry = Entry::new(bytes.into(), protocol);
            entry.mark = Some(mark);
            self.transcript.push(entry);
        }
    }

    fn expect_overdue(&mut self, kind: Kind, sent: Duration) {
        if let Some(until) = self.overdue_until.get_mut(kind as usize) {
            *until = sent + LATEST_REPLY;
        }
    }

    /// Waits until no overdue reply of this kind can be mistaken for the next one.
    pub(crate) async fn settle(&mut self, kind: Kind) -> Result<Vec<(Duration, Vec<u8>)>, Fault> {
        self.drain(self.overdue_until.get(kind as usize).copied().unwrap_or_default()).await
    }

    /// Up to `tries` tries of the same bytes. The reply is surely to this request, not to an earlier one.
    pub(crate) async fn ask(
        &mut self,
        request: &[u8],
        expect: Expect<'_>,
        tries: usize,
    ) -> Result<Vec<u8>, Fault> {
        self.settle(expect.kind).await?;
        let started = self.now();
        let mut outcome = self.probe(request, expect).await.survivable()?;
        let mut repeated = false;
        for _ in 1..tries {
            let Err(earlier) = outcome else { break };
            repeated = true;
            // Noise says more about the fault than the silence after it.
            outcome = self
                .probe(request, expect)
                .await
                .survivable()?
                .map_err(|fault| if fault.is_silence() && earlier.is_noise() { earlier } else { fault });
        }
        if outcome.is_ok() && !repeated {
            return outcome;
        }
        // The reply that we took may belong to an earlier try, and then the last try's is still to come.
        let (answered, last_sent) = (self.now(), self.last_sent.unwrap_or(started));
        self.expect_overdue(expect.kind, last_sent + self.settings.line.time_of(request.len()));
        let late = self
            .settle(expect.kind)
            .await?
            .into_iter()
            .find(|(_, bytes)| Reception::late(bytes, request, expect));
        let Some((began, _)) = late else { return outcome };
        let better = self.note_late(if outcome.is_ok() { answered } else { began }.saturating_sub(started));
        outcome.map_err(|_| Fault::Late(better))
    }

    /// The timeout to offer for a reply that took `delay`.
    pub(crate) fn note_late(&mut self, delay: Duration) -> u32 {
        let better =
            (delay.as_millis() as u32 * 5 / 4).next_multiple_of(100).max(self.better_timeout.unwrap_or(0));
        *self.better_timeout.insert(better)
    }
}
