//! A simulated Janitza/ECS interface.

use super::meter::{Handling, Meter, Model};
use meterscope_codec::{Identity, profile::parameter_set::ParameterSet};

pub(super) struct Ecs {
    set: ParameterSet,
    three_phase: bool,
    /// Active, then reactive.
    energy_is_reset: [bool; 2],
}

impl Meter {
    pub fn ecs(id: u32, primary: u8, three_phase: bool) -> Self {
        let model = Ecs { set: ParameterSet::DEFAULT, three_phase, energy_is_reset: [false; 2] };
        Self::of_model(
            Identity { id, manufacturer: 0x1473, version: 0x12, medium: 2 },
            primary,
            Model::Ecs(model),
        )
    }
}

impl Ecs {
    pub fn command(&mut self, data: &[u8]) -> Handling {
        match *data {
            [0x51, 0x7F] => self.set = ParameterSet::DEFAULT,
            [0x51, 0x06, 0xFD, 0x0B, a, b, c, d, e, f] => match ParameterSet([a, b, c, d, e, f]) {
                set if set.check().is_ok() => self.set = set,
                _ => return Handling::Ignore,
            },
            [0x51, 0x01, 0xFF, 0x13, which] => {
                let [active, reactive] = self.energy_is_reset;
                self.energy_is_reset = [active || which & 1 != 0, reactive || which & 0x10 != 0];
            }
            [0xBE | 0xBF] => return Handling::Ignore,
            _ => return Handling::Standard,
        }
        Handling::Acknowledge
    }

    pub fn records(&self) -> Vec<u8> {
        let mut records = Vec::new();
        for item in self.set.items(self.three_phase) {
            let phase = if let [.., 0xFF, phase @ 1..=7] = *item.head { i64::from(phase) } else { 0 };
            let summed =
                |each: i64, step: i64| if phase == 0 { 3 * each + 6 * step } else { each + phase * step };
            let [active_reset, reactive_reset] = self.energy_is_reset;
            let energy = |size: i64, is_reset: bool| {
                let size = size / if item.name.ends_with('2') { 4 } else { 1 } * i64::from(!is_reset);
                if item.is_export { -summed(size / 50, 0) } else { summed(size, size / 100) }
            };
            let value = match item.name.split(' ').take(2).collect::<Vec<_>>().as_slice() {
                ["Parameter", _] => {
                    self.set.0.iter().rev().fold(0, |value, &byte| value << 8 | i64::from(byte))
                }
                ["Active", "energy"] => energy(4_120_400, active_reset),
                ["Reactive", "energy"] => energy(610_000, reactive_reset),
                ["Active", _] => summed(1150, 20),
                ["Reactive", _] => summed(280, 5),
                ["Apparent", _] => summed(1184, 21),
                ["Voltage", _] => phase + if phase > 3 { 3985 } else { 2301 },
                ["Current", _] => summed(5140, 90),
                ["Power", _] => 97,
                ["Frequency"] => 500,
                ["Running", _] => 1,
                _ => 0,
            };
            records
                .extend(item.head.into_iter().chain(value.to_le_bytes().into_iter().take(item.data_length)));
        }
        records
    }
}
