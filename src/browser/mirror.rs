//! A value that is kept in storage, and that several tabs may change at once.

use super::{storage::Storage, timer};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use std::collections::HashSet;

pub trait Kept: Clone + Default + PartialEq + Send + Sync + 'static {
    /// What to call it in a message.
    const NAME: &str;

    fn parse(text: &str) -> Option<Self>;
    fn write(&self) -> String;
    /// This tab's and another's changes since `base`, together.
    fn merge(base: &Self, mine: &Self, theirs: &Self) -> Self;
}

/// My items, less those that they removed, and then those that they added. `name` tells items apart.
pub fn merge_lists<T: Clone>(base: &[T], mine: &[T], theirs: &[T], name: fn(&T) -> &str) -> Vec<T> {
    let [in_base, in_mine, in_theirs] =
        [base, mine, theirs].map(|list| list.iter().map(name).collect::<HashSet<_>>());
    let kept = mine.iter().filter(|item| in_theirs.contains(name(item)) || !in_base.contains(name(item)));
    let added = theirs.iter().filter(|item| !in_base.contains(name(item)) && !in_mine.contains(name(item)));
    kept.chain(added).cloned().collect()
}

/// What this tab and the storage last agreed on.
#[derive(Clone, Default)]
struct Agreed<T> {
    value: T,
    text: Option<String>,
}

#[derive(Clone, Copy, PartialEq)]
enum State {
    Idle,
    Saving,
    /// It has changed again since the saving began.
    Outrun,
}

pub struct Mirror<T: Kept> {
    storage: Storage,
    key: StoredValue<String>,
    value: Signal<T>,
    set: Callback<T>,
    agreed: StoredValue<Agreed<T>>,
    state: StoredValue<State>,
    pub is_loaded: RwSignal<bool>,
}

impl<T: Kept> Copy for Mirror<T> {}

impl<T: Kept> Clone for Mirror<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T: Kept> Mirror<T> {
    /// Loads `key` through `set`, and from then on saves each change of `value`.
    pub fn new(storage: Storage, key: &str, value: Signal<T>, set: Callback<T>) -> Self {
        let mirror = Self {
            storage,
            key: StoredValue::new(key.into()),
            value,
            set,
            agreed: StoredValue::default(),
            state: StoredValue::new(State::Idle),
            is_loaded: RwSignal::new(false),
        };
        Effect::new(move || {
            value.with(|_| ());
            mirror.synchronise();
        });
        storage.on_news(key.into(), move || mirror.synchronise());
        storage.on_cleared(move || {
            mirror.agreed.set_value(Agreed::default());
            set.run(T::default());
        });
        _ = use_event_listener(window(), ev::beforeunload, move |event| {
            if mirror.has_unsaved_changes() {
                event.prevent_default();
            }
        });
        mirror
    }

    pub fn has_unsaved_changes(self) -> bool {
        self.value.with_untracked(|value| *value != self.agreed.read_value().value)
    }

    fn synchronise(self) {
        if self.state.get_value() != State::Idle {
            return self.state.set_value(State::Outrun);
        }
        self.state.set_value(State::Outrun);
        spawn_local(async move {
            while self.state.try_get_value() == Some(State::Outrun) {
                self.state.set_value(State::Saving);
                self.exchange().await;
                if self.state.try_get_value() == Some(State::Outrun) {
                    timer::breathe().await;
                }
            }
            self.state.try_set_value(State::Idle);
        });
    }

    /// What cannot be read is left on disk as it is.
    async fn exchange(self) {
        let (mine, base, key) = (self.value.get_untracked(), self.agreed.get_value(), self.key.get_value());
        let is_untouched = mine == base.value;
        let takes_theirs = is_untouched && !self.is_loaded.get_untracked();
        let mut outcome = None;
        let revise = |stored: Option<String>| {
            let value = match stored.as_deref().map_or(Some(T::default()), T::parse) {
                _ if stored == base.text => mine.clone(),
                Some(theirs) if takes_theirs => theirs,
                Some(theirs) => T::merge(&base.value, &mine, &theirs),
                None => return None,
            };
            let written = (!is_untouched).then(|| value.write());
            outcome =
                Some(Agreed { value, text: written.clone().or(stored).filter(|text| !text.is_empty()) });
            written
        };
        let is_saved = self.storage.revise(&key, revise).await;
        if self.state.is_disposed() {
            return;
        }
        match outcome {
            _ if !is_saved => {}
            Some(agreed) => self.adopt(&mine, agreed),
            None => self.storage.trouble.set(Some(format!(
                "The saved {} could not be read. It is left as it is, and changes are not saved, until you clear it under Saved data.",
                T::NAME
            ))),
        }
        if !self.is_loaded.get_untracked() {
            self.is_loaded.set(true);
        }
    }

    /// Takes over what other tabs brought, without losing what the user has changed since `sent`.
    fn adopt(self, sent: &T, mut agreed: Agreed<T>) {
        if agreed.value != *sent {
            let now = self.value.get_untracked();
            let merged =
                if now == *sent { agreed.value.clone() } else { T::merge(sent, &now, &agreed.value) };
            self.set.run(merged.clone());
            // What this tab declines to take over must not count as removed by it.
            if self.value.with_untracked(|value| *value != merged) {
                agreed = Agreed { value: sent.clone(), text: None };
            }
        }
        self.agreed.set_value(agreed);
    }
}
