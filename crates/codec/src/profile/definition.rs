//! A profile as its file gives it.

use super::{
    about::{Basis, FactoryLine},
    detect::Detect,
    device_command::Command,
    entry::{Entry, Hazard},
    labels::Hex,
    layout::Layout,
    message::Route,
    rule::Rule,
    unavailable::Unavailable,
};
use crate::{
    Identity,
    mbus::{self, Telegram},
    modbus::Table,
};
use serde::Deserialize;
use std::collections::BTreeMap;
use toml::Spanned;

/// A capture, and what the profile must make of it.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct Test {
    #[cfg_attr(test, schemars(with = "String"))]
    pub capture: Spanned<String>,
    /// Values by name, as the page shows them.
    #[serde(default)]
    pub readings: BTreeMap<String, String>,
    /// All the alarms that the profile raises.
    pub alarms: Option<Vec<String>>,
}

/// A device family: how it is known, what its values mean, and its commands.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Profile {
    /// Always 1.
    pub(super) format: u32,
    /// Letters, digits and dashes.
    pub(super) id: String,
    /// The maker and the family, as a meter's card shows them.
    pub(super) name: String,
    pub(super) maker: String,
    pub(super) models: Vec<String>,
    /// What it measures, such as "water".
    pub(super) medium: String,
    /// What the profile rests on.
    pub(super) basis: Vec<Basis>,
    pub(super) sources: Vec<String>,
    /// What a user should know, shown under a Modbus meter's card.
    pub(super) notes: Vec<String>,
    /// The factory settings, the likeliest first.
    pub(super) line: Vec<FactoryLine>,
    /// Any one of these tells the family.
    pub(super) detect: Vec<Detect>,
    /// The names of readings. The first that has a value is the main reading.
    pub(super) main: Vec<String>,
    /// The names of the readings that stand beside the main one.
    pub(super) live: Vec<String>,

    /// Commands to a secondary address carry it after the CI, with no selection before them.
    pub(crate) inline_address: bool,
    /// The device powers down when idle, and misses the frame that wakes it.
    pub(super) sleeps: bool,
    /// False where it answers a selection only by its full address.
    pub(super) wildcards: Option<bool>,
    /// A VIF chain that ends although its extension bit is set.
    pub(crate) unfinished_vif: Hex,
    /// A record's last VIFE is its status, even after a maker's code.
    pub(super) status_vife: bool,
    /// The text for {phase} in a name, by trailing VIFEs.
    pub(super) phases: BTreeMap<String, String>,
    /// The most registers that one read may ask for.
    pub(super) most_registers: Option<u16>,
    /// A read's first address and its count must be multiples of this.
    pub(super) alignment: Option<u16>,
    /// Functions 03 and 04 read the same registers.
    pub(super) either_table: bool,
    /// The values that stand for "not available".
    pub(super) unavailable: Vec<Unavailable>,

    /// Rules for the header's status byte.
    pub(super) status: Vec<Rule>,
    pub(super) record: Vec<Rule>,
    pub(super) register: Vec<Rule>,
    pub(super) layout: Vec<Layout>,
    pub(super) command: Vec<Command>,
    pub(crate) test: Vec<Test>,

    #[serde(skip)]
    pub(super) phase_suffixes: Vec<(Vec<u8>, String)>,
    #[serde(skip)]
    pub(super) source: String,
    #[serde(skip)]
    pub(super) is_from_link: bool,
}

