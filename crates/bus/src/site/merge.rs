//! Joins what two tabs did to the same list. Which tab does the joining makes no difference.

use super::{
    list::{MOST_METERS, MeterList},
    readout::Lack,
    row::{Row, RowKey},
    stamp::Stamp,
    written::WriteRecord,
};
use std::{cmp::Ordering, collections::BTreeSet};

impl MeterList {
    /// `stored`, with all that turned `base` into `mine` done to it.
    ///
    /// Where both changed the same thing, the later change counts; of changes without a time `mine` does, but of
    /// two readings the later. A row that one side removed stays only if the other has named or read it since.
    pub fn merge(base: &Self, mine: &Self, stored: &Self) -> Self {
        Self::join(base, mine, stored).0
    }

    /// As [`Self::merge`], and also how many meters had to go for the site to stay within its limit.
    pub(crate) fn join(base: &Self, mine: &Self, stored: &Self) -> (Self, usize) {
        let mut merged = merged_head(base, mine, stored);
        let mut rows = Vec::new();
        for theirs in stored.rows() {
            let earlier = base.row(theirs.key).filter(|earlier| continues(earlier, theirs));
            let own =
                mine.row(theirs.key).filter(|own| earlier.is_some_and(|earlier| continues(earlier, own)));
            match (earlier, own) {
                (Some(earlier), Some(own)) => rows.extend(merged_rows(earlier, own, theirs)),
                (Some(earlier), None) if !is_wanted_since(earlier, theirs) => {}
                _ => rows.push((Side::Theirs, theirs.clone())),
            }
        }
        for own in mine.rows() {
            let earlier = base.row(own.key).filter(|earlier| continues(earlier, own));
            let is_merged =
                earlier.zip(stored.row(own.key)).is_some_and(|(earlier, theirs)| continues(earlier, theirs));
            let is_wanted =
                earlier.is_none_or(|earlier| is_wanted_since(earlier, own) || has_moved_in(stored, earlier));
            if !is_merged && is_wanted {
                rows.push((Side::Mine, own.clone()));
            }
        }
        merged.take_in(rows, mine, stored);
        // Format 2 could pass the limit, and what is stored stays whole.
        let limit = MOST_METERS.max(mine.rows().len()).max(stored.rows().len());
        let dropped = merged.keep_within(limit, [mine.last_import, stored.last_import]);
        (merged, dropped)
    }

    /// Lists `rows` in the order of their age, and each meter once.
    fn take_in(&mut self, mut rows: Vec<(Side, Row)>, mine: &Self, stored: &Self) {
        rows.sort_by_key(|(_, row)| row.stamps.listed);
        let mut homeless: Vec<Row> = Vec::new();
        for (side, row) in rows {
            // Rows that stand apart in one tab's list stay apart.
            let stands_apart = |twin: &Row| {
                let has_both = |list: &Self| {
                    let has = |row: &Row| list.row(row.key).is_some_and(|own| own.is_same(row));
                    has(twin) && has(&row)
                };
                twin.key != row.key && (has_both(mine) || has_both(stored))
            };
            let twin = self.find(&row).filter(|twin| !stands_apart(twin)).map(|twin| twin.key);
            if let Some(twin) = twin.and_then(|key| self.row_mut(key)) {
                *twin = joined_twins(twin, &row, side);
            } else if let Some(twin) = homeless.iter_mut().find(|twin| twin.is_same(&row)) {
                *twin = joined_twins(twin, &row, side);
            } else if self.row(row.key).is_some() {
                // Both tabs gave its key to a different meter. It gets another once all others have theirs.
                homeless.push(row);
            } else {
                self.append(row);
            }
        }
        for row in homeless {
            self.append(row);
        }
        let visit = self.visit.stamp;
        self.change_rows(|rows| {
            rows.sort_by_key(|row| row.stamps.listed);
            // One tab may have begun a visit while the other was still receiving.
            for row in rows.iter_mut().filter(|row| !row.stamps.tried.is_unset() && row.stamps.tried < visit)
            {
                row.reception = None;
            }
        });
    }

