//! Follows a conversation frame by frame: echoes, retries, replies and multi-telegram readouts.

use super::{
    log::Conversation,
    thread::{Misfit, Station, Thread},
    tracker::Pending,
};
use crate::{
    Direction, Frame, Identity, Protocol,
    capture::{Entry, ExchangeRole, Mark},
    frame::Body,
    mbus::{self, records::data::Coding, transport::Content},
    modbus::Adu,
    wmbus::compact::Layout,
};

impl Conversation {
    pub fn push(&mut self, entry: Entry) {
        let (index, entry) = (self.len(), entry.unwrapped());
        self.tracker.turn_to(entry.connection);
        let role = self.role(&entry);
        let direction = if role == ExchangeRole::Reply { Direction::Response } else { Direction::Request };
        let mut frame = self.decode(&entry, Some(direction));
        let station = match frame.telegram() {
            Some(telegram) => telegram.address().map(Station::Wired),
            None => frame.modbus().map(|adu| Station::Unit(adu.unit(), entry.connection)),
        };
        let has_values =
            !frame.records().is_empty() || frame.modbus().is_some_and(|adu| !adu.values().is_empty());
        let mut thread = Thread {
            direction: frame.direction(),
            valid: frame.is_valid(),
            station,
            has_values,
            is_encrypted: frame.is_encrypted(),
            left_out: self.left_out_before(&entry),
            ..Thread::default()
        };
        match thread.direction {
            _ if frame.push().is_some() => self.note_push(&entry, &frame, &mut thread),
            _ if role == ExchangeRole::Echo => self.note_echo(&mut thread),
            _ if entry.protocol == Protocol::Wmbus => self.note_radio(&frame, &mut thread),
            Some(Direction::Request) => self.note_request(&entry, &frame, &mut thread),
            Some(Direction::Response) => self.note_reply(&entry, &frame, &mut thread),
            None => {}
        }
        if let Some(station) = thread.station
            && entry.placement.is_some_and(|placement| placement.is_new_device)
        {
            self.tracker.units.entry(station).or_default().begin_device(index);
        }
        if thread.direction == Some(Direction::Response) && thread.valid {
            self.pair(&mut frame, &thread);
            self.learn(frame, &entry, &mut thread, index);
        }
        self.entries.push(entry);
        self.threads.push(thread);
    }

    fn left_out_before(&self, entry: &Entry) -> u32 {
        let so_far = self.threads.last().map_or(0, |last| last.left_out);
        let position = u32::try_from(self.len() + 1).unwrap_or(u32::MAX);
        entry.placement.map_or(so_far, |placement| placement.number.saturating_sub(position).max(so_far))
    }

    /// For a frame whose bytes leave it open.
    fn role(&mut self, entry: &Entry) -> ExchangeRole {
        if let Some(placement) = entry.placement {
            return placement.role.unwrap_or(ExchangeRole::Reply);
        }
        if self.is_echo(entry) {
            return ExchangeRole::Echo;
        }
        match self.likely_direction(entry) {
            Direction::Request => ExchangeRole::Request,
            Direction::Response => ExchangeRole::Reply,
        }
    }

