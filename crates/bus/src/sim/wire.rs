//! The wire: timing, overlaid replies and faults.

use super::{Meter, Radio, Server};
use crate::{Event, Line, PortError};
use fastrand::Rng;
use meterscope_codec::capture::split_bytes;
use std::{collections::BTreeMap, time::Duration};

/// What goes wrong. Each rate is per thousand requests, replies or bytes.
#[derive(Clone, Copy, Debug, Default)]
pub struct Faults {
    pub echo: bool,
    /// The adapter hands bytes over at this interval, as FTDI's do every 16 ms.
    pub batch: Duration,
    pub lost_requests: u16,
    pub late_replies: u16,
    pub noise_bursts: u16,
    pub lost_bytes: u16,
    pub line_errors: u16,
    /// Overlaid bytes arrive even when their parity is wrong.
    pub ignores_parity: bool,
    pub unplugged_at: Option<Duration>,
}

/// What slow devices, repeaters and gateways do to replies. Each rate is per thousand replies.
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct Disorder {
    /// The reply waits, and the device's later replies queue behind it.
    pub stalled: u16,
    /// The reply waits, and later ones pass it.
    pub overtaken: u16,
    /// The reply comes again, at once or after a wait.
    pub doubled: u16,
    /// The reply comes right after the device's next one.
    pub swapped: u16,
    pub longest_wait: Duration,
}

/// The replies of one device that are held up.
#[derive(Default)]
struct Backlog {
    until: Duration,
    swapped: Option<Vec<u8>>,
}

pub struct Bus {
    pub meters: Vec<Meter>,
    pub servers: Vec<Server>,
    /// While a stick is plugged in, it has the port to itself.
    pub radio: Option<Radio>,
    pub faults: Faults,
    pub disorder: Disorder,
    pub line: Line,
    /// Every device understands the master, as on a pseudo-terminal, which has no line speed.
    pub ignores_line: bool,
    now: Duration,
    /// Characters with their parity bit, by the time at which they end.
    on_the_way: BTreeMap<Duration, (u8, bool)>,
    /// By the device's place among the meters, then the servers.
    backlogs: BTreeMap<usize, Backlog>,
    random: Rng,
}

fn parity(byte: u8) -> bool {
    byte.count_ones() % 2 == 1
}

impl Bus {
    pub fn new(meters: Vec<Meter>, line: Line, seed: u64) -> Self {
        Self {
            meters,
            servers: Vec::new(),
            radio: None,
            faults: Faults::default(),
            disorder: Disorder::default(),
            backlogs: BTreeMap::new(),
            line,
            ignores_line: false,
            now: Duration::ZERO,
            on_the_way: BTreeMap::new(),
            random: Rng::with_seed(seed),
        }
    }

    pub fn now(&self) -> Duration {
        self.now
    }

    /// Lets time pass with nobody listening.
    pub fn idle(&mut self, length: Duration) {
        self.now += length;
    }

    /// With none, the wired meters have the port again.
    pub fn plug_in(&mut self, radio: Option<Radio>) {
        self.on_the_way.clear();
        self.radio = radio;
    }

    fn happens(&mut self, per_thousand: u16) -> bool {
        per_thousand > 0 && self.random.u16(..1000) < per_thousand
    }

    fn check_plugged(&self) -> Result<(), PortError> {
        if self.faults.unplugged_at.is_some_and(|at| self.now >= at) {
            Err(PortError::Unplugged)
        } else {
            Ok(())
        }
    }

    /// Characters that meet on the wire overlay: any sender's 0 wins.
    fn put(&mut self, bytes: &[u8], start: Duration) {
        let character = self.line.time_of(1).as_micros().max(1) as u64;
        let first_slot = (start.as_micros() as u64).div_ceil(character) + 1;
        for (slot, &byte) in (first_slot..).zip(bytes) {
            let (old, old_parity) =
                self.on_the_way.entry(Duration::from_micros(slot * character)).or_insert((0xFF, true));
            (*old, *old_parity) = (*old & byte, *old_parity && parity(byte));
        }
    }

