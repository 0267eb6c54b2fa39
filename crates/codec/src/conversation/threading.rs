//! Follows a conversation frame by frame: echoes, retries, replies and multi-telegram readouts.

use super::Conversation;
use crate::{
    Decimal, Direction, Frame, Identity, Problem, Protocol,
    capture::{Entry, Mark},
    mbus::{self, data::Coding},
    modbus::Adu,
    wmbus::compact::Layout,
};
use std::{collections::BTreeMap, sync::Arc};

/// Readings that later ones depend on.
type Known = Arc<[(String, Decimal)]>;

/// Whom a frame is for or from, as the link layer sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Station {
    Wired(u8),
    Unit(u8),
    /// Only for what a meter has said about itself, which holds at whichever address it answers.
    Meter(Identity),
}

/// A frame's place in its conversation.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Thread {
    pub direction: Option<Direction>,
    pub valid: bool,
    /// The request that this frame answers.
    pub reply_to: Option<usize>,
    /// A request that should have had a reply and has none so far.
    pub unanswered: bool,
    /// The same request as the one before, which got no good reply.
    pub retry: bool,
    /// A request handed back by the adapter.
    pub echo: bool,
    /// It carries records or register values.
    pub has_values: bool,
    pub(super) echoed: bool,
    pub(super) station: Option<Station>,
    pub(super) meter: Option<Identity>,
    pub(super) modbus_request: Option<usize>,
    pub(super) previous_part: Option<usize>,
    pub(super) next_part: Option<usize>,
    pub(super) selection: Option<usize>,
    pub(super) known: Option<Known>,
}

/// The latest request.
#[derive(Clone)]
struct Pending {
    index: usize,
    adu: Option<Adu>,
    good_reply: Option<usize>,
}

#[derive(Clone, Default)]
pub(super) struct Tracker {
    pending: Option<Pending>,
    /// The latest tunnelled request, whose reply may come only after an E5 and a REQ_UD2.
    tunnelled: Option<(usize, Adu)>,
    adapter_echoes: bool,
    selection: Option<(usize, u8)>,
    /// The telegram that announced another, and its meter.
    open_readout: Option<(usize, Identity)>,
    known: BTreeMap<Station, Known>,
    pub meters: BTreeMap<Station, Identity>,
    pub profiles: BTreeMap<u8, String>,
    pub layouts: BTreeMap<u16, Layout>,
}

impl Thread {
    pub(super) fn remarks(&self, frame: &Frame, is_alone: bool) -> Vec<Problem> {
        let lacks_request =
            frame.modbus().is_some_and(|adu| adu.first_address().is_none() && !adu.values().is_empty());
        let remarks = [
            (
                self.echo,
                Problem::note(
                    "echo",
                    "This is the request again, handed back by the adapter. It is no reply.",
                ),
            ),
            (self.retry, Problem::note("retry", "This repeats the request before it.")),
            (
                self.unanswered && self.echoed,
                Problem::warning("echo-only", "Only our own request came back; no device answered."),
            ),
            (
                self.unanswered && !self.echoed && !is_alone,
                Problem::warning("unanswered", "No reply to this request is in the capture."),
            ),
            (
                lacks_request,
                Problem::note(
                    "no-request",
                    "A Modbus reply does not say which addresses it holds. Add its request to see them.",
                ),
            ),
        ];
        remarks.into_iter().filter_map(|(applies, remark)| applies.then_some(remark)).collect()
    }
}

impl Conversation {
    pub fn push(&mut self, entry: Entry) {
        let index = self.len();
        let is_echo = self.is_echo(&entry);
        let mut frame = self
            .decode(&entry, Some(if is_echo { Direction::Request } else { self.likely_direction(&entry) }));
        let station = match frame.telegram() {
            Some(telegram) => telegram.address().map(Station::Wired),
            None => frame.modbus().map(|adu| Station::Unit(adu.unit())),
        };
        let has_values =
            !frame.records().is_empty() || frame.modbus().is_some_and(|adu| !adu.values().is_empty());
        let mut thread = Thread {
            direction: frame.direction(),
            valid: frame.is_valid(),
            station,
            has_values,
            ..Thread::default()
        };
        match thread.direction {
            _ if is_echo => self.note_echo(&mut thread),
            _ if entry.protocol == Protocol::Wmbus => self.note_layout(&frame),
            Some(Direction::Request) => self.note_request(&entry, &frame, &mut thread),
            Some(Direction::Response) => self.note_reply(&frame, &mut thread),
            None => {}
        }
        if thread.direction == Some(Direction::Response) && thread.valid {
            self.pair(&mut frame, &thread);
            self.learn(frame, &entry, &mut thread, index);
        }
        self.entries.push(entry);
        self.threads.push(thread);
    }

