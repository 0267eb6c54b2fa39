//! Which row a meter's answer belongs to, and what its silence does to its row.

use super::{
    endpoint::{Endpoint, Nameplate},
    list::MeterList,
    reply::Reply,
    row::{Reception, Row, RowKey},
};
use meterscope_codec::{
    DateTime, Identity, Options, Protocol,
    mbus::{ALL_WITH_REPLY, Address},
    profile::{Library, Origin},
};

const NOT_FOUND: &str = "It was not found where it was before.";

/// What a clean answer shows of the other M-Bus meters on the line.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Company {
    #[default]
    Unknown,
    /// None has its primary address, so one that is listed there has gone.
    HasAddressToItself,
    /// It answered alone at address 0 or 254, where any meter may. The others may be in the next flat.
    IsVisitedAlone,
}

impl Company {
    /// For a meter with this `primary` address that has answered when `asked` was called.
    pub(crate) fn of(primary: Option<u8>, asked: Address) -> Self {
        match asked {
            Address::Primary(0 | ALL_WITH_REPLY) => Self::IsVisitedAlone,
            Address::Primary(asked) if primary == Some(asked) => Self::HasAddressToItself,
            _ => Self::Unknown,
        }
    }
}

/// A meter has answered, or was heard.
#[derive(Clone, Debug, Default)]
pub struct Sighting {
    pub(crate) endpoint: Endpoint,
    pub(crate) reply: Option<Reply>,
    pub(crate) company: Company,
    /// More than one meter answered, or one that cannot be read.
    pub(crate) unresolved: bool,
    pub(crate) signal_dbm: Option<i16>,
    /// The profile that was picked for this address while no meter was listed there.
    pub(crate) picked: Option<String>,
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
        let nameplate = match &seen.nameplate {
            Some(nameplate) if seen.is_unit() => nameplate,
            _ => return self.find(seen),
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
        row.was_visited_alone = sighting.company == Company::IsVisitedAlone;
        self.move_to(key, seen);
        if sighting.company == Company::HasAddressToItself || self.row(key).is_some_and(Row::is_unit) {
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
}

/// Whether the Modbus device that has just shown `nameplate` may be the one of `row`.
fn may_have(row: &Row, nameplate: &Nameplate, library: &Library) -> bool {
    match row.nameplate.as_ref() {
        // A table keeps only the serial number.
        None if row.serial.is_some() && nameplate.id.is_some() => return row.serial == nameplate.id,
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
