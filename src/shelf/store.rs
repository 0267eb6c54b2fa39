use super::{keys::Keys, profiles::Profiles};
use crate::browser::Storage;
use leptos::prelude::*;
use meterscope_codec::Options;

#[derive(Clone, Copy)]
pub struct Shelf {
    pub keys: Keys,
    pub profiles: Profiles,
}

impl Shelf {
    pub fn new(storage: Storage) -> Self {
        Self { keys: Keys::new(storage), profiles: Profiles::new(storage) }
    }

    pub fn options(self) -> Options {
        let mut options = Options::default();
        (options.library, options.keys) = (self.profiles.library.get(), self.keys.parsed.read().0.clone());
        options
    }
}
