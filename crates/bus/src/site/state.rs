//! What needs attention about a meter, for the card, the list, the report and the exports alike.

use super::{
    endpoint::has_manufacturer,
    list::{DAYS_BETWEEN_VISITS, MeterList},
    row::Row,
};
use meterscope_codec::DateTime;
use std::fmt;

/// What needs attention about a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    /// It is expected and was never found, or is not found any more.
    Missing,
    /// It was found, and the imported list does not have it.
    Unexpected,
    /// The latest attempt to read it, in this visit, failed.
    NotRead,
    /// Another meter was seen at its primary address in this visit.
    SharedAddress,
    /// More than one meter answers to its address, or one that cannot be read.
    Unresolved,
    /// Its telegrams are encrypted, and there is no key for them.
    KeyMissing,
    /// Nothing was read of it since the visit began.
    NotReadYet,
    /// Its reading is from a readout that lacks telegrams or registers.
    Incomplete,
    /// Another maker's meter has its ID, and the imported list does not say which of them is meant.
    SharedId,
    /// Another meter was fitted in its place.
    Replaced,
}

/// The words on screen. Exported tables have fixed words of their own.
impl fmt::Display for State {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Missing => "not found",
            Self::Unexpected => "not expected",
            Self::NotRead => "not read",
            Self::SharedAddress => "shared address",
            Self::Unresolved => "unresolved",
            Self::KeyMissing => "key missing",
            Self::NotReadYet => "from an earlier visit",
            Self::Incomplete => "incomplete readout",
            Self::SharedId => "same ID as another meter",
            Self::Replaced => "replaced",
        })
    }
}

/// The states that a summary counts.
const COUNTED: [State; 5] =
    [State::Missing, State::Unexpected, State::NotRead, State::NotReadYet, State::Replaced];

impl MeterList {
    /// What needs attention about `row`; empty if nothing does.
    pub fn states(&self, row: &Row) -> Vec<State> {
        if row.is_replaced() {
            return vec![State::Replaced];
        }

        let mut states = Vec::new();
        if row.is_missing() {
            states.push(State::Missing);
        } else {
            if !row.expected && self.expects_any() {
                states.push(State::Unexpected);
            }
            states.extend(self.state_of_reading(row));
        }

        let is_incomplete = row.readout.as_ref().is_some_and(|readout| readout.is_incomplete);
        if is_incomplete && self.is_read(row) {
            states.push(State::Incomplete);
        }
        if row.shares_its_address() {
            states.push(State::SharedAddress);
        }
        if self.other_meter_with_planned_id(row).is_some() {
            states.push(State::SharedId);
        }
        if row.unresolved {
            states.push(State::Unresolved);
        }
        if row.lacks_key() {
            states.push(State::KeyMissing);
        }
        states
    }

    /// The words on screen for one of the states of `row`. A meter that is only planned is "not found yet", since
    /// it may not have been looked for.
    pub fn state_text(&self, row: &Row, state: State) -> String {
        if state == State::Missing && is_only_planned(row) {
            return "not found yet".into();
        }
        state.to_string()
    }

    /// Whether a meter that is there has failed in this visit, or has not been read in it.
    fn state_of_reading(&self, row: &Row) -> Option<State> {
        if row.fault.is_some() && self.is_of_this_visit(row.stamps.tried) {
            return Some(State::NotRead);
        }
        let has_earlier_reading = row.reading.is_some() && !self.is_of_this_visit(row.stamps.reading);
        if has_earlier_reading || !self.is_of_this_visit(row.stamps.seen) {
            return Some(State::NotReadYet);
        }
        None
    }

    /// Whether its reading is of this visit, and no later attempt has failed. Any other reading is an earlier one.
    pub fn is_read(&self, row: &Row) -> bool {
        let is_current = row.fault.is_none() && !row.lacks_key() && self.is_of_this_visit(row.stamps.reading);
        row.reading.is_some() && !row.is_missing() && is_current
    }

    /// Whether its readout is of this visit, and is the latest that is known of it.
    pub fn has_present_readout(&self, row: &Row) -> bool {
        let is_latest = row.fault.is_none() || row.stamps.tried == row.stamps.readout;
        row.readout.is_some() && !row.is_missing() && is_latest && self.is_of_this_visit(row.stamps.readout)
    }

