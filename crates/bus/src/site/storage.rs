//! A site in the browser's storage: a head and a record for each meter, so that saving one leaves the others alone.

use super::{
    json::{FORMAT, FormatVersion, SiteHead},
    list::MeterList,
    row::Row,
    row_key::RowKey,
};
use serde::{Deserialize, Serialize};
use std::{collections::HashMap, sync::OnceLock};

#[derive(Serialize, Deserialize)]
struct HeadRecord {
    #[serde(flatten)]
    head: SiteHead,
    /// The tab that saved it and that tab's count of saves, so that the head alone shows whether another tab has
    /// saved.
    revision: (u32, u64),
}

/// A value, and the text under which it is stored.
#[derive(Debug)]
struct Stored<T> {
    value: T,
    text: String,
}

/// A meter's record. Its text is written when it is first asked for, so that a long save can be done in slices.
#[derive(Debug)]
struct StoredRow {
    value: Row,
    text: OnceLock<String>,
}

impl StoredRow {
    fn new(row: &Row) -> Self {
        Self { value: row.clone(), text: OnceLock::new() }
    }

    fn text(&self) -> &str {
        self.text.get_or_init(|| serde_json::to_string(&self.value).unwrap_or_default())
    }
}

/// A site as this tab last read it from the storage, or wrote it there.
#[derive(Debug, Default)]
pub(crate) struct StoredSite {
    head: Option<Stored<SiteHead>>,
    meters: HashMap<RowKey, StoredRow>,
    /// The stored head is a whole list of format 1 or 2. Any meter records beside it are left-overs.
    is_earlier_format: bool,
    saves: u64,
}

/// What to write to the storage, in one transaction.
#[derive(Debug, Default)]
pub struct StorageChanges {
    head: Option<Stored<SiteHead>>,
    /// All meter records are removed first.
    pub clears_meters: bool,
    written: Vec<StoredRow>,
    /// The meters whose records are to be removed.
    pub removed: Vec<RowKey>,
}

impl StorageChanges {
    /// The site's new head record. None removes the site.
    pub fn head(&self) -> Option<&str> {
        self.head.as_ref().map(|head| head.text.as_str())
    }

    /// The new record of each meter that has changed.
    pub fn meters(&self) -> impl Iterator<Item = (RowKey, &str)> {
        self.written.iter().map(|row| (row.value.key, row.text()))
    }

    /// The record at `index` in [`Self::meters`], without the work of writing those before it.
    pub fn meter(&self, index: usize) -> Option<(RowKey, &str)> {
        self.written.get(index).map(|row| (row.value.key, row.text()))
    }
}

impl StoredSite {
    /// Whether the stored `head` is the one that this tab knows, so that no meter record need be read.
    pub fn knows(&self, head: Option<&str>) -> bool {
        self.head.as_ref().map(|known| known.text.as_str()) == head
    }

    /// The list that is stored.
    pub fn list(&self) -> MeterList {
        let head = self.head.as_ref().map(|head| head.value.clone()).unwrap_or_default();
        let mut rows: Vec<Row> = self.meters.values().map(|row| row.value.clone()).collect();
        rows.sort_by_key(|row| (row.stamps.listed, row.key));
        MeterList::from_parts(head, rows)
    }

    /// Takes note of what is stored now. After an error nothing has changed.
    pub fn load(&mut self, head: Option<&str>, meters: &[String]) -> Result<(), String> {
        let Some(head) = head else {
            *self = Self { saves: self.saves, ..Self::default() };
            return Ok(());
        };
        let version: FormatVersion = serde_json::from_str(head).map_err(damaged_message)?;
        if version.format != FORMAT {
            return self.load_whole_list(head);
        }

        let record: HeadRecord = serde_json::from_str(head).map_err(damaged_message)?;
        self.meters = self.parse_meters(meters)?;
        self.head = Some(Stored { value: record.head, text: head.into() });
        self.is_earlier_format = false;
        Ok(())
    }

    /// Formats 1 and 2 have the whole list where the head is. A later format is refused.
    fn load_whole_list(&mut self, text: &str) -> Result<(), String> {
        let mut list = MeterList::from_json(text)?;
        list.stamp_row_order();

        let without_record = |row: &Row| StoredRow { value: row.clone(), text: String::new().into() };
        self.head = Some(Stored { value: list.head(), text: text.into() });
        self.meters = list.rows().iter().map(|row| (row.key, without_record(row))).collect();
        self.is_earlier_format = true;
        Ok(())
    }

    /// A record whose text has not changed is not parsed again.
    fn parse_meters(&self, records: &[String]) -> Result<HashMap<RowKey, StoredRow>, String> {
        let known: HashMap<&str, &Row> = self.meters.values().map(|row| (row.text(), &row.value)).collect();
        let mut parsed = HashMap::with_capacity(records.len());
        for text in records {
            let row = match known.get(text.as_str()) {
                Some(&row) => row.clone(),
                None => serde_json::from_str(text).map_err(damaged_message)?,
            };
            parsed.insert(row.key, StoredRow { value: row, text: text.clone().into() });
        }
        Ok(parsed)
    }

    fn has(&self, row: &Row) -> bool {
        self.meters.get(&row.key).is_some_and(|stored| stored.value == *row)
    }

    fn differs_from(&self, list: &MeterList) -> bool {
        let Some(head) = &self.head else { return !list.is_blank() };
        let has_same_rows =
            self.meters.len() == list.rows().len() && list.rows().iter().all(|row| self.has(row));
        !has_same_rows || head.value != list.head()
    }

    /// None if `list` is saved as it is. A site with nothing in it is not kept.
    pub fn changes(&mut self, list: &MeterList, tab: u32) -> Option<StorageChanges> {
        if !self.differs_from(list) && !self.is_earlier_format {
            return None;
        }
        if list.is_blank() {
            return Some(StorageChanges { clears_meters: true, ..StorageChanges::default() });
        }

        self.saves += 1;
        let record = HeadRecord { head: list.head(), revision: (tab, self.saves) };
        let text = serde_json::to_string(&record).ok()?;
        let head = Some(Stored { value: record.head, text });

        let clears_meters = self.is_earlier_format || self.head.is_none();
        let changed = list.rows().iter().filter(|row| clears_meters || !self.has(row));
        let written = changed.map(StoredRow::new).collect();
        let removed = self.meters.keys().copied().filter(|&key| list.row(key).is_none()).collect();
        Some(StorageChanges { head, clears_meters, written, removed })
    }

    /// Call it once `changes` are safely stored.
    pub fn confirm(&mut self, changes: StorageChanges) {
        if changes.clears_meters {
            self.meters.clear();
        }
        for key in changes.removed {
            self.meters.remove(&key);
        }
        for row in changes.written {
            self.meters.insert(row.value.key, row);
        }
        self.head = changes.head;
        self.is_earlier_format = false;
    }
}

fn damaged_message(error: serde_json::Error) -> String {
    format!("A saved site could not be read: {error}.")
}
