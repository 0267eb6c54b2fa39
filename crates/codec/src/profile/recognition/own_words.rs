//! What a device calls itself, by function 43/14 (device identification) or 17 (server ID).

use crate::{
    modbus::Adu,
    profile::{definition::Profile, entry::Entry, entry::Origin, library::Library},
};
use std::sync::Arc;

const VENDOR: &str = "Vendor";
const SERVER_ID: &str = "Server ID";
/// The objects that name the device, in the order in which people say them.
const NAMING: [&str; 5] = [VENDOR, "Product name", "Model name", "Product code", SERVER_ID];
/// A shorter model name, such as "B23", says nothing without its maker.
const SHORTEST_LONE_MODEL: usize = 5;
const MOST_WORDS_IN_A_MODEL: usize = 3;

#[derive(Clone, Debug, Default)]
pub(super) struct OwnWords {
    /// In the order of [`NAMING`].
    texts: [String; 5],
    profile: Option<Arc<Profile>>,
}

/// Each naming text with its place in [`NAMING`].
fn texts_in(reply: &Adu) -> Vec<(usize, String)> {
    let mut objects = reply.objects();
    if let [0x11, _, data @ ..] = reply.pdu() {
        // Its layout is the maker's own: text stands among binary IDs and the run indicator.
        let runs = data.split(|byte| !(b' '..=b'~').contains(byte)).filter(|run| run.len() >= 3);
        objects.push((SERVER_ID.into(), runs.map(String::from_utf8_lossy).collect::<Vec<_>>().join(" ")));
    }
    let placed = |(name, text): (String, String)| {
        Some((NAMING.iter().position(|known| *known == name)?, text.trim_matches([' ', '·']).to_owned()))
    };
    objects.into_iter().filter_map(placed).collect()
}

/// "SDM-630" and "sdm630" are one name.
fn folded(text: &str) -> String {
    text.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}

impl OwnWords {
    /// Whether `reply` has told anything new.
    pub fn observe(&mut self, reply: &Adu, library: &Library) -> bool {
        if self.profile.is_some() {
            return false;
        }
        let before = self.texts.clone();
        for (place, text) in texts_in(reply) {
            self.texts.get_mut(place).into_iter().for_each(|own| own.clone_from(&text));
        }
        let entries =
            library.catalogue().filter(|entry| entry.speaks_modbus() && entry.origin != Origin::Link);
        let named: Vec<_> = entries.filter_map(|entry| Some((entry, self.model_of(entry)?))).collect();
        // An own profile comes first and wins. Among built-in ones, the words must fit just one.
        let chosen = named.first().filter(|(entry, _)| entry.origin == Origin::Own || named.len() == 1);
        self.profile = chosen.and_then(|(entry, model)| {
            Some(library.get(&entry.id)?.named(format!("{} {model}", entry.maker).trim_start()))
        });
        self.texts != before
    }

    /// The model that the texts name in whole words: a "DTSU666-H" is no "DTSU666".
    fn model_of<'a>(&self, entry: &'a Entry) -> Option<&'a str> {
        let words: Vec<String> =
            self.texts.iter().flat_map(|text| text.split([' ', ',', ';', '·'])).map(folded).collect();
        let says = |name: &str| {
            let name = folded(name);
            let is_run = |length| words.windows(length).any(|run| run.concat() == name);
            !name.is_empty() && (1..=MOST_WORDS_IN_A_MODEL).any(is_run)
        };
        let names_maker =
            says(&entry.maker) || entry.maker.split(' ').any(|word| word.len() > 3 && says(word));
        let names_a_vendor = self.texts.first().is_some_and(|vendor| !vendor.is_empty());
        let is_said = |name: &str| {
            name.contains(|c: char| c.is_ascii_digit())
                && (names_maker || !names_a_vendor && folded(name).len() >= SHORTEST_LONE_MODEL)
                && says(name)
        };
        // "iEM3155 (A9MEM3155)" is known by either name.
        let model = entry
            .models
            .iter()
            .find(|model| model.split(['(', ')']).any(|name| folded(name).len() > 2 && is_said(name)))?;
        model.split(" (").next()
    }

    pub fn differ_from(&self, reply: &Adu) -> bool {
        let differs = |(place, text): &(usize, String)| {
            self.texts.get(*place).is_some_and(|own| !own.is_empty() && own != text)
        };
        texts_in(reply).iter().any(differs)
    }

    pub fn profile(&self) -> Option<&Arc<Profile>> {
        self.profile.as_ref()
    }

    pub fn sentence(&self) -> Option<String> {
        let mut said: Vec<&str> =
            self.texts.iter().map(String::as_str).filter(|text| !text.is_empty()).collect();
        said.dedup();
        (!said.is_empty()).then(|| said.join(" "))
    }
}
