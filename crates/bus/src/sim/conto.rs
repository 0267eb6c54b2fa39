//! A simulated IME Conto D4.

use super::{
    meter::Meter,
    model::{Data, Handling, Model, Station, records},
    selection::{ENERGIES, POWER_AND_ERRORS, common_record, record},
};
use meterscope_codec::Identity;
use std::time::Duration;

struct Conto {
    /// The record that the last selection asked for.
    selected: Option<Vec<u8>>,
}

impl Meter {
    pub fn conto(id: u32, primary: u8) -> Self {
        Self::of_model(
            Identity { id, manufacturer: 0x25A5, version: 1, medium: 2 },
            primary,
            Conto { selected: None },
        )
    }
}

fn selected(selection: &[u8], station: Station) -> Option<Vec<u8>> {
    Some(match *selection {
        [0x88, phase @ 1..=3, 0xFD, 0x40] => record(&[0x84, phase, 0xFD, 0x48], 2300 + u32::from(phase)),
        [0x88, phase @ 1..=3, 0xFD, 0x60] => record(&[0x84, phase, 0xFD, 0x48], 3984 + u32::from(phase)),
        [0x88, 0, 0xFD, 0x70] => record(&[0x84, 0, 0xFD, 0x70], 1234),
        [0x08, 0xFF, 0x11] => record(&[0x02, 0xFF, 0x11], 20),
        [0x08, 0xFF, 0x12] => record(&[0x02, 0xFF, 0x12], 10),
        [0x08, 0xFF, 0x42] => record(&[0x01, 0xFF, 0x42], (station.line.baud / 300).checked_ilog2()?),
        _ => return common_record(selection, station),
    })
}

impl Model for Conto {
    fn data(&mut self, _: Station, _: Duration) -> Option<Data> {
        let standard = || records(&format!("{ENERGIES} {POWER_AND_ERRORS}"));
        Some(Data::Records(self.selected.take().unwrap_or_else(standard)))
    }

    fn command(&mut self, data: &[u8], station: &mut Station, _: Duration) -> Handling {
        if let Some(record) = data.strip_prefix(&[0x51]).and_then(|selection| selected(selection, *station)) {
            self.selected = Some(record);
            return Handling::Acknowledge;
        }
        match data {
            [0x50] => {
                self.selected = None;
                Handling::Standard
            }
            [0x51, 0x0C, 0x79, ..] | [0x51, 0x01, 0x7A, _] => Handling::Standard,
            _ => Handling::Ignore,
        }
    }
}
