//! The simulated EnergyCam's registers and actions.

use crate::{Line, Parity, device::Firmware, sim::server::Registers};
use meterscope_codec::modbus::Table;
use std::{mem::take, time::Duration};

const BAUDS: [u32; 11] = [115_200, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];
const ILLEGAL_ADDRESS: u8 = 2;
const ILLEGAL_VALUE: u8 = 3;
const FAILURE: u8 = 4;
const IMAGE_START: usize = 40;
/// Five integer digits and one fraction digit.
const DIGITS_FOUND: u16 = 0x0501;
const ONGOING: u16 = 0xFFFD;
const NOT_DONE: u16 = 0xFFFE;
const AUTO_POWER_DOWN: u16 = 0x0100;
const SPEAKS_MBUS: u16 = 0x2000;

pub(super) struct Camera {
    pub now: Duration,
    pub protocol_version: u16,
    pub installation: u16,
    id: u32,
    busy_until: Duration,
    build: u32,
    clock_offset: u32,
    oms_config: u16,
    /// In tenths.
    reading: u32,
    /// ExpIfc1: baud rate, parity and stop bits.
    serial: u16,
    /// ExpIfc0: address, power down and protocol.
    protocol: u16,
    /// Holding registers 00 to 3C, for those that only store a value.
    holding: Vec<u16>,
    image: Vec<u8>,
    interface_changed: bool,
    medium_changed: bool,
    powers_down: bool,
}

impl Camera {
    pub fn new(id: u32, on_modbus: bool) -> Self {
        let mut holding = vec![0; 0x3D];
        holding.splice(7..11, [0xDEAD, 0xBEEF, 0xFA51, 0xFFDD]);
        holding.splice(0x34..0x3B, [0x43C9, 0, 0, 0, 100, 10, 15]);
        Self {
            now: Duration::ZERO,
            protocol_version: 5,
            installation: DIGITS_FOUND,
            id,
            busy_until: Duration::ZERO,
            build: 11509,
            clock_offset: 1_360_751_350,
            oms_config: 2,
            reading: 689_661,
            serial: 0,
            protocol: AUTO_POWER_DOWN | if on_modbus { 0 } else { SPEAKS_MBUS },
            holding,
            image: Vec::new(),
            interface_changed: false,
            medium_changed: false,
            powers_down: false,
        }
    }

    /// Set while it speaks Modbus.
    pub fn unit(&self) -> Option<u8> {
        (self.protocol >> 12 == 0).then_some(self.protocol as u8)
    }

    pub fn sleeps_when_idle(&self) -> bool {
        self.protocol & AUTO_POWER_DOWN != 0
    }

    fn baud(&self) -> u32 {
        BAUDS.get(usize::from(self.serial & 15)).copied().unwrap_or(115_200)
    }

    /// Keeps the interface registers true when the address or the rate was set by other means.
    pub fn note_interface(&mut self, address: u8, baud: u32) {
        self.protocol = self.protocol & 0xFF00 | u16::from(address);
        if let Some(code) = BAUDS.iter().position(|&known| known == baud).filter(|_| baud != self.baud()) {
            self.serial = self.serial & !15 | code as u16;
        }
    }

    /// The address and the line, once after they were written.
    pub fn take_new_interface(&mut self) -> Option<(u8, Line)> {
        let parity = match self.serial >> 6 & 3 {
            1 => Parity::None,
            2 => Parity::Odd,
            _ => Parity::Even,
        };
        let line =
            Line { baud: self.baud(), data_bits: 8, parity, stop_bits: 1 + (self.serial >> 12 & 1) as u8 };
        take(&mut self.interface_changed).then_some((self.protocol as u8, line))
    }

    pub fn take_new_medium(&mut self) -> Option<u8> {
        take(&mut self.medium_changed).then_some(self.oms_config as u8)
    }

    pub fn take_power_down(&mut self) -> bool {
        take(&mut self.powers_down)
    }

    /// A medium that it does not have is passed over.
    pub fn set_medium(&mut self, medium: u8) {
        self.write(Table::Holding, 2, &[self.oms_config & 0xFF00 | u16::from(medium)]).ok();
    }

    fn is_busy(&self) -> bool {
        self.now < self.busy_until
    }

    fn is_installed(&self) -> bool {
        (0x0100..ONGOING).contains(&self.installation)
    }

    /// ResultOCRValid.
    fn validity(&self) -> u16 {
        match (self.is_busy(), self.is_installed()) {
            (true, _) => ONGOING,
            (_, true) => 1,
            (_, false) => NOT_DONE,
        }
    }

    /// The M-Bus record.
    pub fn record(&self, medium: u8) -> Vec<u8> {
        let dif = if self.validity() == 1 { 0x04 } else { 0x34 };
        [dif, if medium == 2 { 0x05 } else { 0x15 }].into_iter().chain(self.reading.to_le_bytes()).collect()
    }

    fn input(&self, address: u16) -> Option<u16> {
        let word = |value: u64, last: u16| (value >> (16 * (last - address))) as u16;
        Some(match address {
            0x00 => self.protocol_version,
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
            0x1F if self.is_busy() => 2,
            0x1F => 3,
            0x20 => self.installation,
            0x21 => self.validity(),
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
            (self.build, self.powers_down) = (build.unwrap_or(self.build), true);
        }
        is_good.into()
    }

    fn start(&mut self, seconds: u64) -> Result<(), u8> {
        if self.is_busy() {
            return Err(FAILURE);
        }
        self.busy_until = self.now + Duration::from_secs(seconds);
        Ok(())
    }
}

impl Registers for Camera {
    fn read(&mut self, table: Table, address: u16) -> Result<u16, u8> {
        match (table, address) {
            (Table::Input, 0x16 | 0x17) | (Table::Holding, 7..=10) if self.protocol_version < 5 => None,
            // The manual forbids this read, and does not say what comes of it.
            (Table::Input, 0x22..=0x29 | 0x43..=0x45) if self.validity() != 1 => return Err(FAILURE),
            (Table::Input, 0x7FFF) => Some(self.install_update()),
            (Table::Input, _) => self.input(address),
            (Table::Holding, 3) => Some(self.serial),
            (Table::Holding, 4) => Some(self.protocol),
            (Table::Holding, 7..=10 | 0x34 | 0x38..=0x3A | 0x3C) => {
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
            (0x03, &[serial, protocol]) => {
                (self.serial, self.protocol, self.interface_changed) = (serial, protocol, true)
            }
            (0x09, _) if self.protocol_version < 5 => return Err(ILLEGAL_ADDRESS),
            (0x09, [_, _]) | (0x34 | 0x39 | 0x3A | 0x3C, [_]) => store(values),
            (0x38, &[value]) if value >> 12 == 0xA => store(&[value & 0xFFF]),
            (0x1F, [_, 1]) => self.start(4).map(|()| self.installation = DIGITS_FOUND)?,
            (0x21, [1]) if !self.is_installed() => return Err(FAILURE),
            (0x21, [1]) => self.start(2).map(|()| self.reading += 1)?,
            (0x24, [1]) => self.start(0).map(|()| self.powers_down = true)?,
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
