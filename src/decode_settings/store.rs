//! The keys and the profiles together.

use super::{keys::Keys, listeners::Listeners, profiles::Profiles};
use crate::browser::Storage;
use leptos::prelude::*;
use meterscope_codec::Options;
use meterscope_spreadsheets::Decoding;

/// What every screen decodes with. It is provided as a context.
#[derive(Clone, Copy)]
pub struct DecodeSettings {
    /// The user's AES keys.
    pub keys: Keys,
    /// The built-in profiles, and the user's own.
    pub profiles: Profiles,
    listeners: Listeners,
}

impl DecodeSettings {
    /// Starts to load what is stored.
    pub fn new(storage: Storage) -> Self {
        let listeners = Listeners::new();
        Self { keys: Keys::new(storage, listeners), profiles: Profiles::new(storage, listeners), listeners }
    }

    /// Calls `listener` after each change of the keys or the profiles.
    pub fn on_change(self, listener: impl Fn() + 'static) {
        self.listeners.add(listener);
    }

    /// The decoder's options, with these keys and profiles. It subscribes to both.
    pub fn options(self) -> Options {
        let mut options = Options::default();
        options.library = self.profiles.library.get();
        options.keys = self.keys.parsed.read().keys.clone();
        options
    }

    /// What the spreadsheet worker needs to decode with the same options.
    pub fn for_worker(self) -> Decoding {
        let own_profiles = self.profiles.library.read().own().iter().map(|own| own.source().into()).collect();
        Decoding { keys: self.keys.text(), own_profiles }
    }
}
