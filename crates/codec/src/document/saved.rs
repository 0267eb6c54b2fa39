//! A tab's documents as one text, which outlives a reload.

use super::{
    choices::Choices,
    history::{DocumentId, Documents, Held},
    value::{Document, Loss},
};
use crate::{
    Key,
    listing::{Filter, Show},
    share::{capture_without_keys, count_struck, without_keys},
};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const FORMAT: u32 = 1;
/// In characters. A browser keeps about five million for a tab, and the builder needs some of them.
pub const LONGEST_SAVED: usize = 4_000_000;

/// What becomes of the keys in a document's text.
#[derive(Clone, Copy)]
pub enum Keeping<'a> {
    /// The user has asked for keys to be kept.
    WithKeys,
    /// They are struck out, and so are these.
    WithoutKeys(&'a [Key]),
}

#[derive(Deserialize)]
struct Version {
    format: u32,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct Saved {
    format: u32,
    last_id: DocumentId,
    /// The current one first.
    documents: Vec<SavedDocument>,
}

#[derive(Default, Serialize, Deserialize)]
#[serde(default, rename_all = "camelCase")]
struct SavedDocument {
    id: DocumentId,
    text: String,
    origin: String,
    protocol: Option<String>,
    profile: Option<String>,
    linked_profiles: Vec<String>,
    senders_note: String,
    frame: Option<usize>,
    field: Vec<usize>,
    marks: Vec<usize>,
    #[serde(with = "SavedShow")]
    show: Show,
    search: String,
    note: String,
    decrypted: bool,
    lost_key: bool,
    lost_bytes: Option<usize>,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Show", rename_all = "lowercase")]
enum SavedShow {
    All,
    Requests,
    Replies,
    Values,
    Problems,
}

impl Document {
    /// About what it takes in the saved text, where a line break or a quote takes two characters.
    pub fn saved_length(&self) -> usize {
        let length = |text: &str| {
            if text.len() > LONGEST_SAVED {
                return text.len();
            }
            let escaped = |byte: u8| match byte {
                b'\n' | b'\r' | b'\t' | b'"' | b'\\' => 2,
                ..0x20 => 6,
                _ => 1,
            };
            text.bytes().map(escaped).sum()
        };
        length(&self.text) + self.linked_profiles.iter().map(|profile| length(profile)).sum::<usize>()
    }

    pub fn outlives_reload(&self) -> bool {
        self.saved_length() <= LONGEST_SAVED
    }
}

impl Documents {
    /// The IDs of the documents that fit into `room` characters, the current one first.
    pub fn fitting(&self, mut room: usize) -> Vec<DocumentId> {
        let fits =
            |held: &&Held| room.checked_sub(held.document.saved_length()).map(|left| room = left).is_some();
        [&self.current].into_iter().chain(&self.earlier).filter(fits).map(|held| held.id).collect()
    }

    /// Of a document that does not fit into `room` characters, only its size is saved.
    pub fn save(&mut self, keeping: Keeping, room: usize) -> String {
        let fitting = self.fitting(room);
        let saved = |held: &mut Held| {
            if fitting.contains(&held.id) {
                held.saved(keeping)
            } else {
                SavedDocument {
                    id: held.id,
                    lost_bytes: Some(held.document.text.len()),
                    ..Default::default()
                }
            }
        };
        let documents = [&mut self.current].into_iter().chain(&mut self.earlier).map(saved).collect();
        serde_json::to_string(&Saved { format: FORMAT, last_id: self.last_id, documents }).unwrap_or_default()
    }

    pub fn restore(text: &str) -> Result<Self, String> {
        let damaged = || "The capture from before the reload could not be read.".to_owned();
        let Version { format } = serde_json::from_str(text).map_err(|_| damaged())?;
        if format > FORMAT {
            return Err(format!(
                "The capture from before the reload has format {format}, from a newer Meterscope."
            ));
        }
        let saved: Saved = serde_json::from_str(text).map_err(|_| damaged())?;
        let mut all = saved.documents.into_iter().map(SavedDocument::restored);
        let current = all.next().ok_or_else(damaged)?;
        Ok(Self { current, earlier: all.collect(), last_id: saved.last_id })
    }
}

impl Held {
    fn text_without(&mut self, keys: &[Key]) -> Arc<str> {
        let Document { text, protocol, .. } = &self.document;
        self.without_keys.take_if(|(original, _)| !Arc::ptr_eq(original, text));
        let strike = || (text.clone(), capture_without_keys(text, *protocol, keys));
        self.without_keys.get_or_insert_with(strike).1.clone()
    }

    fn saved(&mut self, keeping: Keeping) -> SavedDocument {
        let text = match keeping {
            Keeping::WithKeys => self.document.text.clone(),
            Keeping::WithoutKeys(keys) => self.text_without(keys),
        };
        let typed = |text: &str| match keeping {
            Keeping::WithKeys => text.to_owned(),
            Keeping::WithoutKeys(keys) => without_keys(text, keys),
        };
        let Document { origin, protocol, profile, linked_profiles, senders_note, choices, loss, .. } =
            self.document.clone();
        SavedDocument {
            id: self.id,
            lost_key: count_struck(&text) > count_struck(&self.document.text) || loss == Some(Loss::Key),
            lost_bytes: None,
            text: text.to_string(),
            origin,
            protocol: protocol.map(|protocol| protocol.id().into()),
            profile,
            linked_profiles,
            senders_note,
            frame: choices.frame,
            field: choices.field,
            marks: choices.marks,
            show: choices.filter.show,
            search: typed(&choices.filter.text),
            note: typed(&choices.note),
            decrypted: choices.decrypted,
        }
    }
}

impl SavedDocument {
    fn restored(self) -> Held {
        let choices = Choices {
            frame: self.frame,
            field: self.field,
            marks: self.marks,
            filter: Filter { show: self.show, text: self.search },
            note: self.note,
            decrypted: self.decrypted,
        };
        let document = Document {
            text: self.text.into(),
            origin: self.origin,
            protocol: self.protocol.and_then(|id| id.parse().ok()),
            profile: self.profile,
            linked_profiles: self.linked_profiles,
            senders_note: self.senders_note,
            choices,
            loss: self.lost_bytes.map(|bytes| Loss::Text { bytes }).or(self.lost_key.then_some(Loss::Key)),
        };
        Held { id: self.id, document, without_keys: None }
    }
}
