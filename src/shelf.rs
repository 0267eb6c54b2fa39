//! What every screen decodes with: the user's own profiles and keys.

use crate::{
    browser::spawn,
    reactive::{handle, lasting, memo},
    storage::Storage,
    widgets::Notice,
};
use leptos::prelude::*;
use meterscope_codec::{
    Key, Options,
    profile::{Library, Profile},
};

const PROFILES: &str = "profile/";
const KEYS: &str = "keys";
const MOST_PROFILES: usize = 50;

handle!(Shelf(State));

pub struct State {
    pub library: RwSignal<Library>,
    /// As typed or imported: a key a line.
    pub keys: RwSignal<String>,
    pub keeps_keys: RwSignal<bool>,
    parsed_keys: Memo<(Vec<Key>, Vec<String>)>,
    /// Shown on every screen.
    pub notice: RwSignal<Option<Notice>>,
}

impl Shelf {
    pub fn new() -> Self {
        let keys = RwSignal::new(String::new());
        let parsed_keys = memo(move || keys.with(|text| Key::parse_list(text)));
        let shelf = Self(lasting(State {
            library: RwSignal::default(),
            keys,
            keeps_keys: RwSignal::new(false),
            parsed_keys,
            notice: RwSignal::new(None),
        }));
        spawn(shelf.load());
        shelf
    }

    pub fn storage(self) -> Storage {
        Storage(self.notice)
    }

    async fn load(self) {
        for (key, source) in self.storage().load(PROFILES).await {
            match Profile::parse(&source) {
                Ok(profile) => self.library.update(|library| *library = library.clone().with(profile)),
                Err(mistake) => {
                    self.notice.set(Some(Notice::error(format!("The saved {key} is not used. {mistake}"))))
                }
            }
        }
        if let Some((_, keys)) = self.storage().load(KEYS).await.pop() {
            self.keys.set(keys);
            self.keeps_keys.set(true);
        }
    }

    pub fn options(self) -> Options {
        let mut options = Options::default();
        (options.library, options.keys) =
            (self.library.get(), self.parsed_keys.with(|(keys, _)| keys.clone()));
        options
    }

    /// How many keys were read, and what could not be.
    pub fn key_report(self) -> (usize, Vec<String>) {
        self.parsed_keys.with(|(keys, faults)| (keys.len(), faults.clone()))
    }

    /// Keys reach the disk only while the user asks for that.
    pub fn set_keys(self, keys: String, keep: bool) {
        if keep {
            self.storage().save(KEYS, &keys);
        } else if self.keeps_keys.get_untracked() {
            self.storage().remove(KEYS);
        }
        self.keys.set(keys);
        self.keeps_keys.set(keep);
    }

    /// Gives the profile's name.
    pub fn add_profile(self, source: &str) -> Result<String, String> {
        let profile = Profile::parse(source).map_err(|mistake| mistake.to_string())?;
        let (id, name) = (profile.id().to_owned(), profile.name().to_owned());
        let library = self.library.get_untracked().with(profile);
        if library.own().len() > MOST_PROFILES {
            return Err(format!("Up to {MOST_PROFILES} profiles are kept. Remove one first."));
        }
        self.storage().save(&format!("{PROFILES}{id}"), source);
        self.library.set(library);
        Ok(name)
    }

    pub fn remove_profile(self, id: &str) {
        self.storage().remove(&format!("{PROFILES}{id}"));
        self.library.update(|library| *library = library.clone().without(id));
    }
}
