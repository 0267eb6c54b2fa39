//! What needs attention about a meter, for the card, the list, the report and the exports alike.

use super::{
    list::{DAYS_BETWEEN_VISITS, MeterList},
    row::Row,
};
use meterscope_codec::DateTime;
use std::fmt;

/// What needs attention about a row.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum State {
    Missing,
    Unexpected,
    NotRead,
    SharedAddress,
    Unresolved,
    KeyMissing,
    /// Nothing was read of it since the visit began.
    NotReadYet,
    /// Its reading is from a readout that lacks telegrams or registers.
    Incomplete,
    /// Another maker's meter has its ID, and the imported list does not say which of them is meant.
    SharedId,
    Replaced,
}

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

const COUNTED: [State; 5] =
    [State::Missing, State::Unexpected, State::NotRead, State::NotReadYet, State::Replaced];

impl MeterList {
    /// What needs attention about `row`; empty if nothing does.
    pub fn states(&self, row: &Row) -> Vec<State> {
        if row.is_replaced() {
            return vec![State::Replaced];
        }
        let is_there = !row.is_missing();
        let has_failed = row.fault.is_some() && self.is_of_this_visit(row.stamps.tried);
        let is_earlier = !self.is_of_this_visit(row.stamps.seen)
            || row.reading.is_some() && !self.is_of_this_visit(row.stamps.reading);
        let lacks_key = row.reception.is_some_and(|heard| heard.key_missing);
        let is_incomplete = row.readout.as_ref().is_some_and(|readout| readout.is_incomplete);
        [
            (State::Missing, !is_there),
            (State::Unexpected, is_there && !row.expected && self.expects_any()),
            (State::NotRead, is_there && has_failed),
            (State::NotReadYet, is_there && !has_failed && is_earlier),
            (State::Incomplete, is_incomplete && self.is_read(row)),
            (State::SharedAddress, row.sharing.is_seen),
            (State::SharedId, self.rival_of(row).is_some()),
            (State::Unresolved, row.unresolved),
            (State::KeyMissing, lacks_key),
        ]
        .into_iter()
        .filter_map(|(state, holds)| holds.then_some(state))
        .collect()
    }

    /// Whether its reading is of this visit, and no later attempt has failed. Any other reading is an earlier one.
    pub fn is_read(&self, row: &Row) -> bool {
        let lacks_key = row.reception.is_some_and(|heard| heard.key_missing);
        let is_current = row.fault.is_none() && !lacks_key && self.is_of_this_visit(row.stamps.reading);
        row.reading.is_some() && !row.is_missing() && is_current
    }

    /// Whether its readout is of this visit, and is the latest that is known of it.
    pub fn has_present_readout(&self, row: &Row) -> bool {
        let is_latest = row.fault.is_none() || row.stamps.tried == row.stamps.readout;
        row.readout.is_some() && !row.is_missing() && is_latest && self.is_of_this_visit(row.stamps.readout)
    }

    /// "12 meters, 2 not found, 1 not read"
    pub fn summary(&self) -> String {
        let states: Vec<State> = self.rows().iter().flat_map(|row| self.states(row)).collect();
        let counted = COUNTED.into_iter().filter_map(|state| {
            let count = states.iter().filter(|&&other| other == state).count();
            (count > 0).then(|| format!(", {count} {state}"))
        });
        let meters = if self.rows().len() == 1 { "meter" } else { "meters" };
        format!("{} {meters}{}", self.rows().len(), counted.collect::<String>())
    }

    /// Another maker's meter that the same line of the imported list may mean. The heat and the cooling part of
    /// one device have one maker, and are both meant.
    pub fn rival_of(&self, row: &Row) -> Option<&Row> {
        let planned = row.plan?.identity?;
        let maker = row.identity?.manufacturer;
        if planned.manufacturer != u16::MAX || maker == u16::MAX {
            return None;
        }
        let is_of_other_maker = |other: &Row| {
            other.identity.is_some_and(|theirs| ![maker, u16::MAX].contains(&theirs.manufacturer))
        };
        self.named(row.name()).find(|other| other.expected && is_of_other_maker(other))
    }

    /// The meter that had the address of `row` before it came, or was planned there, and is not found.
    pub fn predecessor_of(&self, row: &Row) -> Option<&Row> {
        // New M-Bus meters all come at address 0.
        let address = row.seen_address().filter(|&address| address != 0)?;
        if row.is_gone
            || self.rows().iter().any(|other| other.is_replaced() && other.replaced_by == Some(row.key))
        {
            return None;
        }
        let was_there = |other: &&Row| {
            let is_same_bus = other.is_unit() == row.is_unit() && other.gateway == row.gateway;
            is_same_bus && other.seen_address() == Some(address) && other.stamps.seen <= row.stamps.listed
        };
        let gone = self.rows().iter().filter(|other| other.is_gone && !other.is_replaced());
        let is_planned_there = |other: &&Row| {
            let is_awaited = other.is_unseen() && !other.is_replaced() && other.protocol == row.protocol;
            is_awaited && !row.expected && other.planned_address() == Some(address)
        };
        let latest = gone.filter(was_there).max_by_key(|other| other.stamps.seen);
        latest.or_else(|| self.rows().iter().find(is_planned_there))
    }

    /// The meter that is offered as the replacement of `row`.
    pub fn newcomer_for(&self, row: &Row) -> Option<&Row> {
        let address = row.address.filter(|_| row.is_missing())?;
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
