//! A simulated meter's registers, with the limits that real ones set on a read.

use meterscope_codec::modbus::Table;
use std::collections::BTreeMap;

#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Map {
    /// A longer read is refused with exception 03.
    pub most_registers: u16,
    /// A read's first address and count must be multiples of this.
    pub alignment: u16,
    /// A register that was not set reads as 0, and is not refused.
    pub fills_gaps: bool,
    /// It meets what it would refuse with silence.
    pub is_mute: bool,
    /// The replies to other functions, by their requests.
    pub replies: BTreeMap<Vec<u8>, Vec<u8>>,
    /// By read function and address.
    registers: BTreeMap<(u8, u16), u16>,
}

impl Default for Map {
    fn default() -> Self {
        Self {
            most_registers: 125,
            alignment: 1,
            fills_gaps: false,
            is_mute: false,
            replies: BTreeMap::new(),
            registers: BTreeMap::new(),
        }
    }
}

impl Map {
    pub fn set(&mut self, table: Table, first: u16, values: &[u16]) {
        let places = (first..=u16::MAX).map(|address| (table.read_function(), address));
        self.registers.extend(places.zip(values.iter().copied()));
    }

    /// High word first.
    pub fn set_floats(&mut self, table: Table, first: u16, values: &[f32]) {
        let words = |value: &f32| [(value.to_bits() >> 16) as u16, value.to_bits() as u16];
        self.set(table, first, &values.iter().flat_map(words).collect::<Vec<_>>());
    }

    /// Two characters a register, filled up with zeros to `length` registers.
    pub fn set_text(&mut self, table: Table, first: u16, length: usize, text: &str) {
        let mut bytes = text.as_bytes().to_vec();
        bytes.resize(2 * length, 0);
        self.set(
            table,
            first,
            &bytes.as_chunks().0.iter().map(|&pair| u16::from_be_bytes(pair)).collect::<Vec<_>>(),
        );
    }

    /// The reply's PDU.
    pub(super) fn answer(&self, request: &[u8]) -> Option<Vec<u8>> {
        let reply = match *request {
            [function @ (0x03 | 0x04), a, b, c, d] => {
                self.read(function, u16::from_be_bytes([a, b]), u16::from_be_bytes([c, d]))
            }
            _ => self.replies.get(request).cloned().ok_or(1),
        };
        reply
            .or_else(|code| {
                request
                    .first()
                    .filter(|_| !self.is_mute)
                    .map(|function| vec![function | 0x80, code])
                    .ok_or(())
            })
            .ok()
    }

    fn read(&self, function: u8, first: u16, quantity: u16) -> Result<Vec<u8>, u8> {
        if !(1..=self.most_registers.min(125)).contains(&quantity) {
            return Err(3);
        }
        if !first.is_multiple_of(self.alignment) || !quantity.is_multiple_of(self.alignment) {
            return Err(2);
        }
        let mut reply = vec![function, 2 * quantity as u8];
        for offset in 0..quantity {
            let value = self.registers.get(&(function, first.checked_add(offset).ok_or(2)?));
            reply.extend(value.copied().or(self.fills_gaps.then_some(0)).ok_or(2)?.to_be_bytes());
        }
        Ok(reply)
    }
}
