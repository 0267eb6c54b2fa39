//! The simulated DHZ and Conto D4, which send one value after a selection for readout.

use super::meter::{Handling, Meter, Model};
use crate::Line;
use meterscope_codec::Identity;

const EDIT_MODE: u8 = 2;
const TEST_MODE: u8 = 4;
const DHZ_BAUDS: [u32; 3] = [300, 2400, 9600];

pub(super) struct Selecting {
    pub is_dhz: bool,
    selection: Vec<u8>,
    /// Registers FF 10 to FF 14: format, current ratio, voltage ratio, pulse constant and pulse length.
    settings: [u16; 5],
    modes: u8,
    password: u16,
}

impl Meter {
    /// A sealed meter whose password word is 0x0AAA.
    pub fn dhz(id: u32, primary: u8) -> Self {
        let model = Selecting {
            is_dhz: true,
            selection: Vec::new(),
            settings: [2, 10, 1, 4, 0],
            modes: 0,
            password: 0x0AAA,
        };
        Self::of_model(
            Identity { id, manufacturer: 0x15A8, version: 0, medium: 2 },
            primary,
            Model::Selecting(model),
        )
    }

    pub fn conto(id: u32, primary: u8) -> Self {
        let model = Selecting {
            is_dhz: false,
            selection: Vec::new(),
            settings: [0, 20, 10, 0, 0],
            modes: 0,
            password: 0,
        };
        Self::of_model(
            Identity { id, manufacturer: 0x25A5, version: 1, medium: 2 },
            primary,
            Model::Selecting(model),
        )
    }
}

impl Selecting {
    pub fn command(&mut self, data: &[u8], line: &mut Line) -> Handling {
        let is_editable = self.modes & EDIT_MODE != 0;
        match *data {
            [0x51, 0x08 | 0x88, ..] => {
                let selection = data.get(1..).unwrap_or_default();
                if self.selected(selection, Identity::ANY, 0, line.baud).is_none() {
                    return Handling::Ignore;
                }
                self.selection = selection.into();
            }
            [0x50] | [0x51, 0x0C, 0x79, ..] | [0x51, 0x01, 0x7A, _] => return Handling::Standard,
            _ if !self.is_dhz => return Handling::Ignore,
            [0xB8 | 0xBB | 0xBD] => return Handling::Standard,
            [0x51, 0x01, 0xFF, 0x42, code @ ..=2] => {
                line.baud = DHZ_BAUDS.get(usize::from(code)).copied().unwrap_or(2400)
            }
            [0x51, 0x02, 0xFF, 0x44, low, high] if u16::from_le_bytes([low, high]) == self.password => {
                self.modes |= EDIT_MODE
            }
            [0x51, 0x04, 0xFF, 0x43, a, b, c, d]
                if is_editable && u16::from_le_bytes([a, b]) == self.password =>
            {
                self.password = u16::from_le_bytes([c, d])
            }
            [0x51, _, 0xFF, register @ 0x10..=0x14, low, ref rest @ ..] if is_editable => {
                let value = u16::from_le_bytes([low, rest.first().copied().unwrap_or(0)]);
                self.settings
                    .iter_mut()
                    .skip(usize::from(register - 0x10))
                    .take(1)
                    .for_each(|setting| *setting = value);
            }
            [0x50, 0xC0] if is_editable => self.modes &= !EDIT_MODE,
            [0x50, 0x90] if self.modes & TEST_MODE != 0 => self.modes &= !TEST_MODE,
            _ => return Handling::Ignore,
        }
        Handling::Acknowledge
    }

    fn selected(&self, selection: &[u8], identity: Identity, primary: u8, baud: u32) -> Option<Vec<u8>> {
        let record = |head: &[u8], value: u32| {
            let length = head.first().map_or(0, |dif| usize::from(dif & 7));
            head.iter().copied().chain(value.to_le_bytes().into_iter().take(length)).collect()
        };
        let setting =
            |register: u8| self.settings.get(usize::from(register - 0x10)).map(|&value| u32::from(value));
        Some(match (selection, self.is_dhz) {
            (&[0x88, 0, 0x28], _) => record(&[0x84, 0, 0x2B], 3453),
            (&[0x88, phase @ 1..=3, 0x28], _) => record(&[0x84, phase, 0x2B], 1131 + 10 * u32::from(phase)),
            (&[0x88, phase @ 1..=3, 0xFD, 0x40], true) => {
                record(&[0x84, phase, 0xFD, 0x47], 23_020 + u32::from(phase))
            }
            (&[0x88, phase @ 1..=3, 0xFD, 0x40], false) => {
                record(&[0x84, phase, 0xFD, 0x48], 2300 + u32::from(phase))
            }
            (&[0x88, phase @ 1..=3, 0xFD, 0x60], false) => {
                record(&[0x84, phase, 0xFD, 0x48], 3984 + u32::from(phase))
            }
            (&[0x88, phase @ 1..=3, 0xFD, 0x50], _) => {
                record(&[0x84, phase, 0xFD, 0x59], 4950 + 40 * u32::from(phase))
            }
            (&[0x88, 0, 0xFD, 0x70], false) => record(&[0x84, 0, 0xFD, 0x70], 1234),
            (&[0x08, 0x7A], _) => record(&[0x01, 0x7A], primary.into()),
            (&[0x08, 0x79], _) => record(&[0x0C, 0x79], identity.id),
            (&[0x08, 0xFF, register @ (0x11 | 0x12)], _) => {
                record(&[0x02, 0xFF, register], setting(register)?)
            }
            (&[0x08, 0xFF, 0x42], true) => {
                record(&[0x01, 0xFF, 0x42], DHZ_BAUDS.iter().position(|&known| known == baud)? as u32)
            }
            (&[0x08, 0xFF, 0x42], false) => record(&[0x01, 0xFF, 0x42], (baud / 300).checked_ilog2()?),
            (&[0x08, 0xFF, register @ 0x10..=0x14], true) => {
                record(&[0x01, 0xFF, register], setting(register)?)
            }
            (&[0x08, 0xFF, register @ 0x21..=0x23], true) => {
                record(&[0x02, 0xFF, register], 0x7DBC + u32::from(register))
            }
            (&[0x08, 0xFF, 0x24], true) => record(&[0x01, 0xFF, 0x24], self.modes.into()),
            (&[0x08, 0xFF, 0x43], true) if self.modes & EDIT_MODE != 0 => {
                record(&[0x04, 0xFF, 0x43], u32::from(self.password) << 16)
            }
            (&[0x08, 0xFD, 0x17], true) => record(&[0x01, 0xFD, 0x17], 0),
            _ => return None,
        })
    }

    pub fn records(&mut self, identity: Identity, primary: u8, baud: u32) -> Vec<u8> {
        let selection = std::mem::take(&mut self.selection);
        self.selected(&selection, identity, primary, baud).unwrap_or_else(|| {
            let export_tariff_2 = if self.is_dhz { "8C60 04 00000000" } else { "" };
            super::demo::records(&format!("8C10 04 21435601 8C20 04 50122400 8C50 04 75310200 {export_tariff_2} C400 2B 7D0D0000 01FD17 00"))
        })
    }
}
