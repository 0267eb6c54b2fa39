//! Keeps the sites in the browser's storage, and takes over what other tabs do to them.
//!
//! A site's head is stored under the site's key, and each of its meters under `meter/<site>|<row>`.

use super::{model::Model, polled::Polled};
use crate::{
    browser::{Batch, Storage, ask_to_persist, tab, timer},
    shelf::Shelf,
};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use meterscope_bus::{
    jobs::{DEMO_SITE, FIRST_SITE},
    site::Changes,
};
use std::{collections::BTreeSet, time::Duration};

/// The key of the site that was opened last: in this tab, or else in any.
const LAST_OPENED: &str = "open-site";
/// A save compares every meter, so a long list is saved less often.
const PAUSE_PER_METER: Duration = Duration::from_micros(50);
const RETRY_AFTER: Duration = Duration::from_secs(5);
/// So many readouts are decoded again before the time is looked at.
const DECODED_AT_ONCE: usize = 50;

#[derive(Default)]
struct Queue {
    /// Sites to bring in step with the storage.
    due: BTreeSet<String>,
    /// Sites with changes of this tab's that are not stored yet.
    unsaved: BTreeSet<String>,
    is_working: bool,
    is_decoding: bool,
    has_failed: bool,
    last_opened: String,
}

#[derive(Clone, Copy)]
pub struct Saver {
    storage: Storage,
    model: Model,
    shelf: Shelf,
    polled: Polled,
    queue: StoredValue<Queue>,
    is_loaded: StoredValue<bool>,
}

fn meters_of(site: &str) -> String {
    format!("meter/{site}|")
}

/// The key of the list from which the site's consumption is counted.
pub fn earlier_list_of(site: &str) -> String {
    format!("earlier/{site}|")
}

fn batch_of(site: &str, changes: &Changes) -> Batch {
    let prefix = meters_of(site);
    let mut batch = Batch::default();
    batch.cleared.extend(changes.starts_anew.then(|| prefix.clone()));
    batch.removed.extend(changes.removed.iter().map(|key| format!("{prefix}{key}")));
    batch.saved.extend(changes.meters().map(|(key, text)| (format!("{prefix}{key}"), text.into())));
    match changes.head() {
        Some(head) => batch.saved.push((site.into(), head.into())),
        None => batch.removed.push(site.into()),
    }
    batch
}

impl Saver {
    pub fn new(storage: Storage, model: Model, shelf: Shelf, polled: Polled) -> Self {
        let saver = Self {
            storage,
            model,
            shelf,
            polled,
            queue: StoredValue::default(),
            is_loaded: StoredValue::default(),
        };
        spawn_local(saver.load(tab::take(LAST_OPENED)));
        storage.on_news(FIRST_SITE.into(), move || spawn_local(saver.look_at_all()));
        storage.on_cleared(move || {
            // The return to the first site is no choice of the user's, and so is not stored.
            saver.queue.write_value().last_opened = FIRST_SITE.into();
            model.console().forget_sites();
        });
        shelf.on_change(move || {
            model.console().decode_again();
            saver.catch_up();
        });
        _ = use_event_listener(window(), ev::beforeunload, move |event| {
            if !saver.queue.read_value().unsaved.is_empty() {
                event.prevent_default();
            }
        });
        saver
    }

    pub fn is_loaded(self) -> bool {
        self.is_loaded.get_value()
    }

    async fn load(self, of_this_tab: Option<String>) {
        self.look_at_all().await;
        timer::when(move || !self.queue.read_value().is_working).await;
        let of_any_tab = self.storage.load(LAST_OPENED).await.pop().map(|(_, key)| key);
        let console = self.model.console();
        // The first is the real site to which a tab returns after the demo.
        for key in [of_any_tab, of_this_tab].into_iter().flatten() {
            if console.with_site(&key, |_| ()).is_some() || key == DEMO_SITE {
                console.open(&key).ok();
            }
        }
        self.polled.migrate().await;
        self.queue.write_value().last_opened = console.open_site();
        self.is_loaded.set_value(true);
        console.decode_again();
        self.follow_open_site();
    }

