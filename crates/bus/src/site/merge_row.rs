//! Merges two tabs' versions of one row, part by part.

use super::{readout::NoReading, row::Row, stamp::Stamp};
use std::cmp::Ordering;

/// Which tab a row comes from.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Side {
    Mine,
    Theirs,
}

pub(super) struct SidedRow {
    pub side: Side,
    pub row: Row,
}

impl Side {
    pub fn with(self, row: Row) -> SidedRow {
        SidedRow { side: self, row }
    }
}

/// One row, or two where each tab has found another meter for the same planned one.
pub(super) fn merge_versions(base: &Row, mine: &Row, theirs: &Row) -> Vec<SidedRow> {
    let has_found_a_meter = |row: &Row| {
        let is_named_anew = row.identity != base.identity || row.nameplate != base.nameplate;
        row.stamps.seen > base.stamps.seen && is_named_anew
    };
    let are_two_meters = has_found_a_meter(mine) && has_found_a_meter(theirs) && !mine.is_same_meter(theirs);
    if !are_two_meters {
        return vec![Side::Theirs.with(merge_parts(base, mine, theirs))];
    }

    let mut rows = vec![Side::Theirs.with(theirs.clone()), Side::Mine.with(mine.clone())];
    rows.sort_by_key(|sided| sided.row.stamps.seen);
    // The one that was seen later is listed anew.
    if let Some(later) = rows.last_mut() {
        later.row.stamps.listed = later.row.stamps.seen;
    }
    rows
}

/// Two rows of the same meter, which each tab has listed by itself. The older row keeps its key.
pub(super) fn merge_duplicates(older: &Row, newer: &Row, side_of_newer: Side) -> Row {
    let blank = Row::default();
    let mut merged = match side_of_newer {
        Side::Mine => merge_parts(&blank, newer, older),
        Side::Theirs => merge_parts(&blank, older, newer),
    };
    if older.is_unseen() != newer.is_unseen() {
        let seen = if older.is_unseen() { newer } else { older };
        RowPart::Endpoint.copy(seen, &mut merged);
    }
    merged.key = older.key;
    merged
}

fn merge_parts(base: &Row, mine: &Row, theirs: &Row) -> Row {
    if mine == base || mine == theirs {
        return theirs.clone();
    }
    if theirs == base {
        return mine.clone();
    }

    let mut merged = Row { key: theirs.key, ..Row::default() };
    merged.stamps.listed = mine.stamps.listed.min(theirs.stamps.listed);
    for part in RowPart::ALL {
        part.copy(part.winner(base, mine, theirs), &mut merged);
    }

    complete_nameplate(&mut merged, [mine, theirs]);
    match_fault_to_readout(&mut merged, mine, theirs);
    show_latest_plan(&mut merged, mine, theirs);
    keep_latest_reading(&mut merged, mine, theirs);
    merged
}

/// The fields of a row that change together, under one stamp.
#[derive(Clone, Copy)]
enum RowPart {
    Label,
    Profile,
    Plan,
    Exchange,
    Endpoint,
    Attempt,
    Readout,
}

impl RowPart {
    const ALL: [Self; 7] = [
        Self::Label,
        Self::Profile,
        Self::Plan,
        Self::Exchange,
        Self::Endpoint,
        Self::Attempt,
        Self::Readout,
    ];

    fn stamp(self, row: &Row) -> Stamp {
        match self {
            Self::Label => row.stamps.labelled,
            Self::Profile => row.stamps.picked,
            Self::Plan => row.stamps.planned,
            Self::Exchange => row.stamps.entered,
            Self::Endpoint => row.stamps.seen,
            Self::Attempt => row.stamps.tried,
            Self::Readout => row.stamps.readout,
        }
    }

    fn copy(self, from: &Row, to: &mut Row) {
        match self {
            Self::Label => {
                to.label.clone_from(&from.label);
                to.stamps.labelled = from.stamps.labelled;
            }
            Self::Profile => {
                to.profile.clone_from(&from.profile);
                to.stamps.picked = from.stamps.picked;
            }
            Self::Plan => {
                to.expected = from.expected;
                to.plan = from.plan;
                to.before_import.clone_from(&from.before_import);
                to.replaced_by = from.replaced_by;
                to.stamps.planned = from.stamps.planned;
            }
            Self::Exchange => {
                to.start_reading.clone_from(&from.start_reading);
                to.final_reading.clone_from(&from.final_reading);
                to.stamps.entered = from.stamps.entered;
            }
            Self::Endpoint => {
                to.protocol = from.protocol;
                to.gateway.clone_from(&from.gateway);
                to.line = from.line;
                to.address = from.address;
                to.identity = from.identity;
                to.nameplate.clone_from(&from.nameplate);
                to.unresolved = from.unresolved;
                to.was_visited_alone = from.was_visited_alone;
                to.stamps.seen = from.stamps.seen;
            }
            Self::Attempt => {
                to.fault.clone_from(&from.fault);
                to.alarms.clone_from(&from.alarms);
                to.checks.clone_from(&from.checks);
                to.reception = from.reception;
                to.is_gone = from.is_gone;
                to.stamps.tried = from.stamps.tried;
            }
            Self::Readout => {
                to.readout.clone_from(&from.readout);
                to.model.clone_from(&from.model);
                to.serial.clone_from(&from.serial);
                to.stamps.readout = from.stamps.readout;
                copy_reading(from, to);
            }
        }
    }

