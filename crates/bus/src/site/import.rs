//! Imports a list of the meters that are expected at a site, and undoes that.

use super::{
    list::MeterList,
    row::{BeforeImport, PlannedMeter, Row, shortened_label},
    row_key::RowKey,
    stamp::Stamp,
};
use meterscope_codec::{Identity, Protocol, sheet::Item};

impl Row {
    /// The meter of one line of an imported table.
    #[doc(hidden)]
    pub fn planned_in(item: &Item) -> Self {
        Self {
            protocol: if item.unit.is_some() { Protocol::ModbusRtu } else { Protocol::Mbus },
            identity: item.identity,
            address: item.unit.or(item.primary),
            label: shortened_label(&item.label),
            ..Self::default()
        }
    }
}

impl MeterList {
    /// Its meters as a plan for another site: with their places, and without their readings.
    #[doc(hidden)]
    pub fn as_plan(&self) -> Vec<Row> {
        let planned = |row: &Row| Row {
            protocol: row.protocol,
            identity: row.identity,
            address: row.address,
            label: row.label.clone(),
            profile: row.profile.clone(),
            gateway: row.gateway.clone(),
            nameplate: row.nameplate.clone(),
            serial: row.serial.clone(),
            ..Row::default()
        };
        self.rows().iter().filter(|row| !row.is_replaced()).map(planned).collect()
    }

    /// Whether there is an import of this visit that can be taken back.
    #[doc(hidden)]
    pub fn can_undo_import(&self) -> bool {
        self.last_import.is_some()
    }

    /// The last import cannot be taken back any more.
    pub(crate) fn forget_last_import(&mut self) {
        self.last_import = None;
    }

    /// How many meters had another place before the last import.
    #[doc(hidden)]
    pub fn places_changed_by_import(&self) -> usize {
        let is_changed = |row: &&Row| {
            let Some(before) = &row.before_import else { return false };
            Some(before.import) == self.last_import && !before.label.is_empty() && before.label != row.label
        };
        self.rows().iter().filter(is_changed).count()
    }

    /// The refusal of an import that not even an empty site would take.
    #[doc(hidden)]
    pub fn check_import(wanted: Vec<Row>) -> Result<(), String> {
        Self::default().import_rows(wanted)
    }

    /// Expects all of `wanted`, or none of them if the site cannot hold them all.
    pub(super) fn import_rows(&mut self, wanted: Vec<Row>) -> Result<(), String> {
        let count = wanted.len();
        if count == 0 {
            return Err(
                "No meter ID found. The list needs a column of 8-digit IDs or 16-digit secondary addresses."
                    .into(),
            );
        }

        let import = self.clock;
        // The work is done on a copy, so that an error changes nothing.
        let mut list = self.clone();
        list.make_room(count);
        for row in wanted {
            list.import_row(row, import).map_err(|full| format!("This list has {count} meters. {full}"))?;
            // Each row has a stamp of its own, which keeps the order of the file.
            if !import.is_unset() {
                list.clock = list.clock.following();
            }
        }
        list.last_import = (!import.is_unset()).then_some(import);
        list.update_derived();
        *self = list;
        Ok(())
    }

    fn import_row(&mut self, wanted: Row, import: Stamp) -> Result<(), String> {
        let mut keys = self.rows_meant_by(&wanted);
        let was_listed = !keys.is_empty();
        if !was_listed {
            keys.push(self.add(wanted.clone())?);
        }

        for key in keys {
            let Some(row) = self.row_mut(key) else { continue };
            // An import without a time cannot be told from the one before it, so it cannot be undone.
            let can_be_undone = !import.is_unset();
            let has_snapshot = row.before_import.as_ref().is_some_and(|before| before.import == import);
            if can_be_undone && !has_snapshot {
                let snapshot = if was_listed {
                    row.snapshot_for_undo(import)
                } else {
                    BeforeImport { import, ..BeforeImport::default() }
                };
                row.before_import = Some(snapshot);
            }
            row.apply_plan(&wanted, import);
        }
        Ok(())
    }

    /// The listed meters that one line of an import stands for.
    fn rows_meant_by(&self, wanted: &Row) -> Vec<RowKey> {
        let Some(found) = self.find(wanted) else { return Vec::new() };
        if found.is_same_meter(wanted) {
            return vec![found.key];
        }
        // An ID alone stands for each meter that has it, such as the heat and cooling parts of one device.
        self.rows_named(wanted.lookup_name()).filter(|row| row.may_be(wanted)).map(|row| row.key).collect()
    }

    pub(super) fn undo_import(&mut self) {
        if let Some(import) = self.last_import.take() {
            self.revert_import(import);
        }
    }

    /// Takes back the import with this stamp. What was seen or typed since then stays.
    pub(super) fn revert_import(&mut self, import: Stamp) {
        let stamp = self.clock;
        self.change_rows(|rows| {
            rows.retain_mut(|row| {
                let Some(before) = row.before_import.take_if(|before| before.import == import) else {
                    return true;
                };
                let is_untouched = row.stamps.labelled <= import && row.stamps.picked <= import;
                if !before.was_listed && row.stamps.seen.is_unset() && is_untouched {
                    return false;
                }
                row.restore(before, stamp);
                true
            });
        });
    }
}

impl Row {
    /// What undoing `import` must restore of a row that was listed before it.
    pub(super) fn snapshot_for_undo(&self, import: Stamp) -> BeforeImport {
        BeforeImport {
            import,
            was_listed: true,
            expected: self.expected,
            plan: self.plan,
            label: self.label.clone(),
            profile: self.profile.clone(),
        }
    }

    fn apply_plan(&mut self, wanted: &Self, import: Stamp) {
        let earlier = self.plan.unwrap_or_default();
        // An imported identity may fill in the wildcards of a known one, but never brings them back.
        let is_completed_by_import = |known: Identity| wanted.identity.is_some_and(|new| known.selects(new));
        let identity = if earlier.identity.is_none_or(is_completed_by_import) {
            wanted.identity
        } else {
            earlier.identity
        };

        self.expected = true;
        self.plan = Some(PlannedMeter { identity, address: wanted.address.or(earlier.address) });
        self.stamps.planned = import;
        if !wanted.label.is_empty() {
            self.label.clone_from(&wanted.label);
            self.stamps.labelled = import;
        }
        if self.profile.is_none() && wanted.profile.is_some() {
            self.profile.clone_from(&wanted.profile);
            self.stamps.picked = import;
        }
        // Until a meter is seen, its row shows what is planned.
        if self.is_unseen() {
            self.address = wanted.address.or(self.address);
            if self.identity.is_some_and(is_completed_by_import) {
                self.identity = wanted.identity;
            }
        }
    }

    fn restore(&mut self, before: BeforeImport, stamp: Stamp) {
        self.expected = before.expected;
        self.plan = before.plan;
        self.stamps.planned = stamp;
        if self.stamps.labelled == before.import {
            self.label = before.label;
            self.stamps.labelled = stamp;
        }
        if self.stamps.picked == before.import {
            self.profile = before.profile;
            self.stamps.picked = stamp;
        }
        // Until a meter is seen, its row shows what is planned.
        if let Some(plan) = before.plan
            && self.is_unseen()
            && self.reading.is_none()
        {
            self.identity = plan.identity;
            self.address = plan.address;
        }
    }
}
