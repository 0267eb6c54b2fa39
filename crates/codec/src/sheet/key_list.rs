//! Key lists as text, which is how the page keeps them.

use super::{cells, import::Import, meaning::Purpose};
use crate::{Key, keys::Owner};
use std::collections::HashSet;

impl Key {
    /// Reads a key a line, each with or without a meter ID, as CSV or typed. Also says what it could not read.
    /// In place of an ID, `title 4B464D6750AB1234` binds a key to the customer port with that system title.
    pub fn parse_list(text: &str) -> (Vec<Self>, Vec<String>) {
        if text.trim().is_empty() {
            return Default::default();
        }
        // Programs give thousands of such lines one by one, and each is too short to be worth a search for its layout.
        if let Some(key) = Self::parse_with_owner(text).or_else(|| with_other_id(text)) {
            return (vec![key], Vec::new());
        }
        let (items, faults) = match Import::of_text(text, Purpose::Keys) {
            Ok(import) => import.items(),
            Err(why) => return (Vec::new(), vec![why]),
        };
        if items.is_empty() && faults.is_empty() {
            return (Vec::new(), vec!["No key found: a key is 32 hex digits.".into()]);
        }
        let keys = items.into_iter().flat_map(|item| item.keys).collect();
        (keys, faults.into_iter().map(|fault| fault.message).collect())
    }

    /// The keys of a list as `ID,key` lines, so that lists of different layouts can be joined.
    /// A list with a row that cannot be read stays as it is, to be corrected.
    pub fn tidy_list(text: &str) -> String {
        match Self::parse_list(text) {
            (keys, faults) if faults.is_empty() => keys.iter().map(Self::line).collect(),
            _ => text.into(),
        }
    }
}

/// One line of a key after a secondary address, or after an ID that has lost its leading zeros.
fn with_other_id(line: &str) -> Option<Key> {
    let (cell, key) = Key::split_off(line)?;
    if !cell.bytes().all(|digit| digit.is_ascii_hexdigit()) || !cells::is_sure_id(cell) {
        return None;
    }
    Some(Key { owner: Some(Owner::Meter(cells::identity(cell).ok()?.id)), ..key })
}

impl Import {
    /// The key list `text`, with a line for each key of this import that it lacks.
    pub fn add_keys_to(&self, text: &str) -> String {
        let (known, faults) = Key::parse_list(text);
        let mut lines: HashSet<String> = known.iter().map(Key::line).collect();
        let keys = self.items().0.into_iter().flat_map(|item| item.keys);
        let added: String = keys.map(|key| key.line()).filter(|line| lines.insert(line.clone())).collect();
        let mut list: String = known.iter().map(Key::line).collect();
        // What could not be read stays below, to be corrected.
        let unread = Import::of_text(text, Purpose::Keys).map(|old| old.items().1).unwrap_or_default();
        let numbers: HashSet<usize> = unread.iter().map(|fault| fault.row).collect();
        let is_unread = |number| numbers.contains(&number) || known.is_empty() && !faults.is_empty();
        list += &added;
        list.extend(
            (1..)
                .zip(text.lines())
                .filter(|(number, _)| is_unread(*number))
                .flat_map(|(_, line)| [line, "\n"]),
        );
        list
    }
}
