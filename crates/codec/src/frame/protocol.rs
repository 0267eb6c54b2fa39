//! The protocols, and the two ways that a frame can go.

use crate::{modbus::Framing, words};
use serde::Serialize;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Request,
    Response,
}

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
}

impl Protocol {
    /// All but [`Self::Unknown`].
    pub const KNOWN: &[Self] =
        &[Self::Mbus, Self::Wmbus, Self::ModbusRtu, Self::ModbusAscii, Self::ModbusTcp];

    /// The name in the API and in stored formats.
    pub fn id(self) -> &'static str {
        words::nth("mbus|wmbus|modbus-rtu|modbus-ascii|modbus-tcp", self as u8).unwrap_or("unknown")
    }

    pub fn name(self) -> &'static str {
        words::nth("M-Bus|Wireless M-Bus|Modbus RTU|Modbus ASCII|Modbus TCP", self as u8).unwrap_or("Unknown")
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
            format!("“{id}” is not a protocol. Give mbus, wmbus, modbus-rtu, modbus-ascii or modbus-tcp.")
        })
    }
}
