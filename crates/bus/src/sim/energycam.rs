//! A simulated EnergyCam: it sleeps, is busy, misses frames and refuses write-only reads.

use super::{
    meter::{Handling, Meter, Model},
    server::{Registers, serve},
};
use crate::{Line, Parity, device::Firmware};
use meterscope_codec::{
    Direction, Identity,
    modbus::{Adu, Framing, Table},
};
use std::time::Duration;

const SLEEPS_AFTER: Duration = Duration::from_secs(5);
const BAUDS: [u32; 11] = [115_200, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];
const ILLEGAL_ADDRESS: u8 = 2;
const ILLEGAL_VALUE: u8 = 3;
const FAILURE: u8 = 4;
const IMAGE_START: usize = 40;

pub(super) struct Camera {
    /// Set while it speaks Modbus.
    pub unit: Option<u8>,
    /// A tunnelled reply that waits for a REQ_UD2.
    pub waiting_reply: Option<Vec<u8>>,
    acknowledges_first: bool,
    misses_every: u32,
    frames: u32,
    id: u32,
    now: Duration,
    awake_until: Duration,
    busy_until: Duration,
    build: u32,
    clock_offset: u32,
    oms_config: u16,
    /// In tenths.
    reading: u32,
    /// Holding registers 00 to 3C.
    holding: Vec<u16>,
    image: Vec<u8>,
    interface_changed: bool,
    medium_changed: bool,
}

impl Meter {
    /// On Modbus, as `address` at 9600 baud; or on M-Bus at 2400. It misses one frame in `misses_every`, or none for 0.
    pub fn energycam(id: u32, address: u8, on_modbus: bool, misses_every: u32) -> Self {
        let mut holding = vec![0; 0x3D];
        let interface =
            if on_modbus { [5, 0x100 | u16::from(address)] } else { [3, 0x2100 | u16::from(address)] };
        holding.splice(3..11, interface.into_iter().chain([0, 0, 0xDEAD, 0xBEEF, 0xFA51, 0xFFDD]));
        holding.splice(0x34..0x3B, [0x43C9, 0, 0, 0, 100, 10, 15]);
        let camera = Camera {
            unit: on_modbus.then_some(address),
            waiting_reply: None,
            acknowledges_first: false,
            misses_every,
            frames: 0,
            id,
            now: Duration::ZERO,
            awake_until: Duration::ZERO,
            busy_until: Duration::ZERO,
            build: 11509,
            clock_offset: 1_360_751_350,
            oms_config: 2,
            reading: 689_661,
            holding,
            image: Vec::new(),
            interface_changed: false,
            medium_changed: false,
        };
        let mut meter = Self::of_model(
            Identity { id, manufacturer: 0x18C4, version: 1, medium: 2 },
            address,
            Model::Camera(Box::new(camera)),
        );
        meter.line.baud = if on_modbus { 9600 } else { 2400 };
        meter
    }

    /// Makes an EnergyCam answer a tunnelled request with E5, and give its reply on the next REQ_UD2.
    pub fn acknowledging_first(mut self) -> Self {
        if let Model::Camera(camera) = &mut self.model {
            camera.acknowledges_first = true;
        }
        self
    }
}

impl Camera {
    /// The frame that wakes it is lost.
    pub fn hears(&mut self, now: Duration) -> bool {
        let was_awake = std::mem::replace(&mut self.awake_until, now + SLEEPS_AFTER) > now;
        self.frames += 1;
        was_awake && self.frames.checked_rem(self.misses_every) != Some(0)
    }

    pub fn receive_modbus(&mut self, bytes: &[u8], now: Duration) -> Option<Vec<u8>> {
        self.answer(bytes, now).filter(|_| bytes.first() == self.unit.as_ref())
    }

    fn answer(&mut self, bytes: &[u8], now: Duration) -> Option<Vec<u8>> {
        let request = Adu::decode(bytes, Framing::Rtu, Some(Direction::Request));
        self.now = now;
        (request.is_valid() && self.unit.is_none_or(|unit| unit == request.unit()))
            .then(|| Framing::Rtu.wrap(request.unit(), &serve(self, &request)))
    }

    pub fn command(&mut self, data: &[u8], now: Duration) -> Handling {
        match *data {
            [0x51, 0x0F, ref inner @ ..] => {
                match self.answer(inner, now).map(|reply| [vec![0x0F], reply].concat()) {
                    Some(reply) if self.acknowledges_first => self.waiting_reply = Some(reply),
                    reply => return reply.map_or(Handling::Ignore, Handling::Reply),
                }
            }
            [0x50, 0xF1] => _ = self.write(Table::Holding, 3, &[0, 0x101]),
            [0x51, 0x07, 0x79, .., medium] => {
                _ = self.write(Table::Holding, 2, &[self.oms_config & 0xFF00 | u16::from(medium)])
            }
            [0xB8 | 0xB9 | 0xBC] | [0x51, 0x0C, ..] => return Handling::Ignore,
            _ => return Handling::Standard,
        }
        Handling::Acknowledge
    }

