//! What a meter's answer, or its silence, does to its row.

use super::{
    endpoint::{Endpoint, Nameplate},
    list::MeterList,
    readout::{Lack, Meaning, Readout},
    row::{Name, Reading, Reception, Row, RowKey},
    stamp::Stamp,
    text,
};
use meterscope_codec::{
    DateTime, Identity, Lock, Options, Overview, Protocol,
    capture::Entry,
    profile::{Library, Origin},
};

const NOT_FOUND: &str = "It was not found where it was before.";
const NO_READING_YET: &str = "No reading yet in this round";

/// A meter has answered, or was heard.
#[derive(Clone, Debug, Default)]
pub struct Sighting {
    pub(crate) endpoint: Endpoint,
    pub(crate) reply: Option<Reply>,
    /// It answered at its primary address, cleanly, so no other meter has that address.
    pub(crate) is_alone: bool,
    /// More than one meter answered, or one that cannot be read.
    pub(crate) unresolved: bool,
    pub(crate) signal_dbm: Option<i16>,
    /// The profile that was picked for this address while no meter was listed there.
    pub(crate) picked: Option<String>,
}

#[derive(Clone, Debug)]
pub enum Reply {
    Whole(Vec<Entry>),
    /// Later telegrams or some registers are missing.
    Incomplete(Vec<Entry>),
    /// From a caller that has decoded the bytes itself, and not kept them.
    Decoded(Box<Overview>),
}

impl From<Endpoint> for Sighting {
    fn from(endpoint: Endpoint) -> Self {
        Self { endpoint, ..Self::default() }
    }
}

impl MeterList {
    /// The row that a telegram from `meter` would go to.
    pub(crate) fn row_of_sender(&self, meter: Identity) -> Option<&Row> {
        self.find(&Endpoint::radio(meter).into())
    }

    /// Whether somebody has asked for `meter`, and it is not only overheard.
    pub(crate) fn wants_sender(&self, meter: Identity) -> bool {
        match self.row_of_sender(meter) {
            Some(row) => !row.is_stranger(),
            None => self.newcomer(&Endpoint::radio(meter).into()).expected,
        }
    }

    /// The profile by which to read the Modbus device at `endpoint`, now that its nameplate is known. `early` was
    /// picked before any was listed there.
    pub(crate) fn pick_for(
        &self,
        endpoint: &Endpoint,
        early: Option<&str>,
        library: &Library,
    ) -> Option<String> {
        let seen = Row::from(endpoint.clone());
        match self.row_for(&seen, library) {
            Some(row) => standing_pick(row.profile.as_deref().or(early), row, &seen, library),
            None => standing_pick(early, &Row::default(), &seen, library),
        }
    }

    fn row_for(&self, seen: &Row, library: &Library) -> Option<&Row> {
        let Some(nameplate) = seen.nameplate.as_ref().filter(|_| seen.is_unit()) else {
            return self.find(seen);
        };
        let candidates = self.named(seen.name()).filter(|row| row.gateway == seen.gateway);
        let fitting = candidates.filter(|row| may_have(row, nameplate, library));
        fitting.min_by_key(|row| (row.nameplate.as_ref() != Some(nameplate), row.is_gone))
    }

    pub(super) fn take_sighting(
        &mut self,
        sighting: Sighting,
        options: &Options,
        now: DateTime,
    ) -> Result<RowKey, String> {
        let seen = Row::from(sighting.endpoint);
        let is_wired = seen.line.is_some();
        let known = self.row_for(&seen, &options.library).map(|row| row.key);
        let key = match known {
            Some(key) => key,
            None => self.add(self.newcomer(&seen))?,
        };
        let stamp = self.clock;
        let Some(row) = self.row_mut(key) else { return Ok(key) };
        let was_heard = known.is_some() && row.reception.is_some();
        let wanted = row.profile.as_deref().or(sighting.picked.as_deref());
        let earlier = if known.is_some() { &*row } else { &Row::default() };
        let profile = standing_pick(wanted, earlier, &seen, &options.library);
        if row.profile != profile {
            row.profile = profile;
            row.stamps.picked = stamp;
        }
        if seen.reception.is_some() {
            row.reception =
                Some(Reception { signal_dbm: sighting.signal_dbm, key_missing: false, time: Some(now) });
            row.stamps.tried = stamp;
        }
        row.unresolved = sighting.unresolved;
        self.move_to(key, seen);
        if sighting.is_alone || self.row(key).is_some_and(Row::is_unit) {
            self.displace_others(key);
        }
        if let Some(reply) = sighting.reply {
            self.take_reply(key, reply, options, now, was_heard);
        }
        if is_wired {
            self.recount();
        }
        Ok(key)
    }

