//! Joins what two tabs did to the same list.

use super::{list::MeterList, row::Row, written::WriteRecord};
use std::collections::BTreeSet;

impl MeterList {
    /// `stored`, with all that turned `base` into `mine` done to it.
    ///
    /// Where both changed the same thing, `mine` counts, but of two readings the later. A row that one side
    /// removed stays only if the other gave it a new label or profile.
    pub fn merge(base: &Self, mine: &Self, stored: &Self) -> Self {
        let kept =
            stored.rows().iter().filter_map(|theirs| match (base.row(theirs.key), mine.row(theirs.key)) {
                (Some(base), Some(mine)) => Some(merged_row(base, mine, theirs)),
                (Some(base), None) => was_edited(base, theirs).then(|| theirs.clone()),
                (None, _) => Some(theirs.clone()),
            });
        let mut merged = Self::default();
        merged.set_rows(kept.collect());
        for row in mine.rows() {
            match (base.row(row.key), stored.row(row.key)) {
                (None, _) => merged.take_in(row, mine),
                (Some(base), None) if was_edited(base, row) => merged.take_in(row, mine),
                _ => {}
            }
        }
        merged.reindex();
        merged.name = changed(&base.name, &mine.name, &stored.name).clone();
        merged.technician = changed(&base.technician, &mine.technician, &stored.technician).clone();
        merged.has_used_demo =
            if mine.has_used_demo == base.has_used_demo { stored } else { mine }.has_used_demo;
        merged.writes = merged_writes(base.writes(), mine.writes(), stored.writes());
        merged
    }

    /// Adds a row of `source`, joining it with the other side's row of the same meter.
    fn take_in(&mut self, row: &Row, source: &Self) {
        // Rows that stand apart in their own list stay apart.
        let is_taken = |twin: &Row| {
            twin.key != row.key && source.row(twin.key).is_some_and(|own| own.identity == twin.identity)
        };
        let twin = self.find(row).filter(|twin| !is_taken(twin)).map(|twin| twin.key);
        match twin.and_then(|key| self.row_mut(key)) {
            Some(twin) => {
                let found = if row.is_missing() { &*twin } else { row };
                *twin = Row {
                    protocol: found.protocol,
                    identity: found.identity,
                    address: found.address,
                    ..merged_row(&Row::default(), row, twin)
                };
            }
            None => _ = self.append(row.clone()),
        }
    }
}

fn changed<'a, T: PartialEq>(base: &T, mine: &'a T, theirs: &'a T) -> &'a T {
    if mine == base { theirs } else { mine }
}

fn was_edited(base: &Row, now: &Row) -> bool {
    now.label != base.label || now.profile != base.profile
}

fn merged_row(base: &Row, mine: &Row, theirs: &Row) -> Row {
    let time = |row: &Row| row.reading.as_ref().and_then(|reading| reading.time);
    let was_read = |row: &Row| (&row.reading, &row.alarms) != (&base.reading, &base.alarms);
    let read = if was_read(mine) && !(was_read(theirs) && time(theirs) > time(mine)) { mine } else { theirs };
    Row {
        key: theirs.key,
        protocol: *changed(&base.protocol, &mine.protocol, &theirs.protocol),
        identity: *changed(&base.identity, &mine.identity, &theirs.identity),
        address: *changed(&base.address, &mine.address, &theirs.address),
        line: *changed(&base.line, &mine.line, &theirs.line),
        unresolved: *changed(&base.unresolved, &mine.unresolved, &theirs.unresolved),
        expected: *changed(&base.expected, &mine.expected, &theirs.expected),
        label: changed(&base.label, &mine.label, &theirs.label).clone(),
        model: changed(&base.model, &mine.model, &theirs.model).clone(),
        profile: changed(&base.profile, &mine.profile, &theirs.profile).clone(),
        reading: read.reading.clone(),
        alarms: read.alarms.clone(),
        fault: changed(&base.fault, &mine.fault, &theirs.fault).clone(),
        reception: *changed(&base.reception, &mine.reception, &theirs.reception),
        shares_address: false,
    }
}

fn merged_writes(base: &[WriteRecord], mine: &[WriteRecord], stored: &[WriteRecord]) -> Vec<WriteRecord> {
    let [in_base, in_mine, in_stored] = [base, mine, stored].map(BTreeSet::from_iter);
    let kept = stored.iter().filter(|write| in_mine.contains(write) || !in_base.contains(write));
    let added = mine.iter().filter(|write| !in_base.contains(write) && !in_stored.contains(write));
    let mut writes: Vec<WriteRecord> = kept.chain(added).cloned().collect();
    writes.sort_by_key(|write| write.time);
    writes
}
