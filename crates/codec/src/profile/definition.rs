//! A profile as its file gives it.

use super::{
    about::{Basis, FactoryLine},
    detect::Detect,
    device_command::Command,
    entry::{Entry, Hazard},
    labels::Hex,
    layout::PayloadLayout,
    message::Route,
    rule::Rule,
    set_up::{EditMode, StandardCommand},
    unavailable::Unavailable,
};
use crate::{
    Identity,
    mbus::{self, Telegram},
    modbus::Table,
};
use serde::Deserialize;
use std::{collections::BTreeMap, time::Duration};
use toml::Spanned;

/// The value of `medium` in the profile of an electricity meter.
const ELECTRICITY: &str = "electricity";

/// A capture, and what the profile must make of it.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ProfileTest {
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
    /// The maker alone.
    pub(super) maker: String,
    /// The models that the profile is known to suit.
    pub(super) models: Vec<String>,
    /// What it measures, such as "water".
    pub(super) medium: String,
    /// The kinds of source that the profile was written from.
    pub(super) basis: Vec<Basis>,
    /// The manuals and projects that the profile was written from.
    pub(super) sources: Vec<String>,
    /// What a user should know, shown under a Modbus meter's card.
    pub(super) notes: Vec<String>,
    /// The factory settings, the likeliest first.
    pub(super) line: Vec<FactoryLine>,
    /// A device belongs to the family if it fits any one of these.
    pub(super) detect: Vec<Detect>,
    /// The ID of a Modbus family from which these models differ. A device that proves to be one of them is read by
    /// this profile, even where that family is picked.
    pub(super) variant_of: Option<String>,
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
    /// The device misses a Modbus request that follows other traffic by less than so many milliseconds.
    pub(super) pause_ms: u16,
    /// Functions 03 and 04 read the same registers.
    pub(super) either_table: bool,
    /// The values that stand for "not available".
    pub(super) unavailable: Vec<Unavailable>,

    /// Rules for the header's status byte.
    pub(super) status: Vec<Rule>,
    /// Rules for M-Bus records. The first that fits a record is used.
    pub(super) record: Vec<Rule>,
    /// Rules for Modbus registers and bits.
    pub(super) register: Vec<Rule>,
    /// Payloads in the maker's own format.
    pub(super) layout: Vec<PayloadLayout>,
    /// The requests that the family understands, beside the standard ones.
    pub(super) command: Vec<Command>,
    /// The standard M-Bus commands that the device has, beside its own. Without this key, all are offered.
    pub(super) standard_commands: Option<Vec<StandardCommand>>,
    /// How to tell whether the device takes the commands that have `needs_edit_mode`.
    pub(super) edit_mode: Option<EditMode>,
    /// The profile loads only while these pass.
    pub(crate) test: Vec<ProfileTest>,

    #[serde(skip)]
    pub(super) phase_suffixes: Vec<(Vec<u8>, String)>,
    #[serde(skip)]
    pub(super) source: String,
    #[serde(skip)]
    pub(super) is_from_link: bool,
}

impl Profile {
    /// The key for [`super::Library::get`]: letters, digits and dashes.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// The maker and the family, as a meter's card shows them.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The TOML text.
    pub fn source(&self) -> &str {
        &self.source
    }

    /// Its own commands, beside the standard ones.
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

    /// Whether the device has this standard command. If the profile does not say, it may.
    pub fn has_standard_command(&self, command: StandardCommand) -> bool {
        self.standard_commands.as_ref().is_none_or(|commands| commands.contains(&command))
    }

    /// Whether it says which standard commands the device has, which rules out all others.
    #[doc(hidden)]
    pub fn lists_standard_commands(&self) -> bool {
        self.standard_commands.is_some()
    }

    /// The mode outside which the device refuses some changes, if it has one.
    pub fn edit_mode(&self) -> Option<&EditMode> {
        self.edit_mode.as_ref()
    }

    /// How long the line must be idle before a Modbus request for the device to hear it.
    pub fn pause(&self) -> Duration {
        Duration::from_millis(self.pause_ms.into())
    }

    /// The command with this ID.
    pub fn command(&self, id: &str) -> Option<&Command> {
        self.command.iter().find(|command| command.id == id)
    }

    /// The rules for its Modbus registers and bits, in the order of the file.
    pub fn registers(&self) -> &[Rule] {
        &self.register
    }

    /// The ID of the family from which this profile's models differ, if it names one.
    pub fn variant_of(&self) -> Option<&str> {
        self.variant_of.as_deref()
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

    /// Whether a read of `table` can give `rule`'s register.
    pub(super) fn is_in_table(&self, rule: &Rule, table: Option<Table>) -> bool {
        table.is_some_and(|table| table == rule.table || self.twin_of(table) == Some(rule.table))
    }

    pub(super) fn is_electricity_meter(&self) -> bool {
        self.medium == ELECTRICITY
    }

    /// Whether commands to a secondary address carry it inline.
    pub fn has_inline_address(&self) -> bool {
        self.inline_address
    }

    /// Whether the device powers down when idle, and misses the frame that wakes it.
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

    /// Whether the maker, version and medium in `meter`'s address are those of this family.
    pub fn detects_meter(&self, meter: Identity) -> bool {
        self.detect.iter().any(|detect| detect.fits_meter(meter))
    }

    /// The full addresses that a meter of this family with this ID can have, if it takes no wildcards.
    pub fn exact_addresses(&self, id: u32) -> Vec<Identity> {
        self.entry().exact_addresses(id)
    }

    /// The model's name where the meter's address tells it, and else the family's.
    pub fn model_name(&self, meter: Option<Identity>) -> &str {
        let fitting = meter.and_then(|meter| self.detect.iter().find(|detect| detect.fits_meter(meter)));
        fitting.map_or(&self.name, |detect| self.model_detected_by(detect))
    }

    /// Whether it is for some model of the maker of `meter`.
    pub(crate) fn is_of_maker(&self, meter: Identity) -> bool {
        self.detect.iter().any(|detect| detect.maker() == Some(Detect::maker_of(meter)))
    }

    /// A link's profile always shows its own name, which says where it came from.
    pub(super) fn model_detected_by<'a>(&'a self, detect: &'a Detect) -> &'a str {
        match &detect.model {
            Some(model) if !self.is_from_link => model,
            _ => &self.name,
        }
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
        if !self.inline_address || telegram.address() != Some(mbus::SELECTED) {
            return false;
        }
        let Some(ci) = telegram.ci() else { return false };
        let Some((&address, data)) = telegram.data().of(bytes).split_first_chunk() else { return false };

        let meter = Identity::from_wire(address);
        let has_only_digits_and_wildcards =
            (0..32).step_by(4).all(|shift| matches!(meter.id >> shift & 0xF, 0..=9 | 0xF));
        let has_fitting_medium = meter.medium == Identity::ANY.medium
            || self.detect.iter().any(|detect| detect.fits_medium(meter.medium));
        // Other makers' meters take the same commands. Eight bytes that read well as records are records, though.
        let is_other_meter = meter.manufacturer == Identity::ANY.manufacturer
            || meter.manufacturer_letters().is_some() && !telegram.application.records.are_ordinary_command();
        has_only_digits_and_wildcards
            && (has_fitting_medium || is_other_meter)
            && self.describe_send(&[&[ci], data].concat()).is_some()
    }

    /// Every rule but the fields of others.
    pub(super) fn rules(&self) -> impl Iterator<Item = &Rule> {
        let fields = self.layout.iter().flat_map(PayloadLayout::rules);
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