impl Profile {
    pub fn id(&self) -> &str {
        &self.id
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// The TOML text.
    pub fn source(&self) -> &str {
        &self.source
    }

    pub fn commands(&self) -> &[Command] {
        &self.command
    }

    /// The commands that can reach a device by `route`.
    pub fn commands_on(&self, route: Route) -> impl Iterator<Item = &Command> {
        self.command.iter().filter(move |command| match route {
            Route::Mbus(_) => !command.is_modbus() || self.has_tunnel(),
            Route::Modbus(..) => command.is_modbus(),
        })
    }

    pub fn command(&self, id: &str) -> Option<&Command> {
        self.command.iter().find(|command| command.id == id)
    }

    pub fn registers(&self) -> &[Rule] {
        &self.register
    }

    /// What a user of this family should know.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// The other table that holds the same registers as `table`, if there is one.
    pub fn twin_of(&self, table: Table) -> Option<Table> {
        match table {
            Table::Holding if self.either_table => Some(Table::Input),
            Table::Input if self.either_table => Some(Table::Holding),
            _ => None,
        }
    }

    /// Whether `rule`'s register is found in `table`.
    pub(super) fn reads(&self, rule: &Rule, table: Option<Table>) -> bool {
        table.is_some_and(|table| table == rule.table || self.twin_of(table) == Some(rule.table))
    }

    /// Whether commands to a secondary address carry it inline.
    pub fn has_inline_address(&self) -> bool {
        self.inline_address
    }

    pub fn sleeps(&self) -> bool {
        self.sleeps
    }

    /// It came with a link, and the user has not kept it. Its name says so too.
    pub fn is_from_link(&self) -> bool {
        self.is_from_link
    }

    /// The factory settings, the likeliest first. For a device with registers they are those of Modbus.
    pub fn lines(&self) -> &[FactoryLine] {
        &self.line
    }

    /// The registers by which the device is known: their table, first address and values.
    pub fn signature(&self) -> Option<(Table, u16, Vec<u16>)> {
        self.detect.iter().find_map(Detect::signature)
    }

    /// Whether its Modbus commands also travel inside M-Bus frames.
    pub(crate) fn has_tunnel(&self) -> bool {
        self.detect.iter().any(|detect| detect.tunnel)
    }

    pub fn detects_meter(&self, meter: Identity) -> bool {
        self.detect.iter().any(|detect| detect.fits_meter(meter))
    }

    /// The full addresses that a meter of this family with this ID can have, if it takes no wildcards.
    pub fn exact_addresses(&self, id: u32) -> Vec<Identity> {
        self.entry().exact_addresses(id).collect()
    }

    /// The model's name where the meter's address tells it, and else the family's.
    pub fn model_name(&self, meter: Option<Identity>) -> &str {
        let fitting = self.detect.iter().find(|detect| meter.is_some_and(|meter| detect.fits_meter(meter)));
        fitting
            .and_then(|detect| detect.model.as_deref())
            .filter(|_| !self.is_from_link)
            .unwrap_or(&self.name)
    }

    /// The meaning of a SND_UD, from its CI on.
    pub(crate) fn describe_send(&self, bytes: &[u8]) -> Option<String> {
        self.command.iter().find_map(|command| command.describe_send(bytes))
    }

    pub(crate) fn describe_pdu(&self, pdu: &[u8]) -> Option<String> {
        self.command.iter().find_map(|command| command.describe_pdu(pdu))
    }

    /// Whether `telegram` is one of this profile's commands with a secondary address before its data.
    pub(crate) fn is_inline_command(&self, telegram: &Telegram, bytes: &[u8]) -> bool {
        let (Some(ci), Some((&address, data))) =
            (telegram.ci(), telegram.data().of(bytes).split_first_chunk())
        else {
            return false;
        };
        let meter = Identity::from_wire(address);
        let has_id = (0..32).step_by(4).all(|shift| matches!(meter.id >> shift & 15, 0..=9 | 15));
        let has_medium =
            meter.medium == u8::MAX || self.detect.iter().any(|detect| detect.fits_medium(meter.medium));
        self.inline_address
            && telegram.address() == Some(mbus::SELECTED)
            && has_id
            && has_medium
            && self.describe_send(&[&[ci], data].concat()).is_some()
    }

    /// Every rule but the fields of others.
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let fields = self.layout.iter().flat_map(Layout::rules);
        self.record.iter().chain(&self.register).chain(&self.status).chain(fields)
    }

    pub(super) fn entry(&self) -> Entry {
        let hazard = |rule: &Rule| {
            Some(Hazard { table: rule.table, address: rule.address?, hazard: rule.hazard.clone()? })
        };
        Entry {
            id: self.id.clone(),
            name: self.name.clone(),
            maker: self.maker.clone(),
            models: self.models.clone(),
            medium: self.medium.clone(),
            basis: self.basis.clone(),
            sources: self.sources.clone(),
            lines: self.line.clone(),
            has_commands: !self.command.is_empty(),
            has_registers: !self.register.is_empty(),
            wildcards: self.wildcards,
            inline_address: self.inline_address,
            detect: self.detect.clone(),
            hazards: self.register.iter().filter_map(hazard).collect(),
            ..Entry::default()
        }
    }
}