    /// Also at those that another tab has added or removed.
    async fn look_at_all(self) {
        let stored = self.storage.keys(FIRST_SITE).await;
        let known = self.model.console().sites().into_iter().map(|site| site.key);
        self.queue.write_value().due.extend(stored.into_iter().chain(known));
        self.start();
    }

    pub fn save(self, site: &str) {
        let mut queue = self.queue.write_value();
        queue.due.insert(site.into());
        queue.unsaved.insert(site.into());
        drop(queue);
        self.start();
    }

    pub fn forget_earlier_list(self, site: &str) {
        self.storage.remove(&earlier_list_of(site));
    }

    fn start(self) {
        if std::mem::replace(&mut self.queue.write_value().is_working, true) {
            return;
        }
        spawn_local(async move {
            while !self.queue.read_value().due.is_empty() {
                let meters = self.model.console().list().rows().len();
                if self.is_loaded() {
                    timer::sleep(PAUSE_PER_METER * meters as u32).await;
                }
                let due = std::mem::take(&mut self.queue.write_value().due);
                for site in due {
                    self.exchange(site).await;
                }
            }
            self.queue.write_value().is_working = false;
        });
    }

    /// Reads, joins and writes in one transaction. What cannot be read is left on disk as it is.
    async fn exchange(self, site: String) {
        let console = self.model.console();
        let mut written = None;
        let revise = |head: Option<&str>, meters: Option<&[String]>| {
            if let Some(Err(why)) = meters.map(|meters| console.take_stored(&site, head, meters)) {
                let rest = "It is left as it is, and changes to it are not saved, until you clear it under Saved data.";
                self.storage.trouble.set(Some(format!("A saved meter list could not be read. {why} {rest}")));
                return None;
            }
            written = Some(console.changes(&site));
            Some(batch_of(&site, written.as_ref()?.as_ref()?))
        };
        let is_done = self
            .storage
            .revise_set(&site, &meters_of(&site), |head| console.knows(&site, head), revise)
            .await;
        match written {
            _ if !is_done => self.retry_later(site),
            Some(changes) => self.note_saved(&site, changes),
            None => {}
        }
    }

    fn note_saved(self, site: &str, changes: Option<Changes>) {
        let mut queue = self.queue.write_value();
        if !queue.due.contains(site) {
            queue.unsaved.remove(site);
        }
        let Some(changes) = changes else { return };
        if queue.unsaved.is_empty() && std::mem::take(&mut queue.has_failed) {
            self.storage.trouble.set(None);
        }
        drop(queue);
        self.model.console().confirm_saved(site, changes);
        if site != DEMO_SITE {
            ask_to_persist();
        }
    }

    /// The user may have made room by then.
    fn retry_later(self, site: String) {
        let mut queue = self.queue.write_value();
        if !queue.unsaved.contains(&site) {
            return;
        }
        queue.has_failed = true;
        spawn_local(async move {
            timer::sleep(RETRY_AFTER).await;
            self.queue.write_value().due.insert(site);
            self.start();
        });
    }

    /// Remembers which site is open, and brings its polled values and its readouts up to date.
    pub fn follow_open_site(self) {
        if !self.is_loaded() {
            return;
        }
        let console = self.model.console();
        let site = console.open_site();
        tab::keep(LAST_OPENED, &site);
        let last = std::mem::replace(&mut self.queue.write_value().last_opened, site.clone());
        if last != site && !console.list().is_demo() {
            self.storage.save(LAST_OPENED, &site);
        }
        self.polled.restore(&site);
        self.catch_up();
    }

    fn catch_up(self) {
        let console = self.model.console();
        if console.has_caught_up() || std::mem::replace(&mut self.queue.write_value().is_decoding, true) {
            return;
        }
        spawn_local(async move {
            // Without the user's own profiles, their meters would lose their readings.
            timer::when(move || self.shelf.profiles.is_loaded()).await;
            let mut slices = timer::Slices::start();
            while !console.has_caught_up() {
                console.catch_up(DECODED_AT_ONCE);
                if slices.is_over() {
                    slices.next().await;
                }
            }
            self.queue.write_value().is_decoding = false;
        });
    }
}
