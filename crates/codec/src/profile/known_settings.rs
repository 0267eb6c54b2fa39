//! The settings that one meter has reported, gathered over many replies.

use super::{
    definition::Profile,
    device_command::Command,
    param::{Kind, Param, Values},
    parameter_set::ParameterSet,
    parameter_set_in_reply::{PresentSet, ReplyRecords},
    set_up::EditState,
};
use crate::{DateTime, Direction, Frame, Identity, Notation, Quantity, Value, mbus, reading::Reading};
use std::collections::{BTreeMap, BTreeSet};

/// The latest that one meter has reported of each setting. It exists for Meterscope's own console.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq)]
pub struct KnownSettings {
    pub(super) identity: Option<Identity>,
    pub(super) primary_address: Option<u8>,
    pub(super) parameter_set: Option<PresentSet>,
    /// What the clock of a standard M-Bus meter showed.
    clock: Option<DateTime>,
    /// By name.
    readings: BTreeMap<String, Reading>,
    /// The names of the readings that may be out of date.
    doubted: BTreeSet<String>,
    is_parameter_set_doubted: bool,
    /// It was sent, and no reply has shown yet whether it was taken.
    sent_parameter_set: Option<ParameterSet>,
}

impl KnownSettings {
    /// Takes in one meter's `frames`, the oldest first. Only intact replies to reads count. `params` are those of the
    /// forms that are to start from these settings.
    pub fn learn<'a>(&mut self, frames: impl IntoIterator<Item = &'a Frame>, params: &[&Param]) {
        let has_parameter_set = params.iter().any(|param| param.kind == Kind::ParameterSet);
        for frame in frames.into_iter().filter(|frame| is_reply_to_read(frame)) {
            self.learn_header(frame);
            self.clock = clock_in(frame).or(self.clock);
            for reading in frame.readings() {
                self.doubted.remove(&reading.name);
                self.readings.insert(reading.name.clone(), reading.clone());
            }
            if has_parameter_set && !frame.records().is_empty() {
                self.learn_parameter_set(frame);
            }
        }
    }

    fn learn_header(&mut self, frame: &Frame) {
        let address = frame.telegram().and_then(mbus::Telegram::address);
        self.primary_address =
            address.filter(|&address| address <= mbus::LAST_PRIMARY).or(self.primary_address);
        let Some(identity) = frame.identity() else { return };
        // Something else has set the meter up since. What is doubted is about to be read again.
        if self.identity.replace(identity).is_some_and(|before| before != identity) {
            self.readings.retain(|name, _| self.doubted.contains(name));
        }
    }

    fn learn_parameter_set(&mut self, frame: &Frame) {
        let reply = ReplyRecords { records: frame.records(), message: frame.bytes() };
        // Several sets give the same records where the meter has one phase or an energy is zero.
        let sent = self.sent_parameter_set.take().map(PresentSet::from);
        let likeliest = [sent, self.parameter_set, Some(ParameterSet::DEFAULT.into())];
        let fitting = likeliest.into_iter().flatten().find(|likely| reply.items_by(likely.set).is_some());
        let reported = reported_parameter_set(frame).map(PresentSet::from);
        self.parameter_set = reported.or(fitting).or_else(|| reply.infer_set());
        self.is_parameter_set_doubted = false;
    }

    /// The same settings, for a meter that is known to have these addresses now.
    pub fn at_addresses(self, identity: Option<Identity>, primary_address: Option<u8>) -> Self {
        Self { identity, primary_address, ..self }
    }

    /// Any setting may have changed, as by a write. Each stays as it is until it is read again or dropped.
    pub fn doubt_all(&mut self) {
        self.doubted = self.readings.keys().cloned().collect();
        self.is_parameter_set_doubted = true;
        self.clock = None;
    }

    /// `command` was sent with `values`.
    pub fn expect(&mut self, command: &Command, values: &Values) {
        let param = command.params.iter().find(|param| param.kind == Kind::ParameterSet);
        self.sent_parameter_set = param.and_then(|param| values.get(&param.key)?.parse().ok());
    }

    /// Forgets what was doubted and has not been read again.
    pub fn drop_doubted(&mut self) {
        for name in std::mem::take(&mut self.doubted) {
            self.readings.remove(&name);
        }
        if std::mem::take(&mut self.is_parameter_set_doubted) {
            self.parameter_set = None;
        }
    }

    /// The IDs of the reads that give each setting of `profile` which is unknown or doubted.
    pub fn reads_for_missing<'a>(&self, profile: &'a Profile) -> Vec<&'a str> {
        reads_for(profile, |name| self.doubted.contains(name) || !self.readings.contains_key(name))
    }

    /// The IDs of the reads that give each setting of `profile` which is doubted.
    pub fn reads_for_doubted<'a>(&self, profile: &'a Profile) -> Vec<&'a str> {
        reads_for(profile, |name| self.doubted.contains(name))
    }

    pub(super) fn reading(&self, name: &str) -> Option<&Reading> {
        self.readings.get(name)
    }

    /// None if `profile` has no edit mode, or its state was not read.
    pub fn edit_state(&self, profile: &Profile) -> Option<EditState> {
        let mode = profile.edit_mode()?;
        let bits = self.reading(&mode.reading)?.number?.in_steps_of(0)?;
        Some(mode.state(bits.try_into().ok()?))
    }

    /// The time that the clock showed which `param` sets, as people read it.
    pub fn clock(&self, param: &Param) -> Option<String> {
        self.clock_in(param, Notation::PLAIN)
    }

    /// As [`Self::clock`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn clock_in(&self, param: &Param, notation: Notation) -> Option<String> {
        if param.kind != Kind::Time {
            return None;
        }
        match &param.present {
            Some(name) => self.reading(name).map(|reading| reading.text(notation)),
            None => self.clock.map(|time| Value::DateTime(time).friendly_text_in("", notation)),
        }
    }
}

/// The IDs of the reads that give the readings which pass `is_wanted`, each once.
fn reads_for(profile: &Profile, is_wanted: impl Fn(&str) -> bool) -> Vec<&str> {
    let mut reads = Vec::new();
    if let Some(mode) = profile.edit_mode().filter(|mode| is_wanted(&mode.reading)) {
        reads.push(mode.read.as_str());
    }
    for command in profile.commands() {
        // Each reply shows the parameter set, so that needs no read of its own.
        let params = command.params.iter().filter(|param| param.kind != Kind::ParameterSet);
        let mut names = params.filter_map(|param| param.present.as_deref());
        if let Some(read) = command.read_of_present_values()
            && names.any(&is_wanted)
            && !reads.contains(&read)
        {
            reads.push(read);
        }
    }
    reads
}

fn is_reply_to_read(frame: &Frame) -> bool {
    frame.is_valid()
        && frame.direction() != Some(Direction::Request)
        && frame.modbus().is_none_or(|adu| adu.function_code().is_table_read())
}

fn reported_parameter_set(frame: &Frame) -> Option<ParameterSet> {
    let record = frame.records().iter().find(|record| record.quantity() == Quantity::ParameterSet)?;
    record.data.of(frame.bytes()).try_into().ok().map(ParameterSet)
}

/// The meter's present time. A stored date, or the date of an event, is none.
fn clock_in(frame: &Frame) -> Option<DateTime> {
    frame.records().iter().find_map(|record| {
        let is_present = record.storage == 0 && record.function == mbus::Function::Instantaneous;
        let is_clock = is_present && record.quantity() == Quantity::DateAndTime && record.chain.is_plain();
        match record.value {
            Value::DateTime(time) if is_clock => Some(time),
            _ => None,
        }
    })
}
