//! Some frames of a conversation, taken out so that they read as they did among all.

use super::{
    log::Conversation,
    thread::{Station, Thread},
};
use crate::{
    Direction, Frame, Protocol,
    capture::{ExchangeRole, Placement},
    frame::Body,
    mbus::transport::Setting,
    wmbus::compact,
};
use std::collections::{BTreeMap, BTreeSet};

/// How far from a request its echo or its misfitting reply is looked for.
const NEARBY: usize = 64;

/// Where a compact frame has its DIFs and VIFs from, unless they are well known.
enum FullFrame {
    Own(usize),
    OfAnotherMeter,
}

impl Conversation {
    /// The number that frame `index` is shown with. In an excerpt it is the one that it had in the whole capture.
    pub fn number(&self, index: usize) -> usize {
        index + 1 + self.thread(index).map_or(0, |thread| thread.left_out as usize)
    }

    pub(crate) fn has_encrypted_frames(&self) -> bool {
        self.threads.iter().any(|thread| thread.is_encrypted)
    }

    /// The frames without which frame `index` would read otherwise. Each of those may need more.
    pub(crate) fn sources_of(&self, index: usize) -> Vec<usize> {
        let (Some(thread), Some(frame)) = (self.thread(index), self.frame(index)) else { return Vec::new() };
        let mut sources = self.readout(index);
        sources.extend([thread.reply_to, thread.modbus_request, thread.selection].into_iter().flatten());
        sources.extend(self.failed_exchange(index, thread));
        sources.extend(scale_sources(thread, &frame));
        sources.extend(self.device_proof(index, thread));
        sources.extend(self.naming_reply(index, thread, &frame));
        if frame.protocol() == Protocol::Wmbus {
            sources.extend(self.earlier_fragments(index).into_iter().map(|fragment| fragment.index));
            if let Some(FullFrame::Own(full)) = self.full_frame(index) {
                sources.push(full);
            }
        }
        sources
    }

    /// An echo and a reply that does not fit are explained by their request, and explain why it has no answer.
    fn failed_exchange(&self, index: usize, thread: &Thread) -> Vec<usize> {
        let connection = |at: usize| self.entries.get(at).map(|entry| entry.connection);
        let is_on_line = |at: &usize| connection(*at) == connection(index);
        let is_request = |at: &usize| self.thread(*at).is_some_and(Thread::is_request);
        let is_failure =
            |at: &usize| self.thread(*at).is_some_and(|other| other.echo || other.misfit.is_some());
        if thread.is_request() && thread.unanswered {
            let later = (index + 1..self.len()).take(NEARBY).filter(is_on_line);
            later.take_while(|at| !is_request(at)).filter(is_failure).collect()
        } else if !thread.is_request() && is_failure(&index) {
            (0..index).rev().take(NEARBY).filter(is_on_line).find(is_request).into_iter().collect()
        } else {
            Vec::new()
        }
    }

    /// The replies by which a Modbus device was recognised.
    fn device_proof(&self, index: usize, thread: &Thread) -> Vec<usize> {
        let timeline = thread.station.and_then(|station| self.tracker.units.get(&station));
        timeline.map(|timeline| timeline.proof_at(index).to_vec()).unwrap_or_default()
    }

    /// An M-Bus frame without an ID has its values from the profile of the meter that answered at its address.
    fn naming_reply(&self, index: usize, thread: &Thread, frame: &Frame) -> Option<usize> {
        let station = thread.station.filter(|station| matches!(station, Station::Wired(_)))?;
        let is_named_by_other = frame.identity().is_none() && self.options.profile.is_none();
        if !is_named_by_other || frame.readings().is_empty() || frame.tunnel.is_some() {
            return None;
        }
        let names = |at: &usize| {
            self.thread(*at).is_some_and(|other| other.station == Some(station) && other.meter.is_some())
        };
        let next = (index + 1..self.len()).take(Self::NAMING_REPLY_WITHIN).find(names);
        next.or_else(|| (0..self.len()).rev().find(names))
    }

    /// Whether `frame`, which is the one at `index`, is a compact frame that only another meter's full frame opens.
    pub(crate) fn borrows_layout(&self, index: usize, frame: &Frame) -> bool {
        frame.plain().is_some() && matches!(self.full_frame(index), Some(FullFrame::OfAnotherMeter))
    }

    fn full_frame(&self, index: usize) -> Option<FullFrame> {
        let Body::Radio(mut radio) = self.decode(self.entries.get(index)?, None).body else { return None };
        if let Some(joined) = &self.thread(index)?.joined {
            radio.join((**joined).as_deref(), Setting { keys: self.keys(), ..Setting::default() });
        }
        let radio = radio.whole();
        if !radio.is_compact() {
            return None;
        }
        let signature = compact::signature(&radio.application, &radio.message)?;
        let by_sender = self.tracker.full_frames.get(&signature)?;
        if let Some(&own) = by_sender.get(&radio.sender) {
            return Some(FullFrame::Own(own));
        }
        (!compact::is_well_known(signature)).then_some(FullFrame::OfAnotherMeter)
    }

    /// For each of `indices`, what the frames that are not among them would have told.
    pub(crate) fn placements(&self, indices: &BTreeSet<usize>) -> Vec<Placement> {
        let threads = || indices.iter().filter_map(|&index| Some((index, self.thread(index)?)));
        let with_reply: BTreeSet<usize> = threads().filter_map(|(_, thread)| thread.reply_to).collect();
        let mut devices = BTreeMap::new();
        let place = |(index, thread): (usize, &Thread)| Placement {
            number: u32::try_from(self.number(index)).unwrap_or(u32::MAX),
            role: self.role_of(index, thread),
            is_retry: thread.retry,
            is_answered: thread.is_request() && !thread.unanswered && !with_reply.contains(&index),
            is_paired: thread.reply_to.is_some() || !thread.is_request() && thread.misfit.is_some(),
            follows_command: thread.selection.is_some()
                || thread.modbus_request.is_some() && self.is_mbus(index),
            continues: thread.previous_part.is_some(),
            is_new_device: thread.station.is_some_and(|station| {
                let device = self.tracker.units.get(&station).map(|timeline| timeline.devices_until(index));
                devices.insert(station, device).is_some_and(|before| before != device)
            }),
        };
        threads().map(place).collect()
    }

    fn is_mbus(&self, index: usize) -> bool {
        self.entries.get(index).is_some_and(|entry| entry.protocol == Protocol::Mbus)
    }

    /// None where the bytes alone tell.
    fn role_of(&self, index: usize, thread: &Thread) -> Option<ExchangeRole> {
        if thread.echo {
            return Some(ExchangeRole::Echo);
        }
        self.entries.get(index)?.protocol.framing()?;
        match thread.direction? {
            Direction::Request => Some(ExchangeRole::Request),
            Direction::Response => Some(ExchangeRole::Reply),
        }
    }
}

/// The replies that gave the scales and ratios which `frame` does not give itself.
fn scale_sources(thread: &Thread, frame: &Frame) -> Vec<usize> {
    let is_own = |name: &str| frame.readings().iter().any(|reading| reading.name == name);
    let sources = thread.known_from.as_deref().unwrap_or_default();
    sources.iter().filter(|(name, _)| !is_own(name)).map(|&(_, index)| index).collect()
}
