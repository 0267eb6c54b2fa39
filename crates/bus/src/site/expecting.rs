//! Takes someone's list as the plan, and takes it back.

use super::{
    list::MeterList,
    row::{BeforeImport, Plan, Row, RowKey, shortened},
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
            label: shortened(&item.label),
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

    #[doc(hidden)]
    pub fn can_undo_import(&self) -> bool {
        self.last_import.is_some()
    }

    /// How many meters had another place before the last import.
    #[doc(hidden)]
    pub fn places_changed_by_import(&self) -> usize {
        let is_changed = |row: &&Row| {
            let before = row.before_import.as_ref().filter(|before| Some(before.import) == self.last_import);
            before.is_some_and(|before| !before.label.is_empty() && before.label != row.label)
        };
        self.rows().iter().filter(is_changed).count()
    }

    pub(super) fn expect_all(&mut self, wanted: Vec<Row>) -> Result<(), String> {
        let count = wanted.len();
        if count == 0 {
            return Err(
                "No meter ID found. The list needs a column of 8-digit IDs or 16-digit secondary addresses."
                    .into(),
            );
        }
        let import = self.clock;
        let mut list = self.clone();
        list.make_room(count);
        for row in wanted {
            list.expect_one(row, import).map_err(|full| format!("This list has {count} meters. {full}"))?;
            // Each row has a stamp of its own, which keeps the order of the file.
            if !import.is_unset() {
                list.clock = list.clock.following();
            }
        }
        list.last_import = (!import.is_unset()).then_some(import);
        list.recount();
        *self = list;
        Ok(())
    }

    fn expect_one(&mut self, wanted: Row, import: Stamp) -> Result<(), String> {
        let listed: Vec<RowKey> = match self.find(&wanted) {
            None => Vec::new(),
            Some(same) if same.is_same(&wanted) => vec![same.key],
            // An ID alone stands for each meter that has it, such as the heat and cooling parts of one device.
            Some(_) => self.named(wanted.name()).filter(|row| row.fits(&wanted)).map(|row| row.key).collect(),
        };
        let was_listed = !listed.is_empty();
        let keys = if was_listed { listed } else { vec![self.add(wanted.clone())?] };
        for key in keys {
            let Some(row) = self.row_mut(key) else { continue };
            // An import without a time cannot be told from the one before it, so it cannot be undone.
            if !import.is_unset() && row.before_import.as_ref().is_none_or(|before| before.import != import) {
                row.before_import = Some(row.before(import, was_listed));
            }
            row.take_plan(&wanted, import);
        }
        Ok(())
    }

    pub(super) fn undo_import(&mut self) {
        if let Some(import) = self.last_import.take() {
            self.take_back(import);
        }
    }

    /// What was seen or typed since the import stays.
    pub(super) fn take_back(&mut self, import: Stamp) {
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
    pub(super) fn before(&self, import: Stamp, was_listed: bool) -> BeforeImport {
        if !was_listed {
            return BeforeImport { import, ..BeforeImport::default() };
        }
        BeforeImport {
            import,
            was_listed,
            expected: self.expected,
            plan: self.plan,
            label: self.label.clone(),
            profile: self.profile.clone(),
        }
    }

    fn take_plan(&mut self, wanted: &Self, import: Stamp) {
        let earlier = self.plan.unwrap_or_default();
        let is_fuller = |own| wanted.identity.is_some_and(|new| Identity::selects(own, new));
        let identity =
            if earlier.identity.is_none_or(is_fuller) { wanted.identity } else { earlier.identity };
        self.expected = true;
        self.plan = Some(Plan { identity, address: wanted.address.or(earlier.address) });
        self.stamps.planned = import;
        if !wanted.label.is_empty() {
            self.label.clone_from(&wanted.label);
            self.stamps.labelled = import;
        }
        if self.profile.is_none() && wanted.profile.is_some() {
            self.profile.clone_from(&wanted.profile);
            self.stamps.picked = import;
        }
        if self.is_unseen() {
            self.address = wanted.address.or(self.address);
            if self.identity.is_some_and(is_fuller) {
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