    /// An ID in the plan stands for each meter that has it, until the user says which is meant.
    fn newcomer(&self, seen: &Row) -> Row {
        let is_meant = |row: &&Row| {
            let planned = row.plan.and_then(|plan| plan.identity);
            planned.zip(seen.identity).is_some_and(|(planned, seen)| planned.selects(seen))
        };
        let mut row = seen.clone();
        if let Some(namesake) = self.named(seen.name()).find(is_meant) {
            row.expected = true;
            row.plan = namesake.plan;
            row.label.clone_from(&namesake.label);
        }
        row
    }

    /// Notes where the meter has answered. Its name must stay the same.
    pub(super) fn move_to(&mut self, key: RowKey, seen: Row) {
        let stamp = self.clock;
        let Some(row) = self.row_mut(key) else { return };
        // A meter that is both wired and heard stays a wired one.
        if seen.line.is_some() || row.line.is_none() {
            row.protocol = seen.protocol;
        }
        if row.line.is_none() && seen.line.is_some() {
            // The planned address must not pass for one that was seen.
            row.address = None;
            if row.reading.is_none() {
                row.fault = None;
            }
        }
        row.identity = seen.identity.or(row.identity);
        row.address = seen.address.or(row.address);
        row.line = seen.line.or(row.line);
        if let Some(mut nameplate) = seen.nameplate {
            nameplate.id = nameplate.id.or(row.nameplate.take().and_then(|known| known.id));
            row.nameplate = Some(nameplate);
        }
        if row.is_gone {
            row.is_gone = false;
            row.stamps.tried = stamp;
        }
        if row.replaced_by.take().is_some() {
            row.stamps.planned = stamp;
        }
        row.stamps.seen = stamp;
    }

    /// Whoever else is listed at the address of `key` is not there any more.
    pub(super) fn displace_others(&mut self, key: RowKey) {
        let Some(row) = self.row(key).filter(|row| row.seen_address().is_some()) else { return };
        let baud = |row: &Row| row.line.map(|line| line.baud);
        let is_on_same_bus = |other: &Row| match row.is_unit() {
            true => other.is_unit(),
            // At another rate it would not have heard the request.
            false => other.protocol == Protocol::Mbus && baud(other) == baud(row),
        };
        let is_displaced = |other: &&Row| {
            let has_its_address = other.seen_address() == row.seen_address() && other.gateway == row.gateway;
            other.key != key && !other.is_gone && has_its_address && is_on_same_bus(other)
        };
        let displaced: Vec<RowKey> = self.rows().iter().filter(is_displaced).map(|other| other.key).collect();
        displaced.into_iter().for_each(|other| self.take_absence(other));
    }

    pub(super) fn take_absence(&mut self, key: RowKey) {
        let Some(row) = self.row(key) else { return };
        // Such a row only said that something answered there.
        let was_never_a_meter = row.unresolved || row.is_unit() && row.model.is_empty();
        let is_wanted =
            row.expected || !row.label.is_empty() || row.profile.is_some() || row.reading.is_some();
        let has_successor = row.unresolved || self.named(row.name()).any(|other| other.key != key);
        if was_never_a_meter && has_successor && !is_wanted {
            return self.remove_rows(&[key]);
        }
        self.mark_gone(key);
        self.recount();
    }

    pub(super) fn mark_gone(&mut self, key: RowKey) {
        self.take_failure(key, NOT_FOUND.into());
        if let Some(row) = self.row_mut(key) {
            row.is_gone = true;
        }
    }

    pub(super) fn take_failure(&mut self, key: RowKey, why: String) {
        let stamp = self.clock;
        if let Some(row) = self.row_mut(key) {
            row.fault = Some(why);
            row.stamps.tried = stamp;
        }
    }

    /// `was_heard` says that a telegram of this radio meter has come in this round already.
    pub(super) fn take_reply(
        &mut self,
        key: RowKey,
        reply: Reply,
        options: &Options,
        now: DateTime,
        was_heard: bool,
    ) {
        let stamp = self.clock;
        let visit = self.visit.stamp;
        let Some(row) = self.row_mut(key) else { return };
        let readout = |entries: &[Entry], is_incomplete| Readout {
            time: now,
            frames: text::frames::bare(entries),
            profile: row.profile.clone(),
            is_incomplete,
            gave_reading: false,
        };
        let (readout, meaning) = match reply {
            Reply::Whole(entries) => row.decode(readout(&entries, false), options),
            Reply::Incomplete(entries) => row.decode(readout(&entries, true), options),
            Reply::Decoded(overview) => (None, Meaning::of(Some(*overview))),
        };
        let is_radio = readout.as_ref().map_or(row.line.is_none(), Readout::is_radio);
        let has_reading = meaning.lack.is_none();
        // Some radio meters send telegrams with and without a reading in turn, and a busy meter sends no records.
        let is_only_a_status = !has_reading && !meaning.is_locked() && (is_radio || !meaning.has_values);
        let keeps_readout = is_only_a_status && row.readout.as_ref().is_some_and(|kept| kept.gave_reading);
        row.stamps.tried = stamp;
        if !keeps_readout {
            row.readout = readout;
            row.stamps.readout = stamp;
            row.take_values(&meaning, now, visit);
        }
        if is_radio && is_only_a_status && row.reading.is_some() {
            row.take_status(&meaning, was_heard);
        } else {
            row.take_condition(&meaning, is_radio);
        }
    }