    pub fn transmit(&mut self, bytes: &[u8]) -> Result<(), PortError> {
        self.check_plugged()?;
        let end = self.now + self.line.time_of(bytes.len());
        if let Some(radio) = &mut self.radio {
            if self.ignores_line || self.line == radio.firmware.stick().line() {
                let (reply, start) = radio.answer(bytes, end, self.line);
                self.put(&reply, start);
            }
            return Ok(());
        }
        if self.faults.echo {
            self.put(bytes, self.now);
        }
        if self.happens(self.faults.noise_bursts) {
            let noise: Vec<u8> = (0..self.random.u8(1..6)).map(|_| self.random.u8(..)).collect();
            let delay = Duration::from_millis(self.random.u64(..250));
            self.put(&noise, end + delay);
        }
        // A request that runs into a late reply is destroyed by it.
        let collides =
            self.on_the_way.range(self.now..end).count() > if self.faults.echo { bytes.len() } else { 0 };
        if self.happens(self.faults.lost_requests) || collides {
            return Ok(());
        }
        let line = (!self.ignores_line).then_some(self.line);
        for frame in split_bytes(bytes, None) {
            let from_meters =
                self.meters.iter_mut().map(|meter| (meter.receive(&frame.bytes, end, line), meter.delay));
            let from_servers =
                self.servers.iter_mut().map(|server| (server.receive(&frame, end, line), server.delay));
            let replies: Vec<_> = from_meters.chain(from_servers).collect();
            for (device, (reply, delay)) in replies.into_iter().enumerate() {
                if let Some(reply) = reply {
                    self.deliver(device, reply, end + delay);
                }
            }
        }
        Ok(())
    }

    /// At this rate a wait of up to `longest`, else none.
    fn wait(&mut self, per_thousand: u16, longest: Duration) -> Duration {
        if !self.happens(per_thousand) {
            return Duration::ZERO;
        }
        Duration::from_millis(self.random.u64(..=longest.as_millis() as u64))
    }

    fn deliver(&mut self, device: usize, reply: Vec<u8>, ready: Duration) {
        let Disorder { stalled, overtaken, doubled, swapped, longest_wait } = self.disorder;
        let mut backlog = self.backlogs.remove(&device).unwrap_or_default();
        if backlog.swapped.is_none() && self.happens(swapped) {
            backlog.swapped = Some(reply);
        } else {
            let lateness =
                if self.happens(self.faults.late_replies) { self.random.u64(200..2000) } else { 0 };
            let in_turn = ready.max(backlog.until) + self.wait(stalled, longest_wait);
            let start = in_turn + Duration::from_millis(lateness) + self.wait(overtaken, longest_wait);
            let length = self.line.time_of(reply.len() + 4);
            if in_turn > ready {
                backlog.until = in_turn + length;
            }
            self.put(&reply, start);
            if let Some(held) = backlog.swapped.take() {
                self.put(&held, start + length);
            } else if self.happens(doubled) {
                let wait = self.wait(500, longest_wait);
                self.put(&reply, start + length + wait);
            }
        }
        self.backlogs.insert(device, backlog);
    }

    fn handed_over_at(&self, arrival: Duration) -> Duration {
        Duration::from_micros(
            (arrival.as_micros() as u64).next_multiple_of(self.faults.batch.as_micros().max(1) as u64),
        )
    }

    /// Puts on the wire what the stick has heard by now, or else the first that it hears by `deadline`.
    fn run_radio(&mut self, deadline: Duration) {
        loop {
            let limit = if self.on_the_way.is_empty() { deadline.max(self.now) } else { self.now };
            let heard = self.radio.as_mut().and_then(|radio| radio.next_heard(limit, self.line));
            let Some((bytes, start)) = heard else { return };
            self.put(&bytes, start);
        }
    }

    /// Moves the clock to the next event, or to `deadline`.
    pub fn receive(&mut self, deadline: Duration) -> Result<Event, PortError> {
        self.check_plugged()?;
        self.run_radio(deadline);
        let mut bytes = Vec::new();
        while let Some((&arrival, &(byte, sent_parity))) = self.on_the_way.first_key_value() {
            let due = self.handed_over_at(arrival);
            if due > self.now.max(if bytes.is_empty() { deadline } else { self.now }) {
                break;
            }
            let is_damaged = sent_parity != parity(byte) && !self.faults.ignores_parity
                || self.happens(self.faults.line_errors);
            if is_damaged && !bytes.is_empty() {
                self.on_the_way.insert(arrival, (byte, !parity(byte)));
                break;
            }
            self.on_the_way.pop_first();
            self.now = self.now.max(due);
            if is_damaged {
                return Ok(Event::LineError);
            }
            if !self.happens(self.faults.lost_bytes) {
                bytes.push(byte);
            }
        }
        if bytes.is_empty() {
            self.now = self.now.max(deadline);
        }
        Ok(if bytes.is_empty() { Event::Timeout } else { Event::Bytes(bytes) })
    }
}
