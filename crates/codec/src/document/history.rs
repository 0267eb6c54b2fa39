//! The documents of one tab. Beginning a new one never destroys the one before.

use super::{
    editing::{Selected, is_replacement},
    value::Document,
};
use crate::{capture::MOST_BYTES, share::Keyless};
use std::sync::Arc;

pub const MOST_DOCUMENTS: usize = 20;
/// Of the text of all documents together.
const MOST_HELD: usize = 3 * MOST_BYTES;

/// By which the browser's history names a document.
pub type DocumentId = u64;

#[derive(Clone, Debug, Default)]
pub(super) struct Held {
    pub id: DocumentId,
    pub document: Document,
    pub keyless: Option<KeylessCopy>,
}

/// It takes long to make, so it is kept while the text and the keys stay the same.
#[derive(Clone, Debug)]
pub(super) struct KeylessCopy {
    pub of_text: Arc<str>,
    pub keys_hash: u64,
    pub keyless: Keyless,
}

#[derive(Clone, Debug, Default)]
pub struct Documents {
    pub(super) current: Held,
    /// The one that was last looked at comes first.
    pub(super) earlier: Vec<Held>,
    pub(super) last_id: DocumentId,
}

impl Documents {
    /// IDs count up from `first_id`, which must be above those that the tab's history still names.
    pub fn new(first_id: DocumentId) -> Self {
        Self { current: Held { id: first_id, ..Held::default() }, earlier: Vec::new(), last_id: first_id }
    }

    pub fn current(&self) -> &Document {
        &self.current.document
    }

    pub fn current_mut(&mut self) -> &mut Document {
        &mut self.current.document
    }

    pub fn current_id(&self) -> DocumentId {
        self.current.id
    }

    /// Those that have a text or have lost one, the one that was last looked at first.
    pub fn earlier(&self) -> impl Iterator<Item = (DocumentId, &Document)> {
        self.earlier
            .iter()
            .filter(|held| !held.document.is_empty() || held.document.loss.is_some())
            .map(|held| (held.id, &held.document))
    }

    /// Makes `document` the current one, under a new ID.
    pub fn begin(&mut self, document: Document) {
        self.last_id += 1;
        self.make_current(Held { id: self.last_id, document, keyless: None });
    }

    /// As [`Self::begin`], but an empty document is filled and keeps its ID.
    pub fn open(&mut self, document: Document) {
        if self.current().is_empty() {
            self.current.document = document;
        } else {
            self.begin(document);
        }
    }

    /// Whether `text` in the box would be another capture, and not an edit of this one.
    pub fn is_replaced_by(&self, text: &str, selected: Selected) -> bool {
        is_replacement(&self.current().text, text, selected)
    }

    /// The earlier document whose text Undo has brought back.
    pub fn earlier_with(&self, text: &str) -> Option<DocumentId> {
        let has_text = |document: &Document| document.text.lines().eq(text.lines());
        self.earlier().find(|(_, document)| !document.is_empty() && has_text(document)).map(|(id, _)| id)
    }

    pub fn edit(&mut self, text: &str) {
        self.current.document.text = text.into();
        self.current.document.loss = None;
    }

    /// False if that document is no longer kept.
    pub fn turn_to(&mut self, id: DocumentId) -> bool {
        if let Some(at) = self.earlier.iter().position(|held| held.id == id) {
            let held = self.earlier.remove(at);
            self.make_current(held);
        }
        self.current.id == id
    }

    /// Takes over the documents of `other`, and makes its current one the current one.
    pub fn adopt(&mut self, other: Self) {
        for held in other.earlier.into_iter().rev().chain([other.current]) {
            self.begin(held.document);
        }
    }

    /// Whether none has a text.
    pub fn is_empty(&self) -> bool {
        self.current().is_empty() && self.earlier().next().is_none()
    }

    pub fn forget_earlier(&mut self, is_kept: impl Fn(DocumentId) -> bool) {
        self.earlier.retain(|held| is_kept(held.id));
    }

    fn make_current(&mut self, held: Held) {
        let before = std::mem::replace(&mut self.current, held);
        self.earlier.insert(0, before);
        let mut bytes = self.current().text.len();
        let mut texts = 0;
        let mut empties = 0;
        // Empty documents are counted apart, so that they never push out a capture.
        self.earlier.retain(|held| {
            let count = if held.document.is_empty() { &mut empties } else { &mut texts };
            let fits = *count < MOST_DOCUMENTS && bytes + held.document.text.len() <= MOST_HELD;
            if fits {
                *count += 1;
                bytes += held.document.text.len();
            }
            fits
        });
    }
}