    /// The registers join the readout, where a later value counts in place of an earlier one.
    pub(super) fn take_registers(
        &mut self,
        key: RowKey,
        entries: &[Entry],
        options: &Options,
        now: DateTime,
    ) {
        let Some(row) = self.row(key).filter(|row| row.is_unit() && !row.is_gone) else { return };
        let (Some(kept), Some(reading)) = (&row.readout, &row.reading) else { return };
        let is_asked_again = |exchange: &[Entry]| {
            let request = exchange.first().map(|entry| &entry.bytes);
            entries.chunks(2).any(|later| later.first().map(|entry| &entry.bytes) == request)
        };
        let earlier = kept.frames.chunks(2).filter(|exchange| !is_asked_again(exchange)).flatten();
        let joined: Vec<Entry> = earlier.chain(entries).cloned().collect();
        let whole = Readout { frames: text::frames::bare(&joined), ..kept.clone() };
        let conversation = whole.conversation(options);
        let latest: Vec<_> = conversation.frames().skip(joined.len() - entries.len()).collect();
        let main = Overview::of(&latest).and_then(|overview| overview.headline);
        if kept.gave_reading && self.is_read(row) && main.is_some_and(|main| main.name == reading.name) {
            let reply = if kept.is_incomplete { Reply::Incomplete(joined) } else { Reply::Whole(joined) };
            self.take_reply(key, reply, options, now, false);
        }
    }

    pub(super) fn decode_again(&mut self, key: RowKey, options: &Options) {
        let visit = self.visit.stamp;
        let Some(row) = self.row_mut(key) else { return };
        let Some(kept) = &row.readout else { return };
        let is_same_pick = kept.profile == row.profile;
        let readout = Readout { profile: row.profile.clone(), ..kept.clone() };
        let usual = if is_same_pick && !kept.gave_reading { row.usual_reading() } else { None };
        let meaning = readout.meaning(options, usual);
        // The reading stands when its key or its profile is gone.
        let is_profile_gone =
            row.profile.as_deref().is_some_and(|id| id != "none" && options.library.get(id).is_none());
        let cannot_tell = meaning.is_locked() && kept.gave_reading || is_profile_gone && is_same_pick;
        let is_radio = readout.is_radio();
        let time = readout.time;
        let had_given_reading = kept.gave_reading;
        row.readout = Some(readout);
        if cannot_tell {
            return;
        }
        if had_given_reading && meaning.lack.is_some() {
            row.reading = None;
        }
        row.take_values(&meaning, time, visit);
        let is_as_before = is_same_pick && !had_given_reading && meaning.lack == Some(Lack::NoProfile);
        if is_as_before && row.fault.is_some() {
            return;
        }
        // A later attempt has the last word on how the meter is.
        if row.stamps.tried == row.stamps.readout
            && !row.is_gone
            && (row.fault.is_none() || !had_given_reading)
        {
            row.take_condition(&meaning, is_radio);
        }
    }

    /// Decodes again each readout whose meter has got another profile by an import or from another tab.
    pub(crate) fn follow_picks(&mut self, options: &Options) {
        let is_behind =
            |row: &&Row| row.readout.as_ref().is_some_and(|readout| readout.profile != row.profile);
        let behind: Vec<RowKey> = self.rows().iter().filter(is_behind).map(|row| row.key).collect();
        behind.into_iter().for_each(|key| self.decode_again(key, options));
    }
}

impl Row {
    fn usual_reading(&self) -> Option<&str> {
        self.reading.as_ref().map(|reading| reading.name.as_str()).filter(|name| !name.is_empty())
    }

    fn decode(&self, readout: Readout, options: &Options) -> (Option<Readout>, Meaning) {
        let meaning = readout.meaning(options, self.usual_reading());
        (Some(readout), meaning)
    }

