//! The sites of this browser. Each is stored under a key of its own, so that saving one does not touch the others.

use crate::browser::{Kept, Mirror, Storage, clock, tab};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::site::MeterList;
use std::collections::BTreeMap;

/// Where the only list stood before there were sites.
const FIRST: &str = "site";
const OTHERS: &str = "site/";
/// The key of the site that was opened last: in this tab, or else in any.
const LAST_OPENED: &str = "open-site";

impl Kept for MeterList {
    const NAME: &str = "meter list";

    fn parse(text: &str) -> Option<Self> {
        Self::from_json(text).ok()
    }

    /// A site with nothing in it is not kept.
    fn write(&self) -> String {
        if *self == Self::default() { String::new() } else { self.to_json() }
    }

    fn merge(base: &Self, mine: &Self, theirs: &Self) -> Self {
        Self::merge(base, mine, theirs)
    }
}

#[derive(Clone, Copy)]
pub struct Sites {
    storage: Storage,
    /// The open site's list.
    list: RwSignal<MeterList>,
    open: RwSignal<String>,
    /// Where each site's list is while another is open.
    resting: RwSignal<BTreeMap<String, RwSignal<MeterList>>>,
    /// A site outlives the screen that added it.
    owner: StoredValue<Owner>,
}

impl Sites {
    pub(super) fn new(storage: Storage, list: RwSignal<MeterList>) -> Self {
        let (open, owner) = (RwSignal::new(FIRST.into()), StoredValue::new(Owner::new()));
        let sites = Self { storage, list, open, resting: RwSignal::default(), owner };
        sites.follow(FIRST);
        let of_this_tab = tab::take(LAST_OPENED);
        spawn_local(async move {
            sites.follow_stored().await;
            let of_any_tab = storage.load(LAST_OPENED).await.pop().map(|(_, key)| key);
            sites.switch_to(&of_this_tab.or(of_any_tab).unwrap_or(FIRST.into()));
        });
        storage.on_news(OTHERS.into(), move || spawn_local(sites.follow_stored()));
        storage.on_cleared(move || sites.switch_to(FIRST));
        sites
    }

    async fn follow_stored(self) {
        self.storage.keys(OTHERS).await.iter().for_each(|key| self.follow(key));
    }

    /// Loads a site, and from then on saves it and takes over what other tabs do to it.
    fn follow(self, key: &str) {
        if self.resting.read_untracked().contains_key(key) {
            return;
        }
        self.owner.get_value().with(|| {
            let (resting, own) = (RwSignal::default(), StoredValue::new(key.to_owned()));
            let is_open = Memo::new(move |_| *self.open.read() == *own.read_value());
            let place = move || if is_open.get() { self.list } else { resting };
            self.resting.write().insert(key.into(), resting);
            let set = Callback::new(move |merged| untrack(place).set(merged));
            Mirror::new(self.storage, key, Signal::derive(move || place().get()), set);
        });
    }

    pub fn list_of(self, key: &str) -> Option<RwSignal<MeterList>> {
        if *self.open.read() == key { Some(self.list) } else { self.resting.read().get(key).copied() }
    }

    /// The key and the name of each site, oldest first.
    pub fn names(self) -> Vec<(String, String)> {
        let named = |key: &String| {
            let list = self.list_of(key)?.read();
            let name = if list.name.is_empty() { "Unnamed site" } else { &list.name };
            (*self.open.read() == *key || *list != MeterList::default()).then(|| (key.clone(), name.into()))
        };
        self.resting.read().keys().filter_map(named).collect()
    }

    pub fn open_key(self) -> String {
        self.open.get()
    }

    pub fn open(self, key: &str) {
        self.switch_to(key);
        self.storage.save(LAST_OPENED, key);
    }

    fn switch_to(self, key: &str) {
        let [from, to] = [self.open.get_untracked().as_str(), key]
            .map(|key| self.resting.read_untracked().get(key).copied());
        if let Some((from, to)) = from.zip(to).filter(|(from, to)| from != to) {
            let next = std::mem::take(&mut *to.write());
            from.set(std::mem::replace(&mut *self.list.write(), next));
            self.open.set(key.into());
        }
        tab::keep(LAST_OPENED, &self.open.read_untracked());
    }

    /// Opens `list` as a new site.
    pub fn add(self, list: MeterList) {
        let key = format!("{OTHERS}{}", clock::unix_millis());
        self.follow(&key);
        self.open(&key);
        self.list.set(list);
    }

    /// Removes the open site, and opens another if there is one.
    pub fn remove(self) {
        self.list.set(MeterList::default());
        let removed = self.open.get_untracked();
        let other = untrack(|| self.names()).into_iter().map(|(key, _)| key).rfind(|key| *key != removed);
        self.open(other.as_deref().unwrap_or(FIRST));
    }
}
