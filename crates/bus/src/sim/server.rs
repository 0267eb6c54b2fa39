//! A simulated Modbus device.

use super::map::Map;
use crate::Line;
use meterscope_codec::{
    Direction,
    capture::Entry,
    modbus::{Adu, Table},
};
use std::{
    panic::{RefUnwindSafe, UnwindSafe},
    time::Duration,
};

/// A meter's registers at a given time.
type Mapping = Box<dyn Fn(Duration) -> Map + Send + Sync + UnwindSafe + RefUnwindSafe>;

/// An error is an exception code.
pub(super) trait Registers {
    fn read(&mut self, table: Table, address: u16) -> Result<u16, u8>;
    fn write(&mut self, table: Table, address: u16, values: &[u16]) -> Result<(), u8>;
}

/// The reply's PDU.
pub(super) fn serve(registers: &mut dyn Registers, request: &Adu) -> Vec<u8> {
    let function = request.function();
    let reply = match (function, request.table(), request.range()) {
        (0x01..=0x04, Some(table), Some((first, quantity @ 1..=2000)))
            if table.holds_bits() || quantity <= 125 =>
        {
            let values: Result<Vec<u16>, u8> =
                (0..quantity).map(|offset| registers.read(table, first.wrapping_add(offset))).collect();
            values.map(|values| {
                let pack =
                    |bits: &[u16]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | u8::from(bit != 0));
                let data: Vec<u8> = if table.holds_bits() {
                    values.chunks(8).map(pack).collect()
                } else {
                    values.iter().flat_map(|value| value.to_be_bytes()).collect()
                };
                [vec![function, data.len() as u8], data].concat()
            })
        }
        (0x01..=0x04, ..) => Err(3),
        (0x05 | 0x06 | 0x0F | 0x10, Some(table), Some((first, _))) => registers
            .write(table, first, &request.values())
            .map(|()| request.pdu().iter().take(5).copied().collect()),
        _ => Err(1),
    };
    reply.unwrap_or_else(|code| vec![function | 0x80, code])
}

/// A power meter whose input registers 0 to 5 are three floats: volts, amperes and watts.
pub struct Server {
    pub unit: u8,
    pub line: Line,
    pub delay: Duration,
    pub holding: Vec<u16>,
    pub coils: Vec<u16>,
    now: Duration,
    mapping: Option<Mapping>,
}

impl Server {
    /// Holding register n starts at 100 × unit + n.
    pub fn new(unit: u8, line: Line) -> Self {
        let holding = (0..100).map(|address| 100 * u16::from(unit) + address).collect();
        Self {
            unit,
            line,
            delay: Duration::from_millis(15),
            holding,
            coils: vec![0; 16],
            now: Duration::ZERO,
            mapping: None,
        }
    }

    /// A meter that can only be read, and whose registers at each moment `mapping` gives.
    pub fn mapped(
        unit: u8,
        line: Line,
        mapping: impl Fn(Duration) -> Map + Send + Sync + UnwindSafe + RefUnwindSafe + 'static,
    ) -> Self {
        Self { mapping: Some(Box::new(mapping)), ..Self::new(unit, line) }
    }

    pub(super) fn receive(&mut self, frame: &Entry, now: Duration, line: Option<Line>) -> Option<Vec<u8>> {
        // Modbus ASCII runs at 7 data bits, which this device takes too.
        let framing = frame
            .protocol
            .framing()
            .filter(|_| line.is_none_or(|line| Line { data_bits: 8, ..line } == self.line))?;
        let request = Some(Adu::decode(&frame.bytes, framing, Some(Direction::Request)))
            .filter(|request| request.is_valid() && [0, self.unit].contains(&request.unit()))?;
        self.now = now;
        let pdu = match (&self.mapping, request.pdu()) {
            (Some(mapping), pdu) => mapping(now).answer(pdu)?,
            (None, &[0x2B, 0x0E, category, _]) => [
                &[0x2B, 0x0E, category, 1, 0, 0, 3][..],
                b"\x00\x0AMeterscope\x01\x0FSimulated meter\x02\x031.0",
            ]
            .concat(),
            _ => serve(self, &request),
        };
        (request.unit() != 0).then(|| framing.wrap(self.unit, &pdu))
    }

    fn table(&mut self, table: Table) -> &mut [u16] {
        if table.holds_bits() { &mut self.coils } else { &mut self.holding }
    }
}

impl Registers for Server {
    fn read(&mut self, table: Table, address: u16) -> Result<u16, u8> {
        if table != Table::Input {
            return self.table(table).get(usize::from(address)).copied().ok_or(2);
        }
        let amperes = 5.0 + (self.now.as_secs() % 16).abs_diff(8) as f32 / 4.0;
        let value = [230.5, amperes, 230.5 * amperes].into_iter().nth(usize::from(address / 2)).ok_or(2)?;
        Ok((value.to_bits() >> (16 * (1 - address % 2))) as u16)
    }

    fn write(&mut self, table: Table, address: u16, values: &[u16]) -> Result<(), u8> {
        let start = usize::from(address);
        self.table(table).get_mut(start..start + values.len()).map(|old| old.copy_from_slice(values)).ok_or(2)
    }
}
