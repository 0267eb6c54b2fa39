//! A simulated M-Bus meter: the link layer that all models share.

use super::{ecs::Ecs, energycam::Camera, selecting::Selecting};
use crate::Line;
use meterscope_codec::{
    Identity,
    mbus::{self, ACK, BAUD_RATES, FCB, REQ_UD1, REQ_UD2, RSP_UD, SND_NKE, SND_UD, Telegram, encode},
};
use std::time::Duration;

pub(super) enum Model {
    /// The records of each telegram.
    Standard(Vec<Vec<u8>>),
    Ecs(Ecs),
    Selecting(Selecting),
    Camera(Box<Camera>),
}

/// What a model makes of a SND_UD.
pub(super) enum Handling {
    Acknowledge,
    Ignore,
    Reply(Vec<u8>),
    /// As the standard has it.
    Standard,
}

pub struct Meter {
    pub identity: Identity,
    pub primary: u8,
    pub line: Line,
    /// From the end of a request to the start of its reply.
    pub delay: Duration,
    /// The data of each SND_UD that it acted on, from the CI on, but for selections for readout.
    pub writes: Vec<Vec<u8>>,
    pub status: u8,
    pub(super) model: Model,
    access_number: u8,
    selected_at: Option<Duration>,
    next_telegram: usize,
    /// The last request's frame count bit and its reply, for a repeat.
    last_reply: Option<(bool, Vec<u8>)>,
    /// The rate to go back to, and when, unless a telegram arrives at the new one.
    fallback: Option<(Line, Duration)>,
}

impl Meter {
    /// A standard meter at 2400 baud, with the records of each of its telegrams.
    pub fn new(identity: Identity, primary: u8, telegrams: Vec<Vec<u8>>) -> Self {
        Self::of_model(identity, primary, Model::Standard(telegrams))
    }

    pub(super) fn of_model(identity: Identity, primary: u8, model: Model) -> Self {
        Self {
            identity,
            primary,
            line: Line::at(2400),
            delay: Duration::from_millis(30),
            writes: Vec::new(),
            status: 0,
            model,
            access_number: 0,
            selected_at: None,
            next_telegram: 0,
            last_reply: None,
            fallback: None,
        }
    }

    pub(super) fn receive(&mut self, bytes: &[u8], now: Duration, line: Option<Line>) -> Option<Vec<u8>> {
        if let Some((old, _)) = self.fallback.take_if(|(_, at)| now >= *at) {
            self.line = old;
        }
        if line.is_some_and(|line| line != self.line) {
            return None;
        }
        if let Model::Camera(camera) = &mut self.model
            && !camera.hears(now)
        {
            return None;
        }
        let reply = match &mut self.model {
            Model::Camera(camera) if camera.unit.is_some() => camera.receive_modbus(bytes, now),
            _ => self.receive_mbus(bytes, now),
        };
        if let Model::Camera(camera) = &mut self.model {
            camera.apply_changes(&mut self.identity, &mut self.primary, &mut self.line);
        }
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
        if let (mbus::SELECTED, Some((0x52, mask))) =
            (address, data.split_first().map(|(ci, mask)| (*ci, mask)))
        {
            self.selected_at = self.matches(*mask.first_chunk()?).then_some(now);
            self.restart();
            return self.selected_at.map(|_| vec![ACK]);
        }
        let lapse = if let Model::Ecs(_) = self.model { Duration::from_secs(3) } else { Duration::MAX };
        let is_inline = matches!(self.model, Model::Ecs(_))
            && address == mbus::SELECTED
            && data.get(1..).and_then(<[u8]>::first_chunk).is_some_and(|&mask| self.matches(mask));
        let is_for_me = match address {
            mbus::SELECTED => is_inline || self.selected_at.is_some_and(|at| now - at <= lapse),
            mbus::ALL_WITH_REPLY | mbus::ALL_SILENT => true,
            _ => address == self.primary,
        };
        if is_inline {
            data.drain(1..9);
        }
        let reply = match control & !FCB {
            _ if !is_for_me => None,
            SND_NKE => {
                self.selected_at = self.selected_at.filter(|_| address != mbus::SELECTED);
                self.restart();
                Some(vec![ACK])
            }
            REQ_UD2 => self.data_reply(control & FCB != 0, now),
            REQ_UD1 if matches!(&self.model, Model::Selecting(model) if model.is_dhz) => None,
            REQ_UD1 if self.status == 0 => Some(vec![ACK]),
            REQ_UD1 => encode::long(RSP_UD, self.primary, 0x71, &[self.status]).ok(),
            SND_UD => self.command(data, now),
            _ => None,
        };
        reply.filter(|_| address != mbus::ALL_SILENT)
    }

