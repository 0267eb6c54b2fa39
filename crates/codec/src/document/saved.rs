//! A tab's documents as one text, which outlives a reload.

use super::{
    choices::Choices,
    history::{DocumentId, Documents, Held, KeylessCopy},
    value::{Document, Loss},
};
use crate::{
    Key,
    listing::{Filter, Show},
    share::{Keyless, without_keys},
    stored,
};
use serde::{Deserialize, Serialize};
use std::{
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    sync::Arc,
};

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
    /// After a crash, which reading a text may have caused, these and words of their length are struck out.
    Unread(&'a [Key]),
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
    loss: Option<Loss>,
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

    /// Whether a reload would cost a document that is not the current one.
    pub fn would_lose_earlier(&self) -> bool {
        let fitting = self.fitting(LONGEST_SAVED);
        self.earlier.iter().any(|held| !fitting.contains(&held.id))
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
                    origin: held.document.origin.clone(),
                    loss: Some(Loss::Text { bytes: held.document.text.len() }),
                    ..Default::default()
                }
            }
        };
        let documents = [&mut self.current].into_iter().chain(&mut self.earlier).map(saved).collect();
        serde_json::to_string(&Saved { format: FORMAT, last_id: self.last_id, documents }).unwrap_or_default()
    }

    pub fn restore(text: &str) -> Result<Self, String> {
        let saved: Saved = stored::read(text, FORMAT, "The capture")?;
        let mut all = saved.documents.into_iter().map(SavedDocument::restored);
        let current = all.next().unwrap_or_default();
        Ok(Self { current, earlier: all.collect(), last_id: saved.last_id })
    }
}

impl Held {
    fn keyless(&mut self, keys: &[Key]) -> Keyless {
        let Document { text, protocol, .. } = &self.document;
        let keys_hash = BuildHasherDefault::<DefaultHasher>::default().hash_one(keys);
        self.keyless.take_if(|copy| !Arc::ptr_eq(&copy.of_text, text) || copy.keys_hash != keys_hash);
        let copy =
            || KeylessCopy { of_text: text.clone(), keys_hash, keyless: Keyless::of(text, *protocol, keys) };
        self.keyless.get_or_insert_with(copy).keyless.clone()
    }

    fn saved(&mut self, keeping: Keeping) -> SavedDocument {
        let keyless = match keeping {
            Keeping::WithKeys => Keyless::AsItWas,
            Keeping::WithoutKeys(keys) => self.keyless(keys),
            Keeping::Unread(keys) => Keyless::unread(&self.document.text, keys),
        };
        let (text, loss) = match keyless {
            Keyless::AsItWas => (self.document.text.clone(), self.document.loss),
            Keyless::Struck(text) => (text, Some(Loss::Key)),
            Keyless::Blanked(text) => (text, Some(Loss::KeyInFrame)),
            Keyless::FramesOnly(text) => (text, Some(Loss::KeyAndComments)),
        };
        let typed = |text: &str| match keeping {
            Keeping::WithoutKeys(keys) | Keeping::Unread(keys) if !text.is_empty() => {
                without_keys(text, keys)
            }
            _ => text.to_owned(),
        };
        let Document { origin, protocol, profile, linked_profiles, senders_note, choices, .. } =
            self.document.clone();
        SavedDocument {
            id: self.id,
            loss,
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
            loss: self.loss,
        };
        Held { id: self.id, document, keyless: None }
    }
}
