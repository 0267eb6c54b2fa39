//! The meters on one tab's bus. Each value says which meter gave it, and to which job.

use crate::meters::{controller, faulty_water, sdm120, sdm630, server, swapped_sdm630, water};
use fastrand::Rng;
use meterscope_bus::{sim::Bus, site::Row};

/// A value is the meter's number times this, plus the job's number.
const JOBS: u32 = 1000;
/// The numbers of the demo's meters begin here.
const FIRST_OF_DEMO: u32 = 500;
pub const LAST_ADDRESS: u8 = 4;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Health {
    Good,
    Silent,
    /// On M-Bus its value is marked as invalid, and on Modbus its words are swapped.
    Invalid,
    /// A Modbus device that is no meter.
    Unknown,
}

#[derive(Clone, Copy, Debug)]
pub struct Fitting {
    pub number: u32,
    pub is_unit: bool,
    pub address: u8,
    pub health: Health,
}

#[derive(Clone, Debug)]
pub struct Building {
    pub fittings: Vec<Fitting>,
    last_number: u32,
}

/// As BCD, which an M-Bus ID is.
pub fn id_of(number: u32) -> u32 {
    u32::from_str_radix(&number.to_string(), 16).unwrap()
}

/// The meter and the job that a value is from.
pub fn origin_of(value: f64, is_unit: bool) -> (u32, usize) {
    let count = if is_unit { value / 1000.0 } else { (value * 1000.0).round() };
    assert_eq!(count.fract(), 0.0, "{value} is no main reading");
    (count as u32 / JOBS, (count as u32 % JOBS) as usize)
}

pub fn is_of_demo(number: u32) -> bool {
    number >= FIRST_OF_DEMO
}

impl Building {
    pub fn new(is_demo: bool) -> Self {
        let first = if is_demo { FIRST_OF_DEMO } else { 1 };
        let places = [(false, 1), (false, 2), (false, 3), (true, 1), (true, 2)];
        let fit = |((is_unit, address), number)| Fitting { number, is_unit, address, health: Health::Good };
        Self { fittings: places.into_iter().zip(first..).map(fit).collect(), last_number: first + 10 }
    }

    pub fn mishap(&mut self, rng: &mut Rng) -> Fitting {
        let index = rng.usize(..self.fittings.len());
        let fitting = &mut self.fittings[index];
        match rng.u8(..7) {
            0 | 1 => {
                self.last_number += 1;
                fitting.number = self.last_number;
                fitting.health = Health::Good;
            }
            2 => fitting.health = Health::Silent,
            3 => fitting.health = Health::Invalid,
            4 if fitting.is_unit => fitting.health = Health::Unknown,
            4 => fitting.address = rng.u8(1..=LAST_ADDRESS),
            _ => fitting.health = Health::Good,
        }
        *fitting
    }

    /// Takes over the addresses that were written.
    pub fn learn_from(&mut self, bus: &Bus) {
        for fitting in self.fittings.iter_mut().filter(|fitting| !fitting.is_unit) {
            let meter = bus.meters.iter().find(|meter| meter.identity.id == id_of(fitting.number));
            fitting.address = meter.map_or(fitting.address, |meter| meter.primary);
        }
    }

    /// Puts the meters on `bus`, with their values for `job`.
    pub fn wire(&self, bus: &mut Bus, job: usize) {
        bus.meters.clear();
        bus.servers.clear();
        for &Fitting { number, is_unit, address, health } in &self.fittings {
            let value = number * JOBS + job as u32;
            match (is_unit, health) {
                (_, Health::Silent) => {}
                (false, Health::Good) => bus.meters.push(water(id_of(number), address, value)),
                (false, _) => bus.meters.push(faulty_water(id_of(number), address)),
                (true, Health::Good) => {
                    let model = if address == 1 { sdm630 } else { sdm120 };
                    bus.servers.push(server(address, model(value as f32, number as u16)))
                }
                (true, Health::Invalid) => {
                    bus.servers.push(server(address, swapped_sdm630(value as f32 + 0.37)))
                }
                (true, Health::Unknown) => bus.servers.push(server(address, controller())),
            }
        }
    }

    /// Whether the meter of `row`, or for a unit any meter in its place, can give a reading.
    pub fn can_read(&self, row: &Row) -> bool {
        self.fittings.iter().filter(|fitting| fitting.health == Health::Good).any(|fitting| {
            match row.identity {
                Some(identity) => !fitting.is_unit && identity.id == id_of(fitting.number),
                None => fitting.is_unit && Some(fitting.address) == row.address,
            }
        })
    }
}
