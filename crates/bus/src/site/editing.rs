//! What the user's own changes do to the rows.

use super::{
    list::{MeterList, Visit},
    row::{Plan, RowKey, shortened},
};
use meterscope_codec::{DateTime, Protocol};
use std::collections::HashSet;

impl MeterList {
    pub(super) fn label(&mut self, key: RowKey, label: &str) {
        let stamp = self.clock;
        if let Some(row) = self.row_mut(key) {
            row.label = shortened(label);
            row.stamps.labelled = stamp;
        }
    }

    pub(super) fn pick(&mut self, key: RowKey, profile: Option<String>) {
        let stamp = self.clock;
        if let Some(row) = self.row_mut(key) {
            row.profile = profile;
            row.stamps.picked = stamp;
        }
    }

    pub(super) fn remove_rows(&mut self, keys: &[RowKey]) {
        let stamp = self.clock;
        let removed: HashSet<RowKey> = keys.iter().copied().collect();
        // To remove one of two meters with a planned ID says that the plan means the other.
        let meant: HashSet<RowKey> =
            keys.iter().filter_map(|&key| Some(self.rival_of(self.row(key)?)?.key)).collect();
        self.change_rows(|rows| {
            rows.retain(|row| !removed.contains(&row.key));
            for row in rows {
                if meant.contains(&row.key) {
                    row.plan = Some(Plan { identity: row.identity, address: row.planned_address() });
                    row.stamps.planned = stamp;
                }
                if row.replaced_by.take_if(|successor| removed.contains(successor)).is_some() {
                    row.stamps.planned = stamp;
                }
            }
        });
    }

    /// The old meter stays listed, as its last reading is needed for the bill.
    pub(super) fn replace(&mut self, old: RowKey, new: RowKey) -> Result<(), String> {
        let stamp = self.clock;
        let (Some(before), Some(after)) = (self.row(old).cloned(), self.row(new)) else {
            return Err("One of the two meters is not in the list any more.".into());
        };
        if old == new || after.is_replaced() {
            return Err("Choose another meter, one that has not been replaced itself.".into());
        }
        if after.label.is_empty() && !before.label.is_empty() {
            self.label(new, &before.label);
        }
        if let Some(row) = self.row_mut(new).filter(|row| before.expected && !row.expected) {
            // To undo the import that expected the old meter is to expect neither.
            if let Some(import) = before.before_import.as_ref().filter(|import| !import.expected) {
                row.before_import = Some(row.before(import.import, true));
            }
            row.expected = true;
            row.plan = Some(Plan { identity: row.identity, address: before.planned_address() });
            row.stamps.planned = stamp;
        }
        if let Some(row) = self.row_mut(old) {
            row.replaced_by = Some(new);
            row.stamps.planned = stamp;
        }
        self.mark_gone(old);
        self.recount();
        Ok(())
    }

    /// It counts as not found until it is read again. The other meter gives back what it took over and has kept.
    pub(super) fn undo_replacement(&mut self, old: RowKey) {
        let stamp = self.clock;
        let Some(row) = self.row_mut(old) else { return };
        let replaced_at = row.stamps.tried;
        let successor = row.replaced_by.take();
        row.stamps.planned = stamp;
        // Without a stamp, nothing tells what was taken over.
        if replaced_at.is_unset() {
            return;
        }
        let Some(new) = successor.and_then(|key| self.row_mut(key)) else { return };
        if new.stamps.labelled == replaced_at {
            new.label.clear();
            new.stamps.labelled = stamp;
        }
        if new.stamps.planned == replaced_at {
            new.expected = false;
            new.plan = None;
            new.stamps.planned = stamp;
        }
        self.recount();
    }

    /// The meters keep their last readings, which count as earlier ones from now on.
    pub(super) fn begin_visit(&mut self, now: Option<DateTime>) {
        self.visit = Visit { stamp: self.clock, began: now.or(self.visit.began) };
        // By then the places are part of the site.
        self.last_import = None;
        // Unless a list says which radio meters are the site's, any that was heard may be.
        if self.rows().iter().any(|row| row.expected && row.protocol == Protocol::Wmbus) {
            self.begin_round();
        } else {
            self.count_all_as_unheard();
        }
    }

    /// Overheard meters go. The others keep their last readings.
    pub(super) fn begin_round(&mut self) {
        self.change_rows(|rows| rows.retain(|row| !row.is_stranger()));
        self.count_all_as_unheard();
    }

    fn count_all_as_unheard(&mut self) {
        self.change_rows(|rows| rows.iter_mut().for_each(|row| row.reception = None));
    }

    pub(super) fn empty(&mut self) {
        self.writes.clear();
        self.has_used_demo = self.is_demo;
        self.visit = Visit::default();
        self.last_import = None;
        self.set_rows(Vec::new());
    }
}
