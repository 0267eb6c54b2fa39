//! The list itself: its rows, how they are looked up, and what follows from all of them together.

use super::{
    meter::{MOST_METERS, Site},
    row::{Name, Row, RowKey, State, shortened},
    written::WriteRecord,
};
use meterscope_codec::{
    Protocol,
    mbus::{Address, LAST_PRIMARY},
};
use std::collections::{HashMap, HashSet};

/// The meters of one site, and the writes made there.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct MeterList {
    pub name: String,
    pub technician: String,
    /// The demo bus was used here, so some meters and readings may be simulated ones.
    pub has_used_demo: bool,
    rows: Vec<Row>,
    pub(super) writes: Vec<WriteRecord>,
    by_key: HashMap<RowKey, usize>,
    by_name: HashMap<Name, Vec<RowKey>>,
    expects_any: bool,
}

impl MeterList {
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    pub fn row(&self, key: RowKey) -> Option<&Row> {
        self.rows.get(*self.by_key.get(&key)?)
    }

    pub(crate) fn expects_any(&self) -> bool {
        self.expects_any
    }

    /// Oldest first.
    pub fn writes(&self) -> &[WriteRecord] {
        &self.writes
    }

    /// What needs attention about `row`; empty if nothing does.
    pub fn states(&self, row: &Row) -> Vec<State> {
        [
            (State::Missing, row.is_missing()),
            (State::Unexpected, self.expects_any && !row.expected),
            (State::NotRead, row.fault.is_some() && !row.is_missing()),
            (State::SharedAddress, row.shares_address),
            (State::Unresolved, row.unresolved),
            (State::KeyMissing, row.reception.is_some_and(|heard| heard.key_missing)),
        ]
        .into_iter()
        .filter_map(|(state, holds)| holds.then_some(state))
        .collect()
    }

    /// "12 meters, 2 not found, 1 not read"
    pub fn summary(&self) -> String {
        let states: Vec<State> = self.rows.iter().flat_map(|row| self.states(row)).collect();
        let counted = [State::Missing, State::Unexpected, State::NotRead].into_iter().filter_map(|state| {
            let count = states.iter().filter(|&&other| other == state).count();
            (count > 0).then(|| format!(", {count} {state}"))
        });
        let meters = if self.rows.len() == 1 { "meter" } else { "meters" };
        format!("{} {meters}{}", self.rows.len(), counted.collect::<String>())
    }

    /// The one meter that the list has at `address`.
    pub fn key_at(&self, address: Address) -> Option<RowKey> {
        let mut there = self.rows.iter().filter(|row| match address {
            Address::Primary(primary) => row.primary() == Some(primary),
            Address::Secondary(mask) => {
                row.identity.is_some_and(|own| mask.selects(own) || row.is_missing() && own.selects(mask))
            }
        });
        there.next().filter(|_| there.next().is_none()).map(|row| row.key)
    }

    pub fn key_of_unit(&self, unit: u8) -> Option<RowKey> {
        self.named(Name::Unit(unit)).next().map(|row| row.key)
    }

    /// A free primary address for each found meter that has none of its own, while any are left.
    pub fn address_plan(&self) -> Vec<(RowKey, u8)> {
        let wired = || self.rows.iter().filter(|row| row.protocol == Protocol::Mbus);
        let taken: HashSet<u8> = wired().filter_map(|row| row.address).collect();
        let mut kept = HashSet::from([0]);
        let needy = wired()
            .filter(|row| row.line.is_some() && !kept.insert(row.address.unwrap_or(0)))
            .filter(|row| row.identity.is_some() && !row.unresolved);
        needy.map(|row| row.key).zip((1..=LAST_PRIMARY).filter(|address| !taken.contains(address))).collect()
    }

    /// The M-Bus meters alone.
    pub fn site(&self) -> Site {
        let mut site = Site::default();
        site.meters =
            self.rows.iter().filter(|row| row.protocol == Protocol::Mbus).map(Row::to_meter).collect();
        site
    }

    pub fn set_label(&mut self, key: RowKey, label: &str) {
        if let Some(row) = self.row_mut(key) {
            row.label = shortened(label);
        }
    }

    /// The profile to read this meter with; none leaves that to detection.
    pub fn set_profile(&mut self, key: RowKey, profile: Option<String>) {
        if let Some(row) = self.row_mut(key) {
            row.profile = profile;
        }
    }

    pub fn remove(&mut self, key: RowKey) {
        self.retain(|row| row.key != key);
    }

    /// Removes each row that `keep` does not want.
    pub fn retain(&mut self, keep: impl FnMut(&Row) -> bool) {
        self.rows.retain(keep);
        self.reindex();
    }

    /// Removes all meters and writes. The site keeps its name and technician.
    pub fn clear(&mut self) {
        self.writes.clear();
        self.has_used_demo = false;
        self.set_rows(Vec::new());
    }

    /// After a change of what a row is named by, call [`Self::reindex`].
    pub(super) fn row_mut(&mut self, key: RowKey) -> Option<&mut Row> {
        self.rows.get_mut(*self.by_key.get(&key)?)
    }

    pub(super) fn named(&self, name: Name) -> impl Iterator<Item = &Row> {
        self.by_name.get(&name).into_iter().flatten().filter_map(|&key| self.row(key))
    }

    /// The row of the same meter as `wanted`.
    pub(super) fn find(&self, wanted: &Row) -> Option<&Row> {
        let same = self.named(wanted.name()).find(|row| row.is_unit() || row.identity == wanted.identity);
        same.or_else(|| self.named(wanted.name()).find(|row| row.fits(wanted)))
    }

    /// Appends a meter that is new to the list. Call [`Self::recount`] after the last.
    pub(super) fn add(&mut self, row: Row) -> Result<RowKey, String> {
        if self.rows.len() >= MOST_METERS {
            return Err(format!("A site holds up to {MOST_METERS} meters. Start another site for more."));
        }
        Ok(self.append(Row { key: self.free_key(row.name()), ..row }))
    }

    pub(super) fn make_room(&mut self, rows: usize) {
        self.rows.reserve_exact(rows.min(MOST_METERS));
    }

    /// Appends `row` whatever the limit, under its own key if that is free.
    pub(super) fn append(&mut self, mut row: Row) -> RowKey {
        if self.by_key.contains_key(&row.key) {
            row.key = self.free_key(row.name());
        }
        let key = row.key;
        self.by_key.insert(key, self.rows.len());
        self.by_name.entry(row.name()).or_default().push(key);
        self.rows.push(row);
        key
    }

    fn free_key(&self, name: Name) -> RowKey {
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
        for row in rows {
            self.append(row);
        }
        self.recount();
    }

    pub(super) fn reindex(&mut self) {
        let rows = std::mem::take(&mut self.rows);
        self.set_rows(rows);
    }

    /// Brings up to date what depends on the other rows.
    pub(super) fn recount(&mut self) {
        let mut users: HashMap<u8, usize> = HashMap::new();
        for primary in self.rows.iter().filter_map(Row::primary) {
            *users.entry(primary).or_default() += 1;
        }
        for row in &mut self.rows {
            row.shares_address =
                row.primary().and_then(|own| users.get(&own)).is_some_and(|&count| count > 1);
        }
        self.expects_any = self.rows.iter().any(|row| row.expected);
    }
}