    /// Takes the model and the reading from `meaning`, which is that of the row's readout.
    fn take_values(&mut self, meaning: &Meaning, time: DateTime, visit: Stamp) {
        let overview = meaning.overview.as_ref().filter(|overview| overview.intact);
        let model = overview.and_then(|overview| overview.model.clone());
        // A Modbus device has no model but the profile that reads it.
        if model.is_some() || self.readout.is_some() && meaning.has_values {
            self.model = model.unwrap_or_default();
        }
        if matches!(self.name(), Name::Unit(_) | Name::Port) && meaning.lack.is_none() {
            self.serial = overview.and_then(|overview| overview.id.clone());
        }
        let headline = overview.and_then(|overview| overview.headline.as_ref());
        if let Some(readout) = &mut self.readout {
            readout.gave_reading = headline.is_some();
        }
        let Some(figure) = headline else { return };
        let replaced = self.reading.replace(Reading {
            name: figure.name.clone(),
            value: Some(figure.value),
            unit: figure.unit.clone(),
            shown: figure.text(),
            time: Some(time),
        });
        if replaced.is_some() && self.stamps.reading < visit && self.stamps.readout >= visit {
            self.earlier_reading = replaced;
        }
        self.stamps.reading = self.stamps.readout;
    }

    /// Takes the alarms, and why there is no reading, from the meter's latest reply.
    fn take_condition(&mut self, meaning: &Meaning, is_radio: bool) {
        if meaning.lack != Some(Lack::Damaged) {
            self.alarms =
                meaning.overview.as_ref().map(|overview| overview.alarms.clone()).unwrap_or_default();
        }
        let lacks_key = meaning.lack == Some(Lack::Locked(Lock::KeyMissing));
        if let Some(reception) = &mut self.reception {
            reception.key_missing = is_radio && lacks_key;
        }
        let has_nothing_to_hide = self.reading.is_none();
        self.fault = match &meaning.lack {
            None => None,
            // That has a state of its own, and a status telegram or an unknown device is no fault.
            Some(_) if is_radio && lacks_key => None,
            Some(Lack::NoMainReading) if is_radio && has_nothing_to_hide => None,
            Some(Lack::NoProfile) if has_nothing_to_hide && self.profile.is_none() => None,
            Some(lack) => Some(lack.sentence()),
        };
    }

    /// A radio telegram that lacks the reading may lack the alarms as well. It spoils no reading of this round,
    /// and does not renew one of the last.
    fn take_status(&mut self, meaning: &Meaning, was_heard: bool) {
        for alarm in meaning.overview.iter().flat_map(|overview| &overview.alarms) {
            if !self.alarms.contains(alarm) {
                self.alarms.push(alarm.clone());
            }
        }
        let is_reading_older = self.readout.as_ref().is_some_and(|readout| !readout.gave_reading);
        match &meaning.lack {
            Some(lack @ (Lack::AwaitsFullTelegram | Lack::MainValueMissing)) => {
                self.fault = Some(lack.sentence())
            }
            _ if !was_heard || is_reading_older => self.fault = Some(NO_READING_YET.into()),
            _ => {}
        }
    }
}

/// Whether the Modbus device that has just shown `nameplate` may be the one of `row`.
fn may_have(row: &Row, nameplate: &Nameplate, library: &Library) -> bool {
    match row.nameplate.as_ref() {
        Some(known) if known.profile.is_some() => return known.agrees_with(nameplate),
        // Format 2 kept only the name of a proven model.
        None if row.profile.is_none() => {
            let proven = library.catalogue().find(|entry| entry.name == row.model);
            return proven.is_none_or(|proven| nameplate.profile.as_ref() == Some(&proven.id));
        }
        _ => {}
    }
    let is_picked = row.profile == nameplate.profile;
    let may_be_own_choice =
        row.nameplate.is_none() && !row.profile.as_deref().is_some_and(|id| is_built_in(id, library));
    // A device that was read by a guess did not name itself then, so one that does is another.
    nameplate.profile.is_none() || row.reading.is_none() || is_picked || may_be_own_choice
}

/// A model that a device proves for the first time outranks a built-in profile that was picked before.
fn standing_pick(pick: Option<&str>, row: &Row, seen: &Row, library: &Library) -> Option<String> {
    let proven = |row: &Row| row.nameplate.as_ref().and_then(|nameplate| nameplate.profile.clone());
    let pick = pick?;
    let is_news = proven(seen).is_some_and(|now| now != pick && Some(&now) != proven(row).as_ref());
    if is_news && is_built_in(pick, library) {
        return None;
    }
    Some(pick.into())
}

fn is_built_in(id: &str, library: &Library) -> bool {
    library.catalogue().any(|entry| entry.id == id && entry.origin == Origin::BuiltIn)
}