    /// One tab alone would have refused the later import, or else the latest meters. Those that were seen stay.
    fn keep_within(&mut self, limit: usize, imports: [Option<Stamp>; 2]) -> usize {
        let count = self.rows().len();
        if count <= limit {
            return 0;
        }
        if let [Some(one), Some(other)] = imports
            && one != other
        {
            self.take_back(one.max(other));
            self.last_import = Some(one.min(other));
        }
        let excess = self.rows().len().saturating_sub(limit);
        let only_planned = self.rows().iter().rev().filter(|row| row.is_unseen() && row.reading.is_none());
        let latest: Vec<RowKey> = only_planned.take(excess).map(|row| row.key).collect();
        self.remove_rows(&latest);
        count - self.rows().len()
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Mine,
    Theirs,
}

/// Whether `now` is the row that `base` was, and not a later one under the key of one that was removed.
fn continues(base: &Row, now: &Row) -> bool {
    match now.stamps.listed.cmp(&base.stamps.listed) {
        Ordering::Equal => true,
        // Another tab had given the key away first, to this meter or to another at its unit.
        Ordering::Less => now.is_same(base) || now.fits(base),
        Ordering::Greater => false,
    }
}

/// Whether `list` has `row` under another key.
fn has_moved_in(list: &MeterList, row: &Row) -> bool {
    let is_it = |other: &Row| other.key != row.key && other.stamps.listed == row.stamps.listed;
    !row.stamps.listed.is_unset() && list.named(row.name()).any(is_it)
}

fn is_wanted_since(base: &Row, now: &Row) -> bool {
    now.label != base.label || now.profile != base.profile || now.stamps.readout > base.stamps.readout
}

fn merged_head(base: &MeterList, mine: &MeterList, stored: &MeterList) -> MeterList {
    let stamps = [mine.named, stored.named];
    let mut merged = MeterList::default();
    merged.name = changed(&base.name, &mine.name, &stored.name, stamps).clone();
    merged.technician = changed(&base.technician, &mine.technician, &stored.technician, stamps).clone();
    merged.named = mine.named.max(stored.named);
    merged.clock = mine.clock.max(stored.clock);
    let stamps = [mine.clock, stored.clock];
    merged.is_demo = mine.is_demo || stored.is_demo;
    merged.has_used_demo =
        merged.is_demo || *changed(&base.has_used_demo, &mine.has_used_demo, &stored.has_used_demo, stamps);
    merged.visit = *changed(&base.visit, &mine.visit, &stored.visit, [mine.visit.stamp, stored.visit.stamp]);
    let imports = [mine.last_import, stored.last_import].map(Option::unwrap_or_default);
    merged.last_import = *changed(&base.last_import, &mine.last_import, &stored.last_import, imports);
    merged.writes = merged_writes(base.writes(), mine.writes(), stored.writes());
    merged
}

/// The value of the side that changed it. If both did, that of the one with the later of `stamps`, which are
/// mine and theirs.
fn changed<'a, T: PartialEq>(base: &T, mine: &'a T, theirs: &'a T, stamps: [Stamp; 2]) -> &'a T {
    let [my_stamp, their_stamp] = stamps;
    let is_theirs = mine == base || theirs != base && their_stamp > my_stamp;
    if is_theirs { theirs } else { mine }
}

/// One row, or two where each tab has found another meter for the same planned one.
fn merged_rows(base: &Row, mine: &Row, theirs: &Row) -> Vec<(Side, Row)> {
    let have_both_changed = [mine, theirs].iter().all(|row| {
        row.stamps.seen > base.stamps.seen
            && (row.identity != base.identity || row.nameplate != base.nameplate)
    });
    if have_both_changed && !mine.is_same(theirs) {
        let mut rows = vec![(Side::Theirs, theirs.clone()), (Side::Mine, mine.clone())];
        rows.sort_by_key(|(_, row)| row.stamps.seen);
        // The later one is listed anew.
        rows.iter_mut().skip(1).for_each(|(_, row)| row.stamps.listed = row.stamps.seen);
        return rows;
    }
    vec![(Side::Theirs, merged_row(base, mine, theirs))]
}

/// The same meter, which each tab has listed by itself. The older row keeps its key.
fn joined_twins(older: &Row, newer: &Row, side_of_newer: Side) -> Row {
    let blank = Row::default();
    let mut joined = match side_of_newer {
        Side::Mine => merged_row(&blank, newer, older),
        Side::Theirs => merged_row(&blank, older, newer),
    };
    if older.is_unseen() != newer.is_unseen() {
        take_endpoint(&mut joined, if older.is_unseen() { newer } else { older });
    }
    joined.key = older.key;
    joined
}

/// The parts of a row that change together, each with its stamp and with the way to copy it.
type Part = (fn(&Row) -> Stamp, fn(&mut Row, &Row));

const PARTS: [Part; 6] = [
    (|row| row.stamps.labelled, take_label),
    (|row| row.stamps.picked, take_pick),
    (|row| row.stamps.planned, take_plan),
    (|row| row.stamps.seen, take_endpoint),
    (|row| row.stamps.tried, take_attempt),
    (|row| row.stamps.readout, take_readout),
];

fn merged_row(base: &Row, mine: &Row, theirs: &Row) -> Row {
    if mine == base || mine == theirs {
        return theirs.clone();
    }
    if theirs == base {
        return mine.clone();
    }
    let mut merged = Row { key: theirs.key, ..Row::default() };
    merged.stamps.listed = mine.stamps.listed.min(theirs.stamps.listed);
    for (stamp, take) in PARTS {
        let part_of = |row: &Row| {
            let mut part = Row::default();
            take(&mut part, row);
            part
        };
        let winner = match stamp(mine).cmp(&stamp(theirs)) {
            Ordering::Greater => mine,
            Ordering::Less => theirs,
            Ordering::Equal if part_of(mine) == part_of(base) => theirs,
            Ordering::Equal if part_of(theirs) == part_of(base) => mine,
            Ordering::Equal if outranks(&part_of(theirs), &part_of(mine), stamp(mine)) => theirs,
            Ordering::Equal => mine,
        };
        take(&mut merged, winner);
    }
    complete_nameplate(&mut merged, [mine, theirs]);
    follow_readout(&mut merged, mine, theirs);
    // Until a meter is seen, its row shows what is planned.
    if mine.is_unseen() && theirs.is_unseen() && mine.stamps.planned != theirs.stamps.planned {
        let planned = if mine.stamps.planned > theirs.stamps.planned { mine } else { theirs };
        merged.address = planned.address;
    }
    // The later readout may have given no reading, and the earlier one a reading that the other tab lacks.
    let with_later_reading = if mine.stamps.reading > theirs.stamps.reading { mine } else { theirs };
    if with_later_reading.stamps.reading > merged.stamps.reading {
        take_reading(&mut merged, with_later_reading);
        if merged.fault.is_none() && !merged.reception.is_some_and(|heard| heard.key_missing) {
            merged.fault = Some(Lack::NoMainReading.sentence());
        }
    }
    merged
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

/// Each tab may have decoded the latest readout in its own way. The fault is that of the way which is kept.
fn follow_readout(merged: &mut Row, mine: &Row, theirs: &Row) {
    let latest = merged.stamps.tried;
    let has_latest = |row: &Row| row.stamps.tried == latest && row.stamps.readout == latest;
    if mine.readout == theirs.readout || !has_latest(mine) || !has_latest(theirs) {
        return;
    }
    let kept = if merged.readout == mine.readout { mine } else { theirs };
    merged.fault.clone_from(&kept.fault);
    merged.alarms.clone_from(&kept.alarms);
    if let Some((reception, heard)) = merged.reception.as_mut().zip(kept.reception) {
        reception.key_missing = heard.key_missing;
    }
}

/// Between two changes with one stamp, such as a readout that each tab has decoded again with its own keys.
fn outranks(theirs: &Row, mine: &Row, stamp: Stamp) -> bool {
    let read_at = |row: &Row| row.reading.as_ref().map(|reading| reading.time);
    match read_at(theirs).cmp(&read_at(mine)) {
        Ordering::Equal if stamp.is_unset() => false,
        // Any order will do that both tabs agree on.
        Ordering::Equal => serde_json::to_string(theirs).ok() < serde_json::to_string(mine).ok(),
        order => order.is_gt(),
    }
}

fn take_label(row: &mut Row, from: &Row) {
    row.label.clone_from(&from.label);
    row.stamps.labelled = from.stamps.labelled;
}

fn take_pick(row: &mut Row, from: &Row) {
    row.profile.clone_from(&from.profile);
    row.stamps.picked = from.stamps.picked;
}

fn take_plan(row: &mut Row, from: &Row) {
    row.expected = from.expected;
    row.plan = from.plan;
    row.before_import.clone_from(&from.before_import);
    row.replaced_by = from.replaced_by;
    row.stamps.planned = from.stamps.planned;
}

fn take_endpoint(row: &mut Row, from: &Row) {
    row.protocol = from.protocol;
    row.gateway.clone_from(&from.gateway);
    row.line = from.line;
    row.address = from.address;
    row.identity = from.identity;
    row.nameplate.clone_from(&from.nameplate);
    row.unresolved = from.unresolved;
    row.was_visited_alone = from.was_visited_alone;
    row.stamps.seen = from.stamps.seen;
}

fn take_attempt(row: &mut Row, from: &Row) {
    row.fault.clone_from(&from.fault);
    row.alarms.clone_from(&from.alarms);
    row.reception = from.reception;
    row.is_gone = from.is_gone;
    row.stamps.tried = from.stamps.tried;
}

fn take_readout(row: &mut Row, from: &Row) {
    row.readout.clone_from(&from.readout);
    row.model.clone_from(&from.model);
    row.serial.clone_from(&from.serial);
    row.stamps.readout = from.stamps.readout;
    take_reading(row, from);
}

fn take_reading(row: &mut Row, from: &Row) {
    row.reading.clone_from(&from.reading);
    row.earlier_reading.clone_from(&from.earlier_reading);
    row.reading_before_break.clone_from(&from.reading_before_break);
    row.stamps.reading = from.stamps.reading;
}

fn merged_writes(base: &[WriteRecord], mine: &[WriteRecord], stored: &[WriteRecord]) -> Vec<WriteRecord> {
    let [in_base, in_mine, in_stored] = [base, mine, stored].map(BTreeSet::from_iter);
    let kept = stored.iter().filter(|write| in_mine.contains(write) || !in_base.contains(write));
    let added = mine.iter().filter(|write| !in_base.contains(write) && !in_stored.contains(write));
    let mut writes: Vec<WriteRecord> = kept.chain(added).cloned().collect();
    writes.sort_by_key(|write| (write.stamp, write.time));
    writes
}
