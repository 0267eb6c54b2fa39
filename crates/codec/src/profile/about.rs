//! What a profile rests on, what its device measures, and how that leaves the factory.

use crate::Identity;
use serde::Deserialize;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Basis {
    /// The maker's manual.
    Manual,
    /// Telegrams of real devices.
    Telegrams,
    /// Another project's facts.
    Project,
}

impl Basis {
    pub fn name(self) -> &'static str {
        match self {
            Self::Manual => "the maker's manual",
            Self::Telegrams => "real telegrams",
            Self::Project => "another project's facts",
        }
    }
}

/// What a device of this M-Bus medium measures, such as "heat".
pub(crate) fn measured(medium: u8) -> Option<String> {
    let kind = Identity { medium, ..Identity::ANY }.device_kind()?.to_lowercase();
    Some(kind.trim_end_matches(" meter").into())
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    None,
    #[default]
    Even,
    Odd,
}

/// Factory settings, with eight data bits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct FactoryLine {
    pub baud: u32,
    #[serde(default)]
    pub parity: Parity,
    #[serde(default = "one")]
    pub stop_bits: u8,
    /// The unit or primary address, where all leave the factory with the same.
    pub address: Option<u8>,
}

fn one() -> u8 {
    1
}

/// "9600 8N1".
impl fmt::Display for FactoryLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let parity = match self.parity {
            Parity::None => 'N',
            Parity::Even => 'E',
            Parity::Odd => 'O',
        };
        write!(f, "{} 8{parity}{}", self.baud, self.stop_bits)
    }
}
