//! The A field, and where a request goes.

use crate::mbus::identity::Identity;
use std::{fmt, str::FromStr};

pub const LAST_PRIMARY: u8 = 250;
pub const SELECTED: u8 = 253;
pub const ALL_WITH_REPLY: u8 = 254;
pub const ALL_SILENT: u8 = 255;

/// Where a request goes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Address {
    Primary(u8),
    Secondary(Identity),
}

impl Address {
    /// The A field that reaches it; a secondary address must be selected first.
    pub fn field(self) -> u8 {
        match self {
            Self::Primary(address) => address,
            Self::Secondary(_) => SELECTED,
        }
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Primary(address) => address.fmt(f),
            Self::Secondary(identity) => identity.fmt(f),
        }
    }
}

impl FromStr for Address {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let text = text.trim();
        if text.len() > 3 {
            return text.parse().map(Self::Secondary);
        }
        text.parse().map(Self::Primary).map_err(|_| {
            format!("“{text}” is not an address. Give 0 to 250, 254 for the only meter on the bus, or an 8-digit ID.")
        })
    }
}
