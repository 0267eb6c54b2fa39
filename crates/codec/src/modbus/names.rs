//! Names of functions, exceptions and tables.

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
        match self {
            Self::Coil => "coil",
            Self::Discrete => "discrete input",
            Self::Holding => "holding register",
            Self::Input => "input register",
        }
    }

    /// The number that manuals print: 40001 for holding register 0.
    pub fn number(self, address: u16) -> String {
        let prefix = match self {
            Self::Coil => 0,
            Self::Discrete => 1,
            Self::Holding => 4,
            Self::Input => 3,
        };
        format!("{prefix}{:01$}", u32::from(address) + 1, if address < 9999 { 4 } else { 5 })
    }

    /// "67 (0x0043, number 30068)"
    pub fn describe(self, address: u16) -> String {
        format!("{address} (0x{address:04X}, number {})", self.number(address))
    }
}

pub(super) fn function_name(function: u8) -> Option<&'static str> {
    Some(match function {
        0x01 => "read coils",
        0x02 => "read discrete inputs",
        0x03 => "read holding registers",
        0x04 => "read input registers",
        0x05 => "write single coil",
        0x06 => "write single register",
        0x07 => "read exception status",
        0x08 => "diagnostics",
        0x0B => "get event counter",
        0x0C => "get event log",
        0x0F => "write multiple coils",
        0x10 => "write multiple registers",
        0x11 => "report server ID",
        0x14 => "read file record",
        0x15 => "write file record",
        0x16 => "mask write register",
        0x17 => "read and write registers",
        0x18 => "read FIFO queue",
        0x2B => "read device identification",
        _ => return None,
    })
}

pub fn exception_name(code: u8) -> &'static str {
    match code {
        0x01 => "illegal function",
        0x02 => "illegal data address",
        0x03 => "illegal data value",
        0x04 => "device failure",
        0x05 => "acknowledged, still working",
        0x06 => "device busy",
        0x07 => "negative acknowledge",
        0x08 => "memory parity error",
        0x0A => "gateway path unavailable",
        0x0B => "gateway target did not respond",
        _ => "unknown exception",
    }
}

pub(super) fn diagnostic_name(sub_function: u16) -> &'static str {
    match sub_function {
        0x00 => "return query data",
        0x01 => "restart communications",
        0x02 => "return diagnostic register",
        0x03 => "change ASCII delimiter",
        0x04 => "force listen-only mode",
        0x0A => "clear counters",
        0x0B => "bus message count",
        0x0C => "bus error count",
        0x0D => "exception count",
        0x0E => "server message count",
        0x0F => "no-response count",
        0x10 => "NAK count",
        0x11 => "busy count",
        0x12 => "overrun count",
        0x14 => "clear overrun counter",
        _ => "reserved",
    }
}

pub(super) fn object_name(id: u8) -> String {
    const NAMES: [&str; 7] = [
        "Vendor",
        "Product code",
        "Revision",
        "Vendor URL",
        "Product name",
        "Model name",
        "Application name",
    ];
    NAMES.get(usize::from(id)).map_or_else(|| format!("Object {id:02X}"), |&name| name.into())
}