    /// A row that has this part of `row` and nothing else, to compare.
    fn alone(self, row: &Row) -> Row {
        let mut part = Row::default();
        self.copy(row, &mut part);
        part
    }

    /// The version whose part counts: that with the later stamp, or else the one that has changed it.
    fn winner<'a>(self, base: &Row, mine: &'a Row, theirs: &'a Row) -> &'a Row {
        let is_unchanged = |row: &Row| self.alone(row) == self.alone(base);
        match self.stamp(mine).cmp(&self.stamp(theirs)) {
            Ordering::Greater => mine,
            Ordering::Less => theirs,
            Ordering::Equal if is_unchanged(mine) => theirs,
            Ordering::Equal if is_unchanged(theirs) => mine,
            Ordering::Equal if wins_tie(&self.alone(theirs), &self.alone(mine), self.stamp(mine)) => theirs,
            Ordering::Equal => mine,
        }
    }
}

fn copy_reading(from: &Row, to: &mut Row) {
    to.reading.clone_from(&from.reading);
    to.due_reading.clone_from(&from.due_reading);
    to.earlier_due_reading.clone_from(&from.earlier_due_reading);
    to.temperatures = from.temperatures;
    to.earlier_reading.clone_from(&from.earlier_reading);
    to.reading_before_break.clone_from(&from.reading_before_break);
    to.stamps.reading = from.stamps.reading;
}

/// Whether `theirs` counts of two changes with one stamp, such as a readout that each tab has decoded again with its
/// own keys.
fn wins_tie(theirs: &Row, mine: &Row, stamp: Stamp) -> bool {
    let read_at = |row: &Row| row.reading.as_ref().map(|reading| reading.time);
    match read_at(theirs).cmp(&read_at(mine)) {
        Ordering::Greater => true,
        Ordering::Less => false,
        Ordering::Equal if stamp.is_unset() => false,
        // Any order will do that both tabs agree on.
        Ordering::Equal => serde_json::to_string(theirs).ok() < serde_json::to_string(mine).ok(),
    }
}

/// The later answer may have been one register, which does not say what the device is.
fn complete_nameplate(merged: &mut Row, sides: [&Row; 2]) {
    for known in sides.into_iter().filter_map(|side| side.nameplate.as_ref()) {
        let nameplate = merged.nameplate.get_or_insert_with(|| known.clone());
        if nameplate.id.is_none() && nameplate.agrees_with(known) {
            nameplate.id.clone_from(&known.id);
        }
    }
}

/// Each tab may have decoded the latest readout in its own way. The fault and the alarms must come from the tab whose
/// readout is kept.
fn match_fault_to_readout(merged: &mut Row, mine: &Row, theirs: &Row) {
    let latest = merged.stamps.tried;
    let has_latest = |row: &Row| row.stamps.tried == latest && row.stamps.readout == latest;
    if mine.readout == theirs.readout || !has_latest(mine) || !has_latest(theirs) {
        return;
    }

    let kept = if merged.readout == mine.readout { mine } else { theirs };
    merged.fault.clone_from(&kept.fault);
    merged.alarms.clone_from(&kept.alarms);
    merged.checks.clone_from(&kept.checks);
    if let Some(reception) = &mut merged.reception
        && let Some(kept_reception) = kept.reception
    {
        reception.key_missing = kept_reception.key_missing;
    }
}

/// Until a meter is seen, its row shows the address that is planned.
fn show_latest_plan(merged: &mut Row, mine: &Row, theirs: &Row) {
    if mine.is_unseen() && theirs.is_unseen() && mine.stamps.planned != theirs.stamps.planned {
        let planned_later = if mine.stamps.planned > theirs.stamps.planned { mine } else { theirs };
        merged.address = planned_later.address;
    }
}

/// The later readout may have given no reading, and the earlier one a reading that the other tab lacks.
fn keep_latest_reading(merged: &mut Row, mine: &Row, theirs: &Row) {
    let read_later = if mine.stamps.reading > theirs.stamps.reading { mine } else { theirs };
    if read_later.stamps.reading <= merged.stamps.reading {
        return;
    }

    copy_reading(read_later, merged);
    // The latest attempt gave no reading, so the meter must not look read.
    if merged.fault.is_none() && !merged.lacks_key() {
        merged.fault = Some(NoReading::NoMainReading.sentence());
    }
}