    fn pending_entry(&self) -> Option<(&Pending, &Entry, &Thread)> {
        let pending = self.tracker.pending.as_ref()?;
        Some((pending, self.entries.get(pending.index)?, self.threads.get(pending.index)?))
    }

    fn is_echo(&mut self, entry: &Entry) -> bool {
        let Some((pending, request, _)) = self
            .pending_entry()
            .filter(|(_, request, thread)| request.bytes == entry.bytes && !thread.echoed)
        else {
            return false;
        };
        let came_back = entry.mark.is_some() && request.mark.is_some() && entry.mark != request.mark;
        if !pending.adu.as_ref().is_some_and(|adu| adu.reply_is_a_copy() && entry.protocol != Protocol::Mbus)
        {
            return came_back && pending.good_reply.is_none();
        }
        match pending.good_reply {
            // A second copy shows that the first was the echo.
            Some(first_copy) if came_back => {
                self.tracker.pending = Some(Pending { good_reply: None, ..pending.clone() });
                let mut echo =
                    Thread { direction: Some(Direction::Request), valid: true, ..Thread::default() };
                self.note_echo(&mut echo);
                self.threads.get_mut(first_copy).into_iter().for_each(|thread| *thread = echo.clone());
                false
            }
            _ => came_back && self.tracker.adapter_echoes,
        }
    }

    /// For a Modbus frame that fits both directions.
    fn likely_direction(&self, entry: &Entry) -> Direction {
        let answers_pending = || {
            let (pending, request, _) =
                self.pending_entry().filter(|(pending, ..)| pending.good_reply.is_none())?;
            let reply = Adu::decode(&entry.bytes, entry.protocol.framing()?, Some(Direction::Response));
            let is_same_sender = entry.mark.is_some() && entry.mark == request.mark;
            Some(
                reply.answers(pending.adu.as_ref()?)
                    && !is_same_sender
                    && (reply.reply_is_a_copy() || request.bytes != entry.bytes),
            )
        };
        let is_first_received = entry.mark == Some(Mark::Received)
            && self.pending_entry().is_none_or(|(_, request, _)| request.mark == Some(Mark::Sent));
        if answers_pending() == Some(true) || is_first_received {
            Direction::Response
        } else {
            Direction::Request
        }
    }

    fn pending_thread(&mut self) -> Option<&mut Thread> {
        self.threads.get_mut(self.tracker.pending.as_ref()?.index)
    }

    fn note_echo(&mut self, thread: &mut Thread) {
        (thread.echo, self.tracker.adapter_echoes) = (true, true);
        if let Some(request) = self.pending_thread() {
            request.echoed = true;
        }
    }

    fn note_layout(&mut self, frame: &Frame) {
        let layout = frame
            .application()
            .filter(|_| frame.is_valid())
            .and_then(|application| Layout::of(application, frame.message()));
        self.tracker.layouts.extend(layout);
    }

    fn note_request(&mut self, entry: &Entry, frame: &Frame, thread: &mut Thread) {
        let index = self.len();
        thread.retry = self.pending_entry().is_some_and(|(pending, request, _)| {
            request.bytes == entry.bytes && pending.good_reply.is_none()
        });
        let resets_link = frame.telegram().is_some_and(|telegram| telegram.control() == Some(mbus::SND_NKE));
        thread.unanswered = match thread.station {
            Some(Station::Wired(mbus::ALL_SILENT)) => false,
            Some(Station::Wired(mbus::SELECTED)) => !resets_link,
            Some(Station::Unit(0)) => entry.protocol == Protocol::ModbusTcp,
            _ => true,
        };
        if let Some(telegram) = frame.telegram().filter(|telegram| resets_link || telegram.ci().is_some()) {
            let selects = !telegram.records().is_empty()
                && telegram.records().iter().all(|record| record.coding == Coding::Selection);
            self.tracker.selection =
                telegram.address().filter(|_| selects && telegram.is_valid()).map(|address| (index, address));
            self.tracker.tunnelled = frame.modbus().map(|adu| (index, adu.clone()));
            self.tracker.open_readout = None;
        }
        self.tracker.pending = Some(Pending { index, adu: frame.modbus().cloned(), good_reply: None });
    }

