//! The list itself: its rows, and how they are looked up.

use super::{
    row::{AddressSharing, Row},
    row_key::{LookupName, RowKey},
    serde_text,
    stamp::Stamp,
    write_record::WriteRecord,
};
use meterscope_codec::{
    DateTime, Protocol,
    command::Route,
    mbus::{Address, LAST_PRIMARY},
};
use serde::{Deserialize, Serialize};
use std::collections::{HashMap, HashSet};

/// The most rows in a site.
pub(super) const MOST_METERS: usize = 5000;

/// A reading this old is from another visit, even if the user has not begun a new one.
pub(super) const DAYS_BETWEEN_VISITS: i64 = 7;

/// Only what was seen since a visit began counts as now.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct SiteVisit {
    pub stamp: Stamp,
    /// None for a site's first visit, which nobody had to begin.
    #[serde(with = "serde_text::optional")]
    pub began: Option<DateTime>,
}

/// The meters of one site, and the writes made there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeterList {
    /// The site's name. It may be empty.
    pub name: String,
    /// Who works there, for the report.
    pub technician: String,
    /// The demo bus was used here, so some meters and readings may be simulated ones.
    pub has_used_demo: bool,
    /// It is the demo's own site, which nothing real enters.
    pub(super) is_demo: bool,
    pub(super) visit: SiteVisit,
    /// The import that can be undone.
    pub(super) last_import: Option<Stamp>,
    /// The stamp of the latest event.
    pub(super) clock: Stamp,
    /// When the name or the technician last changed.
    pub(super) named: Stamp,
    pub(super) writes: Vec<WriteRecord>,
    rows: Vec<Row>,
    /// The index of each row in `rows`.
    by_key: HashMap<RowKey, usize>,
    by_name: HashMap<LookupName, Vec<RowKey>>,
    /// Some row is expected, so a meter that is not stands out.
    expects_any: bool,
}

impl MeterList {
    pub(crate) fn mark_as_demo(&mut self) {
        self.has_used_demo = true;
        self.is_demo = true;
    }

    /// All its meters are simulated.
    pub fn is_demo(&self) -> bool {
        self.is_demo
    }

    /// There is nothing in it to keep.
    pub(crate) fn is_blank(&self) -> bool {
        self.rows.is_empty() && self.writes.is_empty() && self.name.is_empty() && self.technician.is_empty()
    }

    /// The meters, in the order in which they were listed.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// None if the meter is not in the list any more.
    pub fn row(&self, key: RowKey) -> Option<&Row> {
        self.rows.get(*self.by_key.get(&key)?)
    }

    pub(crate) fn expects_any(&self) -> bool {
        self.expects_any
    }

    /// The writes made to its meters, the oldest first.
    pub fn writes(&self) -> &[WriteRecord] {
        &self.writes
    }

    /// When the present visit began. None during a site's first.
    pub fn visit_began(&self) -> Option<DateTime> {
        self.visit.began
    }

    pub(super) fn is_of_this_visit(&self, stamp: Stamp) -> bool {
        stamp >= self.visit.stamp
    }

    /// The meter that `route` leads to.
    pub fn row_at(&self, route: Route) -> Option<&Row> {
        let key = match route {
            Route::Mbus(address) => self.key_at(address),
            Route::Modbus(_, unit) => self.key_of_unit(unit),
        };
        self.row(key?)
    }

    /// The one meter that the list has at `address`. None if it has several there.
    pub fn key_at(&self, address: Address) -> Option<RowKey> {
        let mut there = self.rows.iter().filter(|row| is_at(row, address));
        let first = there.next()?;
        if there.next().is_some() {
            return None;
        }
        Some(first.key)
    }

    /// The wired meters that have answered with `id`, and are not known to have gone.
    pub(crate) fn meters_with_id(&self, id: u32) -> impl Iterator<Item = &Row> {
        self.rows_named(LookupName::Id(id)).filter(|row| row.seen_identity().is_some() && !row.is_gone)
    }

    /// Whether it is one of several meters that were read one by one at address 0 or 254.
    pub(crate) fn is_one_of_several_read_alone(&self, key: RowKey) -> bool {
        let is_another = |row: &Row| row.key != key && row.was_visited_alone;
        self.row(key).is_some_and(|row| row.was_visited_alone) && self.rows.iter().any(is_another)
    }

    /// Of the devices that have had `unit`, the one that has it now, or else the one that had it last.
    pub fn key_of_unit(&self, unit: u8) -> Option<RowKey> {
        latest(self.rows_named(LookupName::Unit(unit))).map(|row| row.key)
    }

    /// A free primary address for each meter of this visit that has none of its own, while any are left.
    pub fn address_plan(&self) -> Vec<(RowKey, u8)> {
        self.free_addresses_for(self.found_in_this_visit())
    }

    /// As [`Self::address_plan`], but a meter that is planned elsewhere is left to get that address, and one that is
    /// where it is planned stays.
    pub(crate) fn addresses_beside_plan(&self) -> Vec<(RowKey, u8)> {
        let mut found = self.found_in_this_visit();
        found.retain(|row| row.unmet_planned_address().is_none());
        found.sort_by_key(|row| row.planned_address().is_none());
        self.free_addresses_for(found)
    }

    fn found_in_this_visit(&self) -> Vec<&Row> {
        let wired = self.rows.iter().filter(|row| row.protocol == Protocol::Mbus);
        wired.filter(|row| !row.is_missing() && self.is_of_this_visit(row.stamps.seen)).collect()
    }

