//! Names of functions, exceptions and tables.

use crate::words::nth;
use serde::{Deserialize, Serialize};

/// The four Modbus data tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Table {
    Coil,
    Discrete,
    #[default]
    Holding,
    Input,
}

impl Table {
    pub const ALL: [Self; 4] = [Self::Coil, Self::Discrete, Self::Holding, Self::Input];

    pub fn of_function(function: u8) -> Option<Self> {
        match function {
            0x01 | 0x05 | 0x0F => Some(Self::Coil),
            0x02 => Some(Self::Discrete),
            0x03 | 0x06 | 0x10 | 0x16..=0x18 => Some(Self::Holding),
            0x04 => Some(Self::Input),
            _ => None,
        }
    }

    pub fn read_function(self) -> u8 {
        self as u8 + 1
    }

    pub fn holds_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }

    pub fn name(self) -> &'static str {
        nth("coil|discrete input|holding register|input register", self as u8).unwrap_or_default()
    }

    /// The number that manuals print: 40001 for holding register 0.
    pub fn number(self, address: u16) -> String {
        let prefix = nth("0|1|4|3", self as u8).unwrap_or_default();
        format!("{prefix}{:01$}", u32::from(address) + 1, if address < 9999 { 4 } else { 5 })
    }

    /// "67 (0x0043, number 30068)"
    pub fn describe(self, address: u16) -> String {
        format!("{address} (0x{address:04X}, number {})", self.number(address))
    }
}

pub(super) fn function_name(function: u8) -> Option<&'static str> {
    const FUNCTIONS: &str = "|read coils|read discrete inputs|read holding registers|read input registers|\
write single coil|write single register|read exception status|diagnostics|||get event counter|get event log|||\
write multiple coils|write multiple registers|report server ID|||read file record|write file record|\
mask write register|read and write registers|read FIFO queue";
    if function == 0x2B { Some("read device identification") } else { nth(FUNCTIONS, function) }
}

pub fn exception_name(code: u8) -> &'static str {
    const EXCEPTIONS: &str = "|illegal function|illegal data address|illegal data value|device failure|\
acknowledged, still working|device busy|negative acknowledge|memory parity error||gateway path unavailable|\
gateway target did not respond";
    nth(EXCEPTIONS, code).unwrap_or("unknown exception")
}

pub(super) fn diagnostic_name(sub_function: u16) -> &'static str {
    const DIAGNOSTICS: &str = "return query data|restart communications|return diagnostic register|\
change ASCII delimiter|force listen-only mode||||||clear counters|bus message count|bus error count|\
exception count|server message count|no-response count|NAK count|busy count|overrun count||clear overrun counter";
    nth(DIAGNOSTICS, sub_function).unwrap_or("reserved")
}

pub(super) fn object_name(id: u8) -> String {
    let names = "Vendor|Product code|Revision|Vendor URL|Product name|Model name|Application name";
    nth(names, id).map_or_else(|| format!("Object {id:02X}"), Into::into)
}