    fn pending_entry(&self) -> Option<(&Pending, &Entry, &Thread)> {
        let pending = self.tracker.line.pending.as_ref()?;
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
                self.tracker.line.pending = Some(Pending { good_reply: None, ..pending.clone() });
                let mut echo =
                    Thread { direction: Some(Direction::Request), valid: true, ..Thread::default() };
                self.note_echo(&mut echo);
                if let Some(thread) = self.threads.get_mut(first_copy) {
                    *thread = Thread { left_out: thread.left_out, ..echo };
                }
                false
            }
            _ => came_back && self.tracker.line.adapter_echoes,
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
        self.threads.get_mut(self.tracker.line.pending.as_ref()?.index)
    }

    fn note_echo(&mut self, thread: &mut Thread) {
        (thread.echo, self.tracker.line.adapter_echoes) = (true, true);
        if let Some(request) = self.pending_thread() {
            request.echoed = true;
        }
    }

    fn note_radio(&mut self, frame: &Frame, thread: &mut Thread) {
        let (Body::Radio(radio), true) = (&frame.body, thread.valid) else { return };
        if let Some((signature, layout)) = Layout::of(&radio.application, frame.message()) {
            let index = self.len();
            self.tracker.layouts.insert(signature, layout);
            self.tracker.full_frames.entry(signature).or_default().entry(radio.sender).or_insert(index);
        }
        if let (Content::Fragment, Some(sender)) = (radio.application.content, radio.sender) {
            thread.joined = self.tracker.fragments.entry(sender).or_default().add(radio).map(Box::new);
        }
        thread.has_values |= match radio.application.content {
            Content::Fragment => matches!(thread.joined.as_deref(), Some(Ok(_))),
            Content::Compact => true,
            _ => {
                self.profile_of(frame, self.len(), None).is_some_and(|profile| profile.has_layout_for(frame))
            }
        };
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
            Some(Station::Unit(0, _)) => entry.protocol == Protocol::ModbusTcp,
            _ => true,
        };
        if let Some(placement) = entry.placement {
            thread.retry = placement.is_retry;
            thread.unanswered &= !placement.is_answered;
        }
        if let Some(telegram) = frame.telegram().filter(|telegram| resets_link || telegram.ci().is_some()) {
            let selects = !telegram.records().is_empty()
                && telegram.records().iter().all(|record| record.coding == Coding::Selection);
            self.tracker.line.selection =
                telegram.address().filter(|_| selects && telegram.is_valid()).map(|address| (index, address));
            self.tracker.line.tunnelled = frame.modbus().map(|adu| (index, adu.clone()));
            self.tracker.line.open_readout = None;
        }
        self.tracker.line.pending = Some(Pending { index, adu: frame.modbus().cloned(), good_reply: None });
    }

    fn note_reply(&mut self, entry: &Entry, frame: &Frame, thread: &mut Thread) {
        let index = self.len();
        let own_station = thread.station;
        // In an excerpt, the frame before may be from another exchange.
        let may_pair = entry.placement.is_none_or(|placement| placement.is_paired);
        let may_follow_command = entry.placement.is_none_or(|placement| placement.follows_command);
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
            may_pair && fits && request.protocol == frame.protocol() && pending.good_reply.is_none()
        });
        thread.reply_to = request.map(|(pending, ..)| pending.index);
        thread.station = request.map_or(own_station, |(_, _, asked)| asked.station);
        if may_pair && frame.protocol() == Protocol::ModbusTcp {
            thread.reply_to = self.tcp_request(frame, entry.connection);
        }
        if may_pair && thread.reply_to.is_none() && thread.valid {
            self.note_misfit(frame, thread);
        }
        thread.modbus_request = match (&frame.tunnel, &self.tracker.line.tunnelled) {
            (Some((reply, _)), Some((at, request))) => {
                (may_follow_command && reply.answers(request)).then_some(*at)
            }
            (Some(_), None) => None,
            (None, _) => thread.reply_to.filter(|_| frame.modbus().is_some()),
        };
        if let Some(request) = thread.reply_to.and_then(|at| self.threads.get_mut(at)) {
            request.unanswered = false;
        }
        if let Some(pending) = self
            .tracker
            .line
            .pending
            .as_mut()
            .filter(|pending| thread.valid && thread.reply_to == Some(pending.index))
        {
            pending.good_reply = Some(index);
        }
        let selected_here = |(_, to): &(usize, u8)| {
            *to > mbus::LAST_PRIMARY || [own_station, thread.station].contains(&Some(Station::Wired(*to)))
        };
        if may_follow_command {
            thread.selection = self.tracker.line.selection.filter(selected_here).map(|(at, _)| at);
        }
        if let Some(meter) = frame.identity().filter(|_| thread.valid) {
            self.link_readout(entry, frame, meter, thread);
        }
    }

    fn misfit(&self, reply: &Frame) -> Option<Misfit> {
        let (pending, request, _) = self.pending_entry().filter(|(.., asked)| asked.unanswered)?;
        let are_modbus = request.protocol.framing().and(reply.protocol().framing()).is_some();
        let is_other_transaction = [request.protocol, reply.protocol()] == [Protocol::ModbusTcp; 2]
            && request.bytes.get(..2) != reply.bytes().get(..2);
        let misfit =
            Misfit::of((request.protocol, pending.adu.as_ref()?), (reply.protocol(), reply.modbus()?));
        (are_modbus && !is_other_transaction).then_some(misfit)
    }

    fn note_misfit(&mut self, reply: &Frame, thread: &mut Thread) {
        thread.misfit = self.misfit(reply);
        if let Some(request) = self.pending_thread().filter(|_| thread.misfit.is_some()) {
            request.misfit = thread.misfit;
        }
    }

    /// TCP requests may overlap; the transaction number pairs them.
    fn tcp_request(&self, reply: &Frame, connection: Option<u32>) -> Option<usize> {
        let recent = self.entries.iter().zip(&self.threads).enumerate().rev().take(64);
        let mut waiting = recent.filter(|(_, (entry, thread))| {
            thread.unanswered
                && entry.connection == connection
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

    fn link_readout(&mut self, entry: &Entry, frame: &Frame, meter: Identity, thread: &mut Thread) {
        let index = self.len();
        thread.meter = Some(meter);
        if let Some(station) = thread.station {
            self.tracker.meters.insert(station, meter);
        }
        let records = |bytes: &'_ [u8]| bytes.get(19..bytes.len().saturating_sub(2)).map(<[u8]>::to_vec);
        if let Some((previous, _)) = self.tracker.line.open_readout.filter(|(_, open)| *open == meter) {
            if self.entries.get(previous).is_some_and(|entry| records(&entry.bytes) == records(frame.bytes()))
            {
                return;
            }
            if entry.may_continue() {
                thread.previous_part = Some(previous);
                self.threads
                    .get_mut(previous)
                    .into_iter()
                    .for_each(|earlier| earlier.next_part = Some(index));
            }
        }
        self.tracker.line.open_readout =
            frame.telegram().filter(|telegram| telegram.more_follows()).map(|_| (index, meter));
    }

    /// Detects a Modbus device, and keeps the readings that later ones depend on.
    fn learn(&mut self, mut frame: Frame, entry: &Entry, thread: &mut Thread, index: usize) {
        if let (Some(unit @ Station::Unit(..)), Some(reply)) = (thread.station, frame.modbus()) {
            self.tracker.units.entry(unit).or_default().observe(index, reply, &self.options.library);
        }
        let Some(device) = thread.meter.map(Station::Meter).or(thread.station) else { return };
        thread.known = self.tracker.known.get(&device).cloned();
        thread.known_from = self.tracker.known_from.get(&device).cloned();
        let profile = self.profile_of(&frame, index, thread.station);
        let Some(profile) =
            profile.filter(|profile| thread.has_values && profile.may_need_earlier_readings()).cloned()
        else {
            return;
        };
        self.interpret(&mut frame, entry, thread, &profile);
        let mut known = thread.known.as_deref().unwrap_or_default().to_vec();
        let mut known_from = thread.known_from.as_deref().unwrap_or_default().to_vec();
        for reading in frame.readings.into_iter().filter(|reading| profile.depends_on(&reading.name)) {
            known_from.retain(|(name, _)| *name != reading.name);
            known_from.push((reading.name.clone(), index));
            known.retain(|(name, _)| *name != reading.name);
            known.extend(reading.number.map(|number| (reading.name, number)));
        }
        if known != thread.known.as_deref().unwrap_or_default() {
            self.tracker.known.insert(device, known.into());
            self.tracker.known_from.insert(device, known_from.into());
        }
    }
}