    fn free_addresses_for(&self, found: Vec<&Row>) -> Vec<(RowKey, u8)> {
        let wired = self.rows.iter().filter(|row| row.protocol == Protocol::Mbus);
        let taken: HashSet<u8> =
            wired.flat_map(|row| [row.address, row.planned_address()]).flatten().collect();
        let mut free = (1..=LAST_PRIMARY).filter(|address| !taken.contains(address));

        // The first meter at each address keeps it. New meters come at address 0, so none keeps that.
        let mut kept = HashSet::from([0]);
        let mut plan = Vec::new();
        for row in found {
            let keeps_its_address = kept.insert(row.address.unwrap_or(0));
            let can_be_selected = row.identity.is_some() && !row.unresolved;
            if keeps_its_address || !can_be_selected {
                continue;
            }
            let Some(address) = free.next() else { break };
            plan.push((row.key, address));
        }
        plan
    }

    /// After a change of the row's [`LookupName`], call [`Self::reindex`].
    pub(super) fn row_mut(&mut self, key: RowKey) -> Option<&mut Row> {
        self.rows.get_mut(*self.by_key.get(&key)?)
    }

    pub(super) fn rows_named(&self, name: LookupName) -> impl Iterator<Item = &Row> {
        self.by_name.get(&name).into_iter().flatten().filter_map(|&key| self.row(key))
    }

    /// The row of the same meter as `wanted`, or else one that may be it.
    pub(super) fn find(&self, wanted: &Row) -> Option<&Row> {
        let same = latest(self.rows_named(wanted.lookup_name()).filter(|row| row.is_same_meter(wanted)));
        same.or_else(|| self.rows_named(wanted.lookup_name()).find(|row| row.may_be(wanted)))
    }

    /// Appends a meter that is new to the list. Call [`Self::update_derived`] after the last.
    pub(super) fn add(&mut self, mut row: Row) -> Result<RowKey, String> {
        if self.rows.len() >= MOST_METERS {
            return Err(format!("A site holds up to {MOST_METERS} meters. Start another site for more."));
        }
        row.key = self.free_key(row.lookup_name());
        row.stamps.listed = self.clock;
        Ok(self.append(row))
    }

    pub(super) fn make_room(&mut self, rows: usize) {
        self.rows.reserve_exact(rows.min(MOST_METERS));
    }

    /// Appends `row` whatever the limit, under its own key if that is free.
    pub(super) fn append(&mut self, mut row: Row) -> RowKey {
        if self.by_key.contains_key(&row.key) {
            row.key = self.free_key(row.lookup_name());
        }
        let key = row.key;
        self.by_key.insert(key, self.rows.len());
        self.by_name.entry(row.lookup_name()).or_default().push(key);
        self.rows.push(row);
        key
    }

    fn free_key(&self, name: LookupName) -> RowKey {
        let namesakes = self.by_name.get(&name).map_or(0, Vec::len);
        RowKey::candidates(name)
            .skip(namesakes)
            .find(|key| !self.by_key.contains_key(key))
            .unwrap_or_default()
    }

    pub(super) fn set_rows(&mut self, rows: Vec<Row>) {
        self.rows.clear();
        self.by_key.clear();
        self.by_name.clear();
        self.rows.reserve(rows.len());
        for row in rows {
            self.append(row);
        }
        self.update_derived();
    }

    /// Lets `change` alter, remove or reorder any row.
    pub(super) fn change_rows(&mut self, change: impl FnOnce(&mut Vec<Row>)) {
        let mut rows = std::mem::take(&mut self.rows);
        change(&mut rows);
        self.set_rows(rows);
    }

    pub(super) fn reindex(&mut self) {
        self.change_rows(|_| {});
    }

    /// Brings up to date what depends on several rows: who shares an address, and whether any meter is expected.
    pub(super) fn update_derived(&mut self) {
        let visit = self.visit.stamp;
        let bus_address = |row: &Row| Some((row.primary()?, row.gateway.clone()));
        let is_on_bus_now = |row: &Row| row.stamps.seen >= visit && !row.was_visited_alone;

        let mut counts: HashMap<_, MetersAtAddress> = HashMap::new();
        for row in &self.rows {
            let Some(address) = bus_address(row) else { continue };
            let count = counts.entry(address).or_default();
            count.listed += 1;
            count.on_bus_now += usize::from(is_on_bus_now(row));
        }

        for row in &mut self.rows {
            let count =
                bus_address(row).and_then(|address| counts.get(&address).copied()).unwrap_or_default();
            row.sharing = AddressSharing {
                is_possible: count.listed > 1,
                is_seen: count.on_bus_now > 1 && is_on_bus_now(row),
            };
        }
        self.expects_any = self.rows.iter().any(|row| row.expected);
    }
}

/// The one that is there now, or else the one that was there last.
fn latest<'a>(rows: impl Iterator<Item = &'a Row>) -> Option<&'a Row> {
    rows.min_by_key(|row| (row.is_gone, std::cmp::Reverse(row.stamps.seen)))
}

/// How many meters have one primary address.
#[derive(Clone, Copy, Default)]
struct MetersAtAddress {
    listed: usize,
    /// Those that were seen on a bus in this visit.
    on_bus_now: usize,
}

fn is_at(row: &Row, address: Address) -> bool {
    match address {
        Address::Primary(primary) => row.primary() == Some(primary),
        Address::Secondary(mask) => {
            let Some(own) = row.identity else { return false };
            // The identity of a meter that is only planned may have wildcards itself.
            mask.selects(own) || (row.is_unseen() && own.selects(mask))
        }
    }
}
