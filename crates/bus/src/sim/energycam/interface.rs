//! The simulated EnergyCam on the wire: waking, Modbus, M-Bus and the tunnel.

use super::registers::Camera;
use crate::{
    Line,
    sim::{
        meter::Meter,
        model::{Data, Handling, Hearing, Model, Quirks, Station, Traffic},
        server::{Registers, serve},
    },
};
use meterscope_codec::{
    Direction, Identity, mbus,
    modbus::{Adu, Framing, Table},
};
use std::time::Duration;

const SLEEPS_AFTER: Duration = Duration::from_secs(5);
/// The manual says that there is one, and leaves its length open.
const BOOT_TIME: Duration = Duration::from_millis(60);
const TUNNEL: u8 = 0x0F;

struct Interface {
    camera: Camera,
    /// A tunnelled reply that waits for a REQ_UD2.
    waiting_reply: Option<Vec<u8>>,
    acknowledges_first: bool,
    misses_every: u32,
    frames: u32,
    booted_at: Duration,
    awake_until: Duration,
}

impl Meter {
    /// On Modbus, as `address` at 9600 baud; or on M-Bus at 2400. It misses one frame in `misses_every`, or none for 0.
    pub fn energycam(id: u32, address: u8, on_modbus: bool, misses_every: u32) -> Self {
        let line = Line::at(if on_modbus { 9600 } else { 2400 });
        let model = Interface {
            camera: Camera::new(id, on_modbus),
            waiting_reply: None,
            acknowledges_first: false,
            misses_every,
            frames: 0,
            booted_at: Duration::ZERO,
            awake_until: Duration::ZERO,
        };
        let mut meter =
            Self::of_model(Identity { id, manufacturer: 0x18C4, version: 1, medium: 2 }, address, model);
        meter.line = line;
        meter.adjusted(|model: &mut Interface| model.camera.note_interface(address, line.baud))
    }

    /// Puts an EnergyCam at 115200 baud, 8E1, as it leaves the factory.
    pub fn at_factory_line(mut self) -> Self {
        let (address, line) = (self.primary, Line::at(115_200));
        self.line = line;
        self.adjusted(|model: &mut Interface| model.camera.note_interface(address, line.baud))
    }

    /// Makes an EnergyCam answer a tunnelled request with E5, and give its reply on the next REQ_UD2.
    pub fn acknowledging_first(self) -> Self {
        self.adjusted(|model: &mut Interface| model.acknowledges_first = true)
    }

    /// Below 5, an EnergyCam has no test registers.
    pub fn with_protocol_version(self, version: u16) -> Self {
        self.adjusted(|model: &mut Interface| model.camera.protocol_version = version)
    }

    /// Sets an EnergyCam's ResultInstallation. Unless that says that digits were found, it has no reading.
    pub fn with_installation_result(self, result: u16) -> Self {
        self.adjusted(|model: &mut Interface| model.camera.installation = result)
    }
}

impl Interface {
    /// Any edge wakes it, but only a valid frame keeps it awake. What comes while it boots is lost.
    fn takes_in(&mut self, traffic: &Traffic) -> bool {
        if self.camera.sleeps_when_idle() && traffic.start >= self.awake_until {
            (self.booted_at, self.awake_until) = (traffic.start + BOOT_TIME, traffic.end + SLEEPS_AFTER);
        }
        let is_valid = match self.camera.unit() {
            Some(_) => request_in(traffic.bytes).is_some(),
            None => mbus::frame_length(traffic.bytes).is_some(),
        };
        if !traffic.is_legible || !is_valid || traffic.start < self.booted_at {
            return false;
        }
        self.awake_until = traffic.end + SLEEPS_AFTER;
        self.frames += 1;
        self.frames.checked_rem(self.misses_every) != Some(0)
    }

    fn answer(&mut self, request: &Adu, now: Duration) -> Vec<u8> {
        self.camera.now = now;
        Framing::Rtu.wrap(request.unit(), &serve(&mut self.camera, request))
    }
}

fn request_in(bytes: &[u8]) -> Option<Adu> {
    Some(Adu::decode(bytes, Framing::Rtu, Some(Direction::Request))).filter(Adu::is_valid)
}

impl Model for Interface {
    fn hear(&mut self, traffic: &Traffic) -> Hearing {
        if !self.takes_in(traffic) {
            return Hearing::Other(None);
        }
        let Some(unit) = self.camera.unit() else { return Hearing::Mbus };
        let request = request_in(traffic.bytes).filter(|request| request.unit() == unit);
        Hearing::Other(request.map(|request| self.answer(&request, traffic.end)))
    }

    fn data(&mut self, station: Station, now: Duration) -> Option<Data> {
        self.camera.now = now;
        let record = || Data::Records(self.camera.record(station.identity.medium));
        Some(self.waiting_reply.take().map_or_else(record, Data::Tunnelled))
    }

    fn command(&mut self, data: &[u8], _: &mut Station, now: Duration) -> Handling {
        match *data {
            [0x51, TUNNEL, ref inner @ ..] => {
                let Some(request) = request_in(inner) else { return Handling::Ignore };
                let reply = [vec![TUNNEL], self.answer(&request, now)].concat();
                if !self.acknowledges_first {
                    return Handling::Reply(reply);
                }
                self.waiting_reply = Some(reply);
            }
            [0x50, 0xF1] => _ = self.camera.write(Table::Holding, 3, &[0, 0x101]),
            [0x51, 0x07, 0x79, .., medium] => self.camera.set_medium(medium),
            [0xB8 | 0xB9 | 0xBC] | [0x51, 0x0C, ..] => return Handling::Ignore,
            _ => return Handling::Standard,
        }
        Handling::Acknowledge
    }

    fn quirks(&self) -> Quirks {
        Quirks { answers_everywhere_at_zero: true, ..Quirks::default() }
    }

    fn after_reply(&mut self, station: &mut Station) {
        if self.camera.take_power_down() {
            self.awake_until = Duration::ZERO;
        }
        station.identity.medium = self.camera.take_new_medium().unwrap_or(station.identity.medium);
        match self.camera.take_new_interface() {
            Some((address, line)) => (station.primary, station.line) = (address, line),
            None => self.camera.note_interface(station.primary, station.line.baud),
        }
    }
}