    /// New interface settings take effect after the reply.
    pub fn apply_changes(&mut self, identity: &mut Identity, primary: &mut u8, line: &mut Line) {
        if std::mem::take(&mut self.medium_changed) {
            identity.medium = self.oms_config as u8;
        }
        let Some(&[serial, protocol]) =
            self.holding.get(3..5).filter(|_| std::mem::take(&mut self.interface_changed))
        else {
            return;
        };
        let parity = [Parity::Even, Parity::None, Parity::Odd]
            .into_iter()
            .nth(usize::from(serial >> 6 & 3))
            .unwrap_or(Parity::Even);
        *line = Line {
            baud: BAUDS.get(usize::from(serial & 15)).copied().unwrap_or(115_200),
            data_bits: 8,
            parity,
            stop_bits: 1 + (serial >> 12 & 1) as u8,
        };
        (*primary, self.unit) = (protocol as u8, (protocol >> 12 == 0).then_some(protocol as u8));
    }

    pub fn record(&self, medium: u8, now: Duration) -> Vec<u8> {
        let dif = if now < self.busy_until { 0x34 } else { 0x04 };
        [dif, if medium == 2 { 0x05 } else { 0x15 }].into_iter().chain(self.reading.to_le_bytes()).collect()
    }

    fn input(&self, address: u16) -> Option<u16> {
        let is_busy = self.now < self.busy_until;
        let word = |value: u64, last: u16| (value >> (16 * (last - address))) as u16;
        Some(match address {
            0x00 => 5,
            0x01 => 0x18C4,
            0x02..=0x05 => word(0x4F92_F42C_109A_B502, 5),
            0x06 => 2,
            0x08 => 0x100,
            0x09 | 0x0A => word(self.clock_offset.wrapping_add(self.now.as_secs() as u32).into(), 0x0A),
            0x0B | 0x0C => word(self.build.into(), 0x0C),
            0x0D | 0x0E => 3,
            0x0F => self.oms_config,
            0x11 | 0x12 => word(self.id.into(), 0x12),
            0x07 | 0x13 => 0,
            0x10 | 0x15 => 1,
            0x14 => 8162,
            0x16 | 0x17 => word(0xABCD_1234, 0x17),
            0x1F => {
                if is_busy {
                    2
                } else {
                    3
                }
            }
            0x20 => 0x0501,
            0x21 => {
                if is_busy {
                    0xFFFD
                } else {
                    1
                }
            }
            0x22..=0x2D => format!("{:8}{:<4}", self.reading / 10, self.reading % 10)
                .bytes()
                .nth(usize::from(address - 0x22))?
                .into(),
            0x3C => 212,
            0x43 | 0x44 => word((self.reading / 10).into(), 0x44),
            0x45 => (self.reading % 10) as u16,
            0x4E..=0x51 => word(u64::from(self.reading) * 100, 0x51),
            _ => return None,
        })
    }

    fn install_update(&mut self) -> u16 {
        let image = self.image.get(IMAGE_START..).unwrap_or_default();
        let build = image.get(16..).and_then(<[u8]>::first_chunk).map(|&word| u32::from_le_bytes(word));
        let is_good = Firmware::check(image.into()).is_ok()
            && self.image.get(..IMAGE_START) == image.get(..IMAGE_START);
        if is_good {
            (self.build, self.awake_until) = (build.unwrap_or(self.build), Duration::ZERO);
        }
        is_good.into()
    }

    fn start(&mut self, seconds: u64) -> Result<(), u8> {
        if self.now < self.busy_until {
            return Err(FAILURE);
        }
        self.busy_until = self.now + Duration::from_secs(seconds);
        Ok(())
    }
}

impl Registers for Camera {
    fn read(&mut self, table: Table, address: u16) -> Result<u16, u8> {
        match (table, address) {
            (Table::Input, 0x7FFF) => Some(self.install_update()),
            (Table::Input, _) => self.input(address),
            (Table::Holding, 3 | 4 | 7..=10 | 0x34 | 0x38..=0x3A | 0x3C) => {
                self.holding.get(usize::from(address)).copied()
            }
            _ => None,
        }
        .ok_or(ILLEGAL_ADDRESS)
    }

    fn write(&mut self, table: Table, address: u16, values: &[u16]) -> Result<(), u8> {
        let mut store = |values: &[u16]| {
            self.holding.iter_mut().skip(address.into()).zip(values).for_each(|(old, new)| *old = *new)
        };
        match (address, values) {
            _ if table != Table::Holding => return Err(ILLEGAL_ADDRESS),
            (0x00, &[high, low]) => {
                self.clock_offset =
                    (u32::from(high) << 16 | u32::from(low)).wrapping_sub(self.now.as_secs() as u32)
            }
            (0x02, &[config]) if matches!(config & 0xFF, 2 | 3 | 7) => {
                (self.oms_config, self.medium_changed) = (config, true)
            }
            (0x03, [_, _]) => {
                store(values);
                self.interface_changed = true;
            }
            (0x09, [_, _]) | (0x34 | 0x39 | 0x3A | 0x3C, [_]) => store(values),
            (0x38, &[value]) if value >> 12 == 0xA => store(&[value & 0xFFF]),
            (0x1F, [_, 1]) => self.start(4)?,
            (0x21, [1]) => self.start(2).map(|()| self.reading += 1)?,
            (0x24, [1]) => self.start(0).map(|()| self.awake_until = Duration::ZERO)?,
            (0x7FFF, &[high, low, ref words @ ..]) if high < 0x40 => {
                let at = usize::from(high) << 16 | usize::from(low);
                self.image.resize(if at == 0 { 0 } else { at }, 0xFF);
                self.image.extend(words.iter().flat_map(|word| word.to_le_bytes()));
            }
            (0x00..=0x04 | 0x38, _) => return Err(ILLEGAL_VALUE),
            _ => return Err(ILLEGAL_ADDRESS),
        }
        Ok(())
    }
}
