//! What is known of a profile without parsing it.

use super::{
    about::{Basis, FactoryLine},
    detect::Detect,
};
use crate::{Identity, modbus::Table};
use serde::Deserialize;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Origin {
    #[default]
    BuiltIn,
    Own,
    Link,
}

/// A register whose reading sets something off.
#[derive(Clone, Debug, PartialEq, Deserialize)]
pub(super) struct Hazard {
    #[serde(default)]
    pub table: Table,
    pub address: u16,
    pub hazard: String,
}

/// A profile in the catalogue.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Entry {
    pub id: String,
    pub name: String,
    pub maker: String,
    pub models: Vec<String>,
    /// What it measures, such as "water".
    pub medium: String,
    pub basis: Vec<Basis>,
    pub sources: Vec<String>,
    /// The factory settings, the likeliest first.
    #[serde(rename = "line")]
    pub lines: Vec<FactoryLine>,
    pub has_commands: bool,
    #[serde(skip)]
    pub origin: Origin,
    pub(super) has_registers: bool,
    pub(super) wildcards: Option<bool>,
    pub(super) inline_address: bool,
    pub(super) detect: Vec<Detect>,
    pub(super) hazards: Vec<Hazard>,
}

impl Entry {
    pub(super) fn exact_addresses(&self, id: u32) -> impl Iterator<Item = Identity> {
        self.detect
            .iter()
            .filter(|_| self.wildcards == Some(false))
            .flat_map(move |detect| detect.addresses(id))
    }

    pub fn speaks_modbus(&self) -> bool {
        self.has_registers || self.detect.iter().any(|detect| detect.probe().is_some())
    }

    /// Wired or wireless.
    pub fn speaks_mbus(&self) -> bool {
        !self.speaks_modbus() || self.detect.iter().any(|detect| detect.manufacturer.is_some())
    }

    /// "M-Bus", "Modbus" or both.
    pub fn protocol(&self) -> &'static str {
        match (self.speaks_mbus(), self.speaks_modbus()) {
            (true, true) => "M-Bus, Modbus",
            (true, false) => "M-Bus",
            _ => "Modbus",
        }
    }

    /// What it rests on, such as "the maker's manual, real telegrams".
    pub fn basis_text(&self) -> String {
        self.basis.iter().map(|basis| basis.name()).collect::<Vec<_>>().join(", ")
    }

    /// Whether each word of `query` is in its names, maker codes, medium or protocol, in any letter case.
    pub fn matches(&self, query: &str) -> bool {
        let codes = self.detect.iter().filter_map(|detect| detect.manufacturer.as_ref());
        let texts =
            [&self.id, &self.name, &self.maker, &self.medium].into_iter().chain(&self.models).chain(codes);
        let all = texts.fold(self.protocol().to_owned(), |all, text| all + " " + text).to_lowercase();
        query.to_lowercase().split_whitespace().all(|word| all.contains(word))
    }
}
