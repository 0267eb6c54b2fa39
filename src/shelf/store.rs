use super::{keys::Keys, listeners::Listeners, profiles::Profiles};
use crate::browser::Storage;
use leptos::prelude::*;
use meterscope_codec::Options;

#[derive(Clone, Copy)]
pub struct Shelf {
    pub keys: Keys,
    pub profiles: Profiles,
    listeners: Listeners,
}

impl Shelf {
    pub fn new(storage: Storage) -> Self {
        let listeners = Listeners::new();
        Self { keys: Keys::new(storage, listeners), profiles: Profiles::new(storage, listeners), listeners }
    }

    /// Calls `listener` after each change of the keys or the profiles.
    pub fn on_change(self, listener: impl Fn() + 'static) {
        self.listeners.add(listener);
    }

    pub fn options(self) -> Options {
        let mut options = Options::default();
        (options.library, options.keys) = (self.profiles.library.get(), self.keys.parsed.read().0.clone());
        options
    }
}