    fn note_reply(&mut self, frame: &Frame, thread: &mut Thread) {
        let index = self.len();
        let own_station = thread.station;
        let request = self.pending_entry().filter(|(pending, request, asked)| {
            let fits = match (asked.station, own_station) {
                (Some(Station::Wired(to)), Some(Station::Wired(from))) => {
                    to == from || to > mbus::LAST_PRIMARY
                }
                (Some(Station::Wired(_)), None) => true,
                _ => pending
                    .adu
                    .as_ref()
                    .zip(frame.modbus())
                    .is_some_and(|(request, reply)| reply.answers(request)),
            };
            fits && request.protocol == frame.protocol() && pending.good_reply.is_none()
        });
        thread.reply_to = request.map(|(pending, ..)| pending.index);
        thread.station = request.map_or(own_station, |(_, _, asked)| asked.station);
        if frame.protocol() == Protocol::ModbusTcp {
            thread.reply_to = self.tcp_request(frame);
        }
        thread.modbus_request = match (&frame.tunnel, &self.tracker.tunnelled) {
            (Some((reply, _)), Some((at, request))) => reply.answers(request).then_some(*at),
            (Some(_), None) => None,
            (None, _) => thread.reply_to.filter(|_| frame.modbus().is_some()),
        };
        if let Some(request) = thread.reply_to.and_then(|at| self.threads.get_mut(at)) {
            request.unanswered = false;
        }
        if let Some(pending) = self
            .tracker
            .pending
            .as_mut()
            .filter(|pending| thread.valid && thread.reply_to == Some(pending.index))
        {
            pending.good_reply = Some(index);
        }
        let selected_here = |(_, to): &(usize, u8)| {
            *to > mbus::LAST_PRIMARY || [own_station, thread.station].contains(&Some(Station::Wired(*to)))
        };
        thread.selection = self.tracker.selection.filter(selected_here).map(|(at, _)| at);
        if let Some(meter) = frame.identity().filter(|_| thread.valid) {
            self.link_readout(frame, meter, thread);
        }
    }

    /// TCP requests may overlap; the transaction number pairs them.
    fn tcp_request(&self, reply: &Frame) -> Option<usize> {
        let recent = self.entries.iter().zip(&self.threads).enumerate().rev().take(64);
        let mut waiting = recent.filter(|(_, (entry, thread))| {
            thread.unanswered
                && entry.protocol == Protocol::ModbusTcp
                && entry.bytes.get(..2) == reply.bytes().get(..2)
        });
        waiting
            .find(|(at, _)| {
                self.request_adu(*at)
                    .zip(reply.modbus())
                    .is_some_and(|(request, reply)| reply.answers(&request))
            })
            .map(|(at, _)| at)
    }

    fn link_readout(&mut self, frame: &Frame, meter: Identity, thread: &mut Thread) {
        let index = self.len();
        thread.meter = Some(meter);
        if let Some(station) = thread.station {
            self.tracker.meters.insert(station, meter);
        }
        let records = |bytes: &'_ [u8]| bytes.get(19..bytes.len().saturating_sub(2)).map(<[u8]>::to_vec);
        if let Some((previous, _)) = self.tracker.open_readout.filter(|(_, open)| *open == meter) {
            if self.entries.get(previous).is_some_and(|entry| records(&entry.bytes) == records(frame.bytes()))
            {
                return;
            }
            thread.previous_part = Some(previous);
            self.threads.get_mut(previous).into_iter().for_each(|earlier| earlier.next_part = Some(index));
        }
        self.tracker.open_readout =
            frame.telegram().filter(|telegram| telegram.more_follows()).map(|_| (index, meter));
    }

    /// Detects a Modbus device, and keeps the readings that later ones depend on.
    fn learn(&mut self, mut frame: Frame, entry: &Entry, thread: &mut Thread, index: usize) {
        if let (Some(Station::Unit(unit)), Some(reply)) = (thread.station, frame.modbus())
            && let Some(profile) = self.options.library.for_registers(reply)
        {
            self.tracker.profiles.insert(unit, profile.id().into());
        }
        let Some(device) = thread.meter.map(Station::Meter).or(thread.station) else { return };
        thread.known = self.tracker.known.get(&device).cloned();
        let Some(profile) =
            self.profile_of(&frame, index, thread.station).filter(|_| thread.has_values).cloned()
        else {
            return;
        };
        self.interpret(&mut frame, entry, thread, &profile);
        let mut known = thread.known.as_deref().unwrap_or_default().to_vec();
        for reading in frame.readings.into_iter().filter(|reading| profile.depends_on(&reading.name)) {
            known.retain(|(name, _)| *name != reading.name);
            known.extend(reading.number.map(|number| (reading.name, number)));
        }
        if known != thread.known.as_deref().unwrap_or_default() {
            self.tracker.known.insert(device, known.into());
        }
    }
}
