//! AES keys. They reach the disk only while the user asks for that.

use super::listeners::Listeners;
use crate::browser::{Kept, Mirror, Storage, merge_lists};
use leptos::prelude::*;
use meterscope_codec::Key;

const LONGEST_LIST: usize = 1 << 20;

/// The keys on disk, a key a line.
#[derive(Clone, Default, PartialEq)]
struct KeptKeys(String);

impl Kept for KeptKeys {
    const NAME: &str = "keys";

    fn parse(text: &str) -> Option<Self> {
        Some(Self(text.into()))
    }

    fn write(&self) -> String {
        self.0.clone()
    }

    fn merge(base: &Self, mine: &Self, theirs: &Self) -> Self {
        let [base, mine, theirs] = [base, mine, theirs].map(|keys| keys.0.lines().collect::<Vec<_>>());
        Self(merge_lists(&base, &mine, &theirs, |line| line).join("\n"))
    }
}

#[derive(Clone, Copy)]
pub struct Keys {
    /// As typed or imported.
    text: RwSignal<String>,
    pub is_kept: RwSignal<bool>,
    /// The keys, and what could not be read.
    pub parsed: Memo<(Vec<Key>, Vec<String>)>,
    listeners: Listeners,
}

impl Keys {
    pub(super) fn new(storage: Storage, listeners: Listeners) -> Self {
        let (text, is_kept) = (RwSignal::new(String::new()), RwSignal::new(false));
        let kept = Signal::derive(move || KeptKeys(if is_kept.get() { text.get() } else { String::new() }));
        let adopt = move |stored: KeptKeys| {
            // Keys that this tab does not keep must not reach the disk because another tab keeps its own.
            if is_kept.get_untracked() || text.read_untracked().trim().is_empty() {
                is_kept.set(!stored.0.is_empty());
                text.set(stored.0);
                listeners.tell();
            }
        };
        Mirror::new(storage, "keys", kept, Callback::new(adopt));
        storage.on_cleared(move || {
            text.set(String::new());
            is_kept.set(false);
        });
        Self { text, is_kept, parsed: Memo::new(move |_| Key::parse_list(&text.read())), listeners }
    }

    pub fn text(self) -> String {
        self.text.get()
    }

    pub fn set(self, text: String) -> Result<(), String> {
        if text.len() > LONGEST_LIST {
            return Err("A key list may be up to 1 MiB.".into());
        }
        self.text.set(text);
        self.listeners.tell();
        Ok(())
    }

    /// Adds `lines`, in place of the line `earlier`.
    pub fn add(self, lines: &str, earlier: Option<&str>) -> Result<(), String> {
        let text = self.text.get_untracked();
        let others = text.lines().filter(|line| Some(*line) != earlier && !line.trim().is_empty());
        self.set(others.chain(lines.lines()).collect::<Vec<_>>().join("\n"))
    }
}