    /// The number of meters and of their main states: "12 meters, 2 not found, 1 not read". For a list that is only
    /// imported so far, "12 meters, none read yet". A search that finds nothing leaves no trace in a site, so these
    /// words must be true both before and after one.
    pub fn summary(&self) -> String {
        let noun = if self.rows().len() == 1 { "meter" } else { "meters" };
        let mut parts = vec![format!("{} {noun}", self.rows().len())];

        if !self.rows().is_empty() && self.rows().iter().all(is_only_planned) {
            parts.push("none read yet".into());
            return parts.join(", ");
        }

        let states: Vec<State> = self.rows().iter().flat_map(|row| self.states(row)).collect();
        for state in COUNTED {
            let count = states.iter().filter(|&&other| other == state).count();
            if count > 0 {
                parts.push(format!("{count} {state}"));
            }
        }
        parts.join(", ")
    }

    /// Another maker's meter that the same line of the imported list may mean. The heat and the cooling part of
    /// one device have one maker, and are both meant.
    pub fn other_meter_with_planned_id(&self, row: &Row) -> Option<&Row> {
        let planned = row.plan?.identity?;
        let own = row.identity?;
        if has_manufacturer(planned) || !has_manufacturer(own) {
            return None;
        }
        let is_of_other_maker = |other: &Row| {
            other
                .identity
                .is_some_and(|theirs| has_manufacturer(theirs) && theirs.manufacturer != own.manufacturer)
        };
        self.rows_named(row.lookup_name()).find(|other| other.expected && is_of_other_maker(other))
    }

    /// The meter that had the address of `row` before it came, or was planned there, and is not found.
    pub fn predecessor_of(&self, row: &Row) -> Option<&Row> {
        // New M-Bus meters all come at address 0.
        let address = row.seen_address().filter(|&address| address != 0)?;
        let is_replaced_by_it = |other: &Row| other.is_replaced() && other.replaced_by == Some(row.key);
        if row.is_gone || self.rows().iter().any(is_replaced_by_it) {
            return None;
        }

        let was_there_before = |other: &&Row| {
            let is_same_bus = other.is_modbus() == row.is_modbus() && other.gateway == row.gateway;
            is_same_bus && other.seen_address() == Some(address) && other.stamps.seen <= row.stamps.listed
        };
        let gone = self.rows().iter().filter(|other| other.is_gone && !other.is_replaced());
        if let Some(last_there) = gone.filter(was_there_before).max_by_key(|other| other.stamps.seen) {
            return Some(last_there);
        }

        if row.expected {
            return None;
        }
        self.rows().iter().find(|other| {
            let is_awaited = other.is_unseen() && !other.is_replaced() && other.protocol == row.protocol;
            is_awaited && other.planned_address() == Some(address)
        })
    }

    /// The meter that is offered as the replacement of `row`.
    pub fn offered_replacement_for(&self, row: &Row) -> Option<&Row> {
        if !row.is_missing() {
            return None;
        }
        let address = row.address?;
        let mut there = self.rows().iter().filter(|other| other.seen_address() == Some(address));
        there.find(|other| self.predecessor_of(other).is_some_and(|old| old.key == row.key))
    }

    /// The age of the oldest reading of this visit, if that suggests that a new visit was not begun.
    pub fn days_in_visit(&self, now: DateTime) -> Option<i64> {
        let read = self.rows().iter().filter(|row| self.is_read(row));
        let oldest = read.filter_map(|row| row.reading_before_break.as_ref().or(row.reading.as_ref()));
        let ages = oldest.filter_map(|reading| reading.days_until(now));
        ages.max().filter(|&days| days >= DAYS_BETWEEN_VISITS)
    }

    /// "replaced by 12345678"
    pub(super) fn replacement_text(&self, row: &Row) -> String {
        match self.successor_of(row) {
            Some(successor) => format!("{} by {}", State::Replaced, successor.title()),
            None => State::Replaced.to_string(),
        }
    }

    /// The meter that has taken the place of `row`.
    pub fn successor_of(&self, row: &Row) -> Option<&Row> {
        if !row.is_gone {
            return None;
        }
        self.row(row.replaced_by?)
    }
}

/// It comes from an imported list, and the site holds no answer of it and no failed attempt.
pub(super) fn is_only_planned(row: &Row) -> bool {
    let was_tried = row.fault.is_some() || row.reading.is_some() || !row.stamps.tried.is_unset();
    row.is_unseen() && !row.is_gone && !was_tried
}
