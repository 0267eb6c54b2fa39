//! How a device is known: by its M-Bus address, or by what some registers hold.

use crate::{
    Identity,
    mbus::manufacturer_code,
    modbus::{Adu, Table},
};
use serde::Deserialize;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct Detect {
    /// The name to show, maker included, where this tells one model from the rest of the family.
    pub model: Option<String>,

    /// Three letters.
    pub manufacturer: Option<String>,
    medium: Option<u8>,
    /// Several, in place of `medium`.
    media: Vec<u8>,
    versions: Vec<u32>,
    except_versions: Vec<u32>,

    #[cfg_attr(test, schemars(schema_with = "super::choices::tables"))]
    table: Table,
    address: u32,
    /// What the registers from `address` on hold.
    registers: Vec<u32>,
    /// The lowest and highest value of the one register at `address`.
    range: Option<[u16; 2]>,
    /// The registers mean this only when nothing else is read with them.
    pub alone: bool,

    /// Its Modbus commands also travel inside M-Bus frames.
    pub tunnel: bool,
}

impl Detect {
    /// Bit 15 is no part of the letters, and some radio meters set it.
    pub fn maker_of(meter: Identity) -> u16 {
        meter.manufacturer & 0x7FFF
    }

    pub fn maker(&self) -> Option<u16> {
        manufacturer_code(self.manufacturer.as_deref()?).ok().map(|code| code & 0x7FFF)
    }

    pub fn all_media(&self) -> impl Iterator<Item = u8> {
        self.medium.into_iter().chain(self.media.iter().copied())
    }

    pub fn fits_medium(&self, medium: u8) -> bool {
        self.all_media().next().is_none() || self.all_media().any(|own| own == medium)
    }

    pub fn fits_meter(&self, meter: Identity) -> bool {
        let version = u32::from(meter.version);
        self.fits_medium(meter.medium)
            && (self.versions.is_empty() || self.versions.contains(&version))
            && !self.except_versions.contains(&version)
            && self.maker() == Some(Self::maker_of(meter))
    }

    /// None where the version or the medium is left open.
    pub fn addresses(&self, id: u32) -> Vec<Identity> {
        let Some(manufacturer) = self.maker() else { return Vec::new() };
        let versions = self.versions.iter().filter_map(|&version| u8::try_from(version).ok());
        versions
            .flat_map(|version| {
                self.all_media().map(move |medium| Identity { id, manufacturer, version, medium })
            })
            .collect()
    }

    pub fn signature(&self) -> Option<(Table, u16, Vec<u16>)> {
        let values: Vec<u16> = self.registers.iter().map(|&value| value as u16).collect();
        (!values.is_empty()).then_some((self.table, self.address as u16, values))
    }

    /// The table, first address and count of the read that can tell.
    pub fn probe(&self) -> Option<(Table, u16, u16)> {
        let count = if self.range.is_some() { 1 } else { u16::try_from(self.registers.len()).ok()? };
        (count > 0).then_some((self.table, u16::try_from(self.address).ok()?, count))
    }

    pub fn fits_registers(&self, reply: &Adu) -> bool {
        let Some((table, address, count)) = self.probe() else { return false };
        let skip = reply.first_address().and_then(|first| address.checked_sub(first));
        let Some(skip) = skip.filter(|&skip| skip < 125 && reply.table() == Some(table)) else {
            return false;
        };
        let all = reply.values();
        let Some(values) = all.get(skip.into()..usize::from(skip) + usize::from(count)) else { return false };
        (!self.alone || values.len() == all.len())
            && match self.range {
                Some([low, high]) => values.iter().all(|value| (low..=high).contains(value)),
                None => values.iter().map(|&value| u32::from(value)).eq(self.registers.iter().copied()),
            }
    }
}