    fn matches(&self, mask: [u8; 8]) -> bool {
        let mask = Identity::from_wire(mask);
        match &self.model {
            Model::Selecting(model) if model.is_dhz => mask == self.identity,
            Model::Ecs(_) => {
                mask.selects(self.identity)
                    && [u16::MAX, self.identity.manufacturer].contains(&mask.manufacturer)
            }
            _ => mask.selects(self.identity),
        }
    }

    fn restart(&mut self) {
        (self.next_telegram, self.last_reply) = (0, None);
    }

    fn data_reply(&mut self, fcb: bool, now: Duration) -> Option<Vec<u8>> {
        if let Some((_, reply)) = self.last_reply.as_ref().filter(|(last, _)| *last == fcb) {
            return Some(reply.clone());
        }
        let records = match &mut self.model {
            Model::Standard(telegrams) => {
                let index = self.next_telegram % telegrams.len().max(1);
                self.next_telegram = index + 1;
                [
                    telegrams.get(index)?.as_slice(),
                    if self.next_telegram < telegrams.len() { &[0x1F] } else { &[] },
                ]
                .concat()
            }
            Model::Ecs(ecs) => ecs.records(),
            Model::Selecting(model) => model.records(self.identity, self.primary, self.line.baud),
            Model::Camera(camera) => match camera.waiting_reply.take() {
                Some(tunnelled) => return encode::long(RSP_UD, self.primary, 0x51, &tunnelled).ok(),
                None => camera.record(self.identity.medium, now),
            },
        };
        self.access_number = self.access_number.wrapping_add(1);
        let reply = encode::long(
            RSP_UD,
            self.primary,
            0x72,
            &[encode::header(self.identity, self.access_number, self.status), records].concat(),
        )
        .ok()?;
        self.last_reply = Some((fcb, reply.clone()));
        Some(reply)
    }

    fn command(&mut self, data: Vec<u8>, now: Duration) -> Option<Vec<u8>> {
        self.last_reply = None;
        let handling = match &mut self.model {
            Model::Standard(_) => Handling::Standard,
            Model::Ecs(ecs) => ecs.command(&data),
            Model::Selecting(model) => model.command(&data, &mut self.line),
            Model::Camera(camera) => camera.command(&data, now),
        };
        match handling {
            Handling::Ignore => return None,
            Handling::Reply(tunnelled) => return encode::long(RSP_UD, self.primary, 0x51, &tunnelled).ok(),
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
            [0x50, ..] => (self.access_number, self.next_telegram) = (0, 0),
            [0x51, 0x01, 0x7A, address @ ..=mbus::LAST_PRIMARY] => self.primary = address,
            [0x51, 0x0C, 0x79, a, b, c, d] => self.identity.id = u32::from_le_bytes([a, b, c, d]),
            [0x51, 0x07, 0x79, a, b, c, d, low, high, _, _] => {
                (self.identity.id, self.identity.manufacturer) =
                    (u32::from_le_bytes([a, b, c, d]), u16::from_le_bytes([low, high]));
            }
            [0x51, 0x04, 0x6D, a, b, c, d] => self.set_clock([a, b, c, d]),
            [ci @ 0xB8..=0xBF] => {
                self.fallback =
                    matches!(self.model, Model::Ecs(_)).then_some((self.line, now + Duration::from_secs(35)));
                self.line.baud = BAUD_RATES.get(usize::from(ci & 7)).copied().unwrap_or(2400);
            }
            _ => {}
        }
    }

    fn set_clock(&mut self, time: [u8; 4]) {
        let Model::Standard(telegrams) = &mut self.model else { return };
        for records in telegrams {
            let clock = Telegram::decode(records)
                .records()
                .iter()
                .find(|record| record.span.of(records).starts_with(&[0x04, 0x6D]))
                .map(|record| record.span);
            if let Some(data) = clock.and_then(|span| records.get_mut(span.start + 2..span.end)) {
                data.copy_from_slice(&time);
            }
        }
    }
}
