//! AES-128 keys, matched to meters by ID.

use crate::{csv, hex};
use std::fmt;

#[derive(Clone, PartialEq, Eq)]
pub struct Key {
    /// The meter that the key belongs to. A key with none is tried on every meter.
    pub(crate) id: Option<u32>,
    pub(crate) secret: [u8; 16],
}

impl fmt::Debug for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("Key(..)")
    }
}

impl Key {
    /// Reads 32 hex digits. The message never repeats them.
    pub fn parse(text: &str) -> Result<Self, String> {
        let secret = hex::parse(text).ok().and_then(|bytes| bytes.try_into().ok());
        secret.map(|secret| Self { id: None, secret }).ok_or_else(|| "A key is 32 hex digits.".into())
    }

    /// Reads a key a line, each with or without a meter ID, as CSV or typed. Also says what it could not read.
    pub fn parse_list(text: &str) -> (Vec<Self>, Vec<String>) {
        let (mut keys, mut faults) = (Vec::new(), Vec::new());
        let mut id_column: Option<usize> = None;
        for (index, row) in csv::rows(text).iter().enumerate() {
            let cells: Vec<&str> = match row.as_slice() {
                [only] if Self::parse(only).is_err() => only.splitn(2, [' ', '=', ':']).collect(),
                cells => cells.iter().map(String::as_str).collect(),
            };
            if let Some(key) = cells.iter().find_map(|cell| Self::parse(cell).ok()) {
                let id = match id_column.and_then(|column| cells.get(column)) {
                    Some(cell) => meter_id(cell, 1),
                    None => cells.iter().find_map(|cell| meter_id(cell, 8).or(meter_id(cell, 5))),
                };
                keys.push(Self { id, ..key });
            } else if cells.iter().any(|cell| cell.bytes().filter(u8::is_ascii_digit).count() >= 8)
                && (index > 0 || cells.len() < 3)
            {
                faults.push(format!("Row {} holds no key: a key is 32 hex digits.", index + 1));
            } else if let Some(column) =
                cells.iter().position(|cell| cell.to_ascii_lowercase().ends_with("id"))
            {
                id_column = Some(column);
            }
        }
        if keys.is_empty() && faults.is_empty() && !text.trim().is_empty() {
            faults.push("No key found: a key is 32 hex digits.".into());
        }
        (keys, faults)
    }

    /// The keys of a list as `ID,key` lines, so that lists of different layouts can be joined.
    /// A list with a row that cannot be read stays as it is, to be corrected.
    pub fn tidy_list(text: &str) -> String {
        let line = |key: &Self| {
            format!(
                "{}{}\n",
                key.id.map(|id| format!("{id:08X},")).unwrap_or_default(),
                hex::compact(&key.secret)
            )
        };
        match Self::parse_list(text) {
            (keys, faults) if faults.is_empty() => keys.iter().map(line).collect(),
            _ => text.into(),
        }
    }

    pub(crate) fn suits(&self, id: u32) -> bool {
        self.id.is_none_or(|own| own == id)
    }
}

/// Spreadsheets drop an ID's leading zeros, so it may be shorter than 8 digits.
fn meter_id(cell: &str, shortest: usize) -> Option<u32> {
    (shortest..=8).contains(&cell.len()).then(|| u32::from_str_radix(cell, 16).ok()).flatten()
}
