//! The protocols.

use crate::modbus::Framing;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    Mbus,
    Wmbus,
    ModbusRtu,
    ModbusAscii,
    ModbusTcp,
    #[default]
    Unknown,
    /// In HDLC. Segments of it in M-Bus frames are [`Self::Mbus`].
    Dlms,
}

impl Protocol {
    /// All but [`Self::Unknown`].
    pub const KNOWN: &[Self] =
        &[Self::Mbus, Self::Wmbus, Self::ModbusRtu, Self::ModbusAscii, Self::ModbusTcp, Self::Dlms];

    /// The name in the API and in stored formats.
    pub fn id(self) -> &'static str {
        match self {
            Self::Mbus => "mbus",
            Self::Wmbus => "wmbus",
            Self::ModbusRtu => "modbus-rtu",
            Self::ModbusAscii => "modbus-ascii",
            Self::ModbusTcp => "modbus-tcp",
            Self::Dlms => "dlms",
            Self::Unknown => "unknown",
        }
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Mbus => "M-Bus",
            Self::Wmbus => "Wireless M-Bus",
            Self::ModbusRtu => "Modbus RTU",
            Self::ModbusAscii => "Modbus ASCII",
            Self::ModbusTcp => "Modbus TCP",
            Self::Dlms => "DLMS",
            Self::Unknown => "Unknown",
        }
    }

    pub fn framing(self) -> Option<Framing> {
        match self {
            Self::ModbusRtu => Some(Framing::Rtu),
            Self::ModbusAscii => Some(Framing::Ascii),
            Self::ModbusTcp => Some(Framing::Tcp),
            _ => None,
        }
    }
}

impl FromStr for Protocol {
    type Err = String;

    fn from_str(id: &str) -> Result<Self, String> {
        let found = Self::KNOWN.iter().chain([&Self::Unknown]).find(|protocol| protocol.id() == id);
        found.copied().ok_or_else(|| {
            format!(
                "“{id}” is not a protocol. Give mbus, wmbus, modbus-rtu, modbus-ascii, modbus-tcp or dlms."
            )
        })
    }
}
