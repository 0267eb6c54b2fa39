//! A simulated NZR DHZ: it takes no wildcards, and is silent about what it refuses.

use super::{
    meter::Meter,
    model::{Data, Handling, Model, Quirks, Station, records},
    selection::{ENERGIES, POWER_AND_ERRORS, common_record, record},
};
use meterscope_codec::Identity;
use std::time::Duration;

const EDIT_MODE: u8 = 2;
const TEST_MODE: u8 = 4;
const BAUDS: [u32; 3] = [300, 2400, 9600];
const FIRST_SETTING: u8 = 0x10;

struct Dhz {
    /// The record that the last selection asked for.
    selected: Option<Vec<u8>>,
    /// Registers FF 10 to FF 14: format, current ratio, voltage ratio, pulse constant and pulse length.
    settings: [u16; 5],
    modes: u8,
    password: u16,
}

impl Meter {
    /// A sealed meter whose password word is 0x0AAA.
    pub fn dhz(id: u32, primary: u8) -> Self {
        let model = Dhz { selected: None, settings: [2, 10, 1, 4, 0], modes: 0, password: 0x0AAA };
        Self::of_model(Identity { id, manufacturer: 0x15A8, version: 0, medium: 2 }, primary, model)
    }
}

impl Dhz {
    fn is_editable(&self) -> bool {
        self.modes & EDIT_MODE != 0
    }

    fn selected(&self, selection: &[u8], station: Station) -> Option<Vec<u8>> {
        let setting = |code: u8| self.settings.get(usize::from(code - FIRST_SETTING)).copied().map(u32::from);
        Some(match *selection {
            [0x88, phase @ 1..=3, 0xFD, 0x40] => {
                record(&[0x84, phase, 0xFD, 0x47], 23_020 + u32::from(phase))
            }
            [0x08, 0xFF, code @ (0x11 | 0x12)] => record(&[0x02, 0xFF, code], setting(code)?),
            [0x08, 0xFF, code @ 0x10..=0x14] => record(&[0x01, 0xFF, code], setting(code)?),
            [0x08, 0xFF, code @ 0x21..=0x23] => record(&[0x02, 0xFF, code], 0x7DBC + u32::from(code)),
            [0x08, 0xFF, 0x24] => record(&[0x01, 0xFF, 0x24], self.modes.into()),
            [0x08, 0xFF, 0x42] => {
                record(&[0x01, 0xFF, 0x42], BAUDS.iter().position(|&baud| baud == station.line.baud)? as u32)
            }
            [0x08, 0xFF, 0x43] if self.is_editable() => {
                record(&[0x04, 0xFF, 0x43], u32::from(self.password) << 16)
            }
            [0x08, 0xFD, 0x17] => record(&[0x01, 0xFD, 0x17], 0),
            _ => return common_record(selection, station),
        })
    }
}

impl Model for Dhz {
    fn data(&mut self, _: Station, _: Duration) -> Option<Data> {
        let standard = || records(&format!("{ENERGIES} 8C60 04 00000000 {POWER_AND_ERRORS}"));
        Some(Data::Records(self.selected.take().unwrap_or_else(standard)))
    }

    fn command(&mut self, data: &[u8], station: &mut Station, _: Duration) -> Handling {
        if let Some(record) =
            data.strip_prefix(&[0x51]).and_then(|selection| self.selected(selection, *station))
        {
            self.selected = Some(record);
            return Handling::Acknowledge;
        }
        let word = |low, high| u16::from_le_bytes([low, high]);
        match *data {
            [0x50 | 0xB8 | 0xBB | 0xBD] | [0x51, 0x0C, 0x79, ..] | [0x51, 0x01, 0x7A, _] => {
                return Handling::Standard;
            }
            [0x51, 0x01, 0xFF, 0x42, code @ ..=2] => {
                station.line.baud = BAUDS.get(usize::from(code)).copied().unwrap_or(2400)
            }
            [0x51, 0x02, 0xFF, 0x44, low, high] if word(low, high) == self.password => {
                self.modes |= EDIT_MODE
            }
            [0x51, 0x04, 0xFF, 0x43, a, b, c, d] if self.is_editable() && word(a, b) == self.password => {
                self.password = word(c, d)
            }
            [0x51, _, 0xFF, code @ 0x10..=0x14, low, ref rest @ ..] if self.is_editable() => {
                if let Some(setting) = self.settings.get_mut(usize::from(code - FIRST_SETTING)) {
                    *setting = word(low, rest.first().copied().unwrap_or(0));
                }
            }
            [0x50, 0xC0] if self.is_editable() => self.modes &= !EDIT_MODE,
            [0x50, 0x90] if self.modes & TEST_MODE != 0 => self.modes &= !TEST_MODE,
            _ => return Handling::Ignore,
        }
        Handling::Acknowledge
    }

    fn quirks(&self) -> Quirks {
        Quirks { ignores_alarm_requests: true, ..Quirks::default() }
    }

    fn is_selected_by(&self, mask: Identity, own: Identity) -> bool {
        mask == own
    }
}
