//! A site in the browser's storage: a head and a record for each meter, so that saving one leaves the others alone.

use super::{
    list::MeterList,
    row::{Row, RowKey},
    stored::{FORMAT, Head, Version},
};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;

#[derive(Serialize, Deserialize)]
struct HeadRecord {
    #[serde(flatten)]
    head: Head,
    /// Another with each save, so that the head alone shows whether another tab has saved.
    revision: (u32, u64),
}

/// What one tab and the storage last agreed on.
#[derive(Debug, Default)]
pub struct Saved {
    head: Option<(Head, String)>,
    meters: HashMap<RowKey, (Row, String)>,
    /// The stored head is a whole list of format 1 or 2. Any meter records beside it are left-overs.
    is_earlier_format: bool,
    saves: u64,
}

/// What to write, in one transaction.
#[derive(Debug, Default)]
pub struct Changes {
    /// None removes the site.
    head: Option<(Head, String)>,
    /// All meter records are removed first.
    pub starts_anew: bool,
    written: Vec<(Row, String)>,
    pub removed: Vec<RowKey>,
}

impl Changes {
    pub fn head(&self) -> Option<&str> {
        self.head.as_ref().map(|(_, text)| text.as_str())
    }

    pub fn meters(&self) -> impl Iterator<Item = (RowKey, &str)> {
        self.written.iter().map(|(row, text)| (row.key, text.as_str()))
    }
}

impl Saved {
    /// Whether the stored `head` is the one that this tab knows, so that no meter record need be read.
    pub(crate) fn knows(&self, head: Option<&str>) -> bool {
        self.head.as_ref().map(|(_, text)| text.as_str()) == head
    }

    /// The list as it was agreed on.
    pub(crate) fn list(&self) -> MeterList {
        let head = self.head.as_ref().map(|(head, _)| head.clone()).unwrap_or_default();
        let mut rows: Vec<Row> = self.meters.values().map(|(row, _)| row.clone()).collect();
        rows.sort_by_key(|row| (row.stamps.listed, row.key));
        MeterList::of_parts(head, rows)
    }

    /// Takes note of what is stored now. After an error nothing has changed.
    pub(crate) fn load(&mut self, head: Option<&str>, meters: &[String]) -> Result<(), String> {
        let damaged = |error| format!("A saved site could not be read: {error}.");
        let Some(text) = head else {
            *self = Self { saves: self.saves, ..Self::default() };
            return Ok(());
        };
        if serde_json::from_str::<Version>(text).map_err(damaged)?.format != FORMAT {
            let mut list = MeterList::from_json(text)?;
            list.number_rows();
            self.head = Some((list.head(), text.into()));
            self.meters = list.rows().iter().map(|row| (row.key, (row.clone(), String::new()))).collect();
            self.is_earlier_format = true;
            return Ok(());
        }
        let record: HeadRecord = serde_json::from_str(text).map_err(damaged)?;
        let known: HashMap<&str, &Row> =
            self.meters.values().map(|(row, text)| (text.as_str(), row)).collect();
        let mut loaded = HashMap::with_capacity(meters.len());
        for text in meters {
            let row = match known.get(text.as_str()) {
                Some(&row) => row.clone(),
                None => serde_json::from_str(text).map_err(damaged)?,
            };
            loaded.insert(row.key, (row, text.clone()));
        }
        self.head = Some((record.head, text.into()));
        self.meters = loaded;
        self.is_earlier_format = false;
        Ok(())
    }

    fn has(&self, row: &Row) -> bool {
        self.meters.get(&row.key).is_some_and(|(saved, _)| saved == row)
    }

    /// Whether `list` has changes that are not saved.
    pub(crate) fn is_behind(&self, list: &MeterList) -> bool {
        let Some((head, _)) = &self.head else { return !list.is_blank() };
        let has_same_rows =
            self.meters.len() == list.rows().len() && list.rows().iter().all(|row| self.has(row));
        !has_same_rows || *head != list.head()
    }

    /// None if `list` is saved as it is. A site with nothing in it is not kept.
    pub(crate) fn changes(&mut self, list: &MeterList, tab: u32) -> Option<Changes> {
        if !self.is_behind(list) && !self.is_earlier_format {
            return None;
        }
        if list.is_blank() {
            return Some(Changes { starts_anew: true, ..Changes::default() });
        }
        self.saves += 1;
        let record = HeadRecord { head: list.head(), revision: (tab, self.saves) };
        let text = serde_json::to_string(&record).ok()?;
        let starts_anew = self.is_earlier_format || self.head.is_none();
        let changed = list.rows().iter().filter(|row| starts_anew || !self.has(row));
        Some(Changes {
            head: Some((record.head, text)),
            starts_anew,
            written: changed
                .filter_map(|row| Some((row.clone(), serde_json::to_string(row).ok()?)))
                .collect(),
            removed: self.meters.keys().copied().filter(|&key| list.row(key).is_none()).collect(),
        })
    }

    /// Call it once `changes` are safely stored.
    pub(crate) fn confirm(&mut self, changes: Changes) {
        if changes.starts_anew {
            self.meters.clear();
        }
        for key in changes.removed {
            self.meters.remove(&key);
        }
        self.meters.extend(changes.written.into_iter().map(|(row, text)| (row.key, (row, text))));
        self.head = changes.head;
        self.is_earlier_format = false;
    }
}
