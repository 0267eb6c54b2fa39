//! A simulated M-Bus meter: the link layer that all models share.

use super::model::{Data, Handling, Hearing, Model, Station, Traffic};
use crate::Line;
use meterscope_codec::{
    Identity,
    mbus::{self, ACK, BAUD_RATES, FCB, REQ_UD1, REQ_UD2, RSP_UD, SND_NKE, SND_UD, encode},
};
use std::{any::Any, time::Duration};

pub struct Meter {
    pub identity: Identity,
    pub primary: u8,
    pub line: Line,
    /// From the end of a request to the start of its reply.
    pub delay: Duration,
    /// The data of each SND_UD that it acted on, from the CI on, but for selections for readout.
    pub writes: Vec<Vec<u8>>,
    pub status: u8,
    model: Box<dyn Model>,
    access_number: u8,
    selected_at: Option<Duration>,
    /// The last request's frame count bit and its reply, for a repeat.
    last_reply: Option<(bool, Vec<u8>)>,
    /// The rate to go back to, and when, unless a telegram arrives at the new one.
    fallback: Option<(Line, Duration)>,
}

impl Meter {
    pub(super) fn of_model(identity: Identity, primary: u8, model: impl Model) -> Self {
        Self {
            identity,
            primary,
            line: Line::at(2400),
            delay: Duration::from_millis(30),
            writes: Vec::new(),
            status: 0,
            model: Box::new(model),
            access_number: 0,
            selected_at: None,
            last_reply: None,
            fallback: None,
        }
    }

    /// Changes the model, if it is an `M`.
    pub(super) fn adjusted<M: Model>(mut self, change: impl FnOnce(&mut M)) -> Self {
        if let Some(model) = (self.model.as_mut() as &mut dyn Any).downcast_mut() {
            change(model);
        }
        self
    }

    fn with_station<T>(&mut self, act: impl FnOnce(&mut dyn Model, &mut Station) -> T) -> T {
        let mut station = Station { identity: self.identity, primary: self.primary, line: self.line };
        let result = act(self.model.as_mut(), &mut station);
        (self.identity, self.primary, self.line) = (station.identity, station.primary, station.line);
        result
    }

    /// `now` is when the bytes end. With no `line`, they suit any meter.
    pub(super) fn receive(&mut self, bytes: &[u8], now: Duration, line: Option<Line>) -> Option<Vec<u8>> {
        if let Some((old, _)) = self.fallback.take_if(|(_, at)| now >= *at) {
            self.line = old;
        }
        let line = line.unwrap_or(self.line);
        let start = now.saturating_sub(line.time_of(bytes.len()));
        let reply = match self.model.hear(&Traffic { bytes, start, end: now, is_legible: line == self.line })
        {
            Hearing::Mbus => self.receive_mbus(bytes, now),
            Hearing::Other(reply) => reply,
        };
        self.with_station(|model, station| model.after_reply(station));
        reply
    }

    fn receive_mbus(&mut self, bytes: &[u8], now: Duration) -> Option<Vec<u8>> {
        let (control, address) = match (mbus::frame_length(bytes), bytes) {
            (Some(_), &[0x10, control, address, ..] | &[_, _, _, _, control, address, ..]) => {
                (control, address)
            }
            _ => return None,
        };
        self.fallback = None;
        let mut data = bytes.get(6..bytes.len() - 2).unwrap_or_default().to_vec();
        let mask = data.get(1..).and_then(<[u8]>::first_chunk).map(|&mask| Identity::from_wire(mask));
        let is_named = mask.map(|mask| self.model.is_selected_by(mask, self.identity));
        if address == mbus::SELECTED && data.first() == Some(&0x52) {
            self.selected_at = is_named?.then_some(now);
            self.restart();
            return self.selected_at.map(|_| vec![ACK]);
        }
        let quirks = self.model.quirks();
        if quirks.takes_inline_address && address == mbus::SELECTED && is_named == Some(true) {
            data.drain(1..9);
        } else if !self.is_at(address, now) {
            return None;
        }
        let reply = match control & !FCB {
            SND_NKE => {
                self.selected_at = self.selected_at.filter(|_| address != mbus::SELECTED);
                self.restart();
                Some(vec![ACK])
            }
            REQ_UD2 => self.data_reply(control & FCB != 0, now),
            REQ_UD1 if quirks.ignores_alarm_requests => None,
            REQ_UD1 if self.status == 0 => Some(vec![ACK]),
            REQ_UD1 => self.reply(0x71, &[self.status]),
            SND_UD => self.command(data, now),
            _ => None,
        };
        reply.filter(|_| address != mbus::ALL_SILENT)
    }

    fn is_at(&self, address: u8, now: Duration) -> bool {
        let quirks = self.model.quirks();
        match address {
            mbus::SELECTED => self
                .selected_at
                .is_some_and(|at| quirks.selection_lapses_after.is_none_or(|lapse| now - at <= lapse)),
            mbus::ALL_WITH_REPLY | mbus::ALL_SILENT => true,
            _ => address == self.primary || quirks.answers_everywhere_at_zero && self.primary == 0,
        }
    }

    fn restart(&mut self) {
        self.last_reply = None;
        self.model.restart();
    }

    fn reply(&self, ci: u8, data: &[u8]) -> Option<Vec<u8>> {
        encode::long(RSP_UD, self.primary, ci, data).ok()
    }

    fn data_reply(&mut self, fcb: bool, now: Duration) -> Option<Vec<u8>> {
        if let Some((_, reply)) = self.last_reply.as_ref().filter(|(last, _)| *last == fcb) {
            return Some(reply.clone());
        }
        let records = match self.with_station(|model, station| model.data(*station, now))? {
            Data::Records(records) => records,
            Data::Tunnelled(data) => return self.reply(0x51, &data),
        };
        self.access_number = self.access_number.wrapping_add(1);
        let header = encode::header(self.identity, self.access_number, self.status);
        let reply = self.reply(0x72, &[header, records].concat())?;
        self.last_reply = Some((fcb, reply.clone()));
        Some(reply)
    }

    fn command(&mut self, data: Vec<u8>, now: Duration) -> Option<Vec<u8>> {
        self.last_reply = None;
        match self.with_station(|model, station| model.command(&data, station, now)) {
            Handling::Ignore => return None,
            Handling::Reply(tunnelled) => return self.reply(0x51, &tunnelled),
            Handling::Standard => self.standard_command(&data, now),
            Handling::Acknowledge => {}
        }
        if !matches!(data.as_slice(), [0x51, 0x08 | 0x88 | 0x0F, ..]) {
            self.writes.push(data);
        }
        Some(vec![ACK])
    }

    fn standard_command(&mut self, data: &[u8], now: Duration) {
        match *data {
            [0x50, ..] => {
                self.access_number = 0;
                self.restart();
            }
            [0x51, 0x01, 0x7A, address @ ..=mbus::LAST_PRIMARY] => self.primary = address,
            [0x51, 0x0C, 0x79, a, b, c, d] => self.identity.id = u32::from_le_bytes([a, b, c, d]),
            [0x51, 0x07, 0x79, a, b, c, d, low, high, _, _] => {
                (self.identity.id, self.identity.manufacturer) =
                    (u32::from_le_bytes([a, b, c, d]), u16::from_le_bytes([low, high]));
            }
            [ci @ 0xB8..=0xBF] => {
                self.fallback = self.model.quirks().falls_back_after.map(|wait| (self.line, now + wait));
                self.line.baud = BAUD_RATES.get(usize::from(ci & 7)).copied().unwrap_or(2400);
            }
            _ => {}
        }
    }
}
