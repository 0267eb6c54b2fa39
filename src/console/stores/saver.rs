//! Keeps the sites in the browser's storage, and takes over what other tabs do to them.
//!
//! A site's head is stored under the site's key, and each of its meters under `meter/<site>|<row>`.

use super::{handle::ConsoleHandle, polled::PolledValues};
use crate::{
    browser::{Batch, Storage, ask_to_persist, tab, timer},
    decode_settings::DecodeSettings,
};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use meterscope_bus::{
    jobs::{DEMO_SITE, FIRST_SITE},
    site::StorageChanges,
};
use std::{collections::BTreeSet, rc::Rc, time::Duration};

/// The key of the site that was opened last: in this tab, or else in any.
const LAST_OPENED: &str = "open-site";
/// A save compares every meter, so a long list is saved less often.
const PAUSE_PER_METER: Duration = Duration::from_micros(50);
const RETRY_AFTER: Duration = Duration::from_secs(5);
/// This many readouts are decoded between two checks of whether the page must get time to draw.
const DECODED_AT_ONCE: usize = 50;

#[derive(Default)]
struct SaveQueue {
    /// Sites to bring in step with the storage.
    due: BTreeSet<String>,
    /// Sites with changes of this tab's that are not stored yet.
    unsaved: BTreeSet<String>,
    /// A task is working off `due`.
    is_working: bool,
    /// A task is decoding readouts again.
    is_decoding: bool,
    /// A save has failed, and the page still shows that.
    has_failed: bool,
    /// The key of the site that was open when that was last checked.
    last_opened: String,
}

/// Saves and loads the sites.
#[derive(Clone, Copy)]
pub struct SiteSaver {
    storage: Storage,
    handle: ConsoleHandle,
    decode_settings: DecodeSettings,
    polled: PolledValues,
    queue: StoredValue<SaveQueue>,
    is_loaded: StoredValue<bool>,
}

/// The start of the storage keys of the site's meters.
fn meter_prefix(site: &str) -> String {
    format!("meter/{site}|")
}

/// The key of the list from which the site's consumption is counted.
pub fn earlier_list_key(site: &str) -> String {
    format!("earlier/{site}|")
}

fn batch_of(site: &str, changes: &Rc<StorageChanges>) -> Batch {
    let prefix = meter_prefix(site);
    let mut batch = Batch::default();
    if changes.clears_meters {
        batch.cleared.push(prefix.clone());
    }
    batch.removed.extend(changes.removed.iter().map(|key| format!("{prefix}{key}")));

    let shared = changes.clone();
    let record = move |index| shared.meter(index).map(|(key, text)| (format!("{prefix}{key}"), text.into()));
    batch.members = Some(Box::new((0..).map_while(record)));

    match changes.head() {
        Some(head) => batch.saved.push((site.into(), head.into())),
        None => batch.removed.push(site.into()),
    }
    batch
}

impl SiteSaver {
    /// Begins to load the sites, and from then on follows other tabs, the keys and the profiles.
    pub fn new(
        storage: Storage,
        handle: ConsoleHandle,
        decode_settings: DecodeSettings,
        polled: PolledValues,
    ) -> Self {
        let saver = Self {
            storage,
            handle,
            decode_settings,
            polled,
            queue: StoredValue::default(),
            is_loaded: StoredValue::default(),
        };
        spawn_local(saver.load(tab::take(LAST_OPENED)));
        storage.on_changed_elsewhere(FIRST_SITE.into(), move || spawn_local(saver.sync_all_sites()));
        storage.on_cleared(move || {
            // The return to the first site is no choice of the user's, and so is not stored.
            saver.queue.write_value().last_opened = FIRST_SITE.into();
            handle.console().forget_sites();
        });
        decode_settings.on_change(move || {
            handle.console().decode_again();
            saver.decode_outdated_readouts();
        });
        // The browser then asks before the tab is closed.
        _ = use_event_listener(window(), ev::beforeunload, move |event| {
            if !saver.queue.read_value().unsaved.is_empty() {
                event.prevent_default();
            }
        });
        saver
    }

    /// Whether the stored sites are loaded, and the last one is open again.
    pub fn is_loaded(self) -> bool {
        self.is_loaded.get_value()
    }

    async fn load(self, of_this_tab: Option<String>) {
        self.sync_all_sites().await;
        timer::wait_for(move || !self.queue.read_value().is_working).await;
        let of_any_tab = self.storage.load(LAST_OPENED).await.pop().map(|(_, key)| key);
        let console = self.handle.console();
        // Both are opened in turn, so that a tab in the demo has a real site to return to.
        for key in [of_any_tab, of_this_tab].into_iter().flatten() {
            let exists = console.with_site(&key, |_| ()).is_some();
            if exists || key == DEMO_SITE {
                console.open(&key).ok();
            }
        }
        self.polled.migrate().await;
        self.queue.write_value().last_opened = console.open_site();
        self.is_loaded.set_value(true);
        console.decode_again();
        self.follow_open_site();
    }

    /// Queues every site, including those that another tab has added or removed.
    async fn sync_all_sites(self) {
        let stored = self.storage.keys(FIRST_SITE).await;
        let known = self.handle.console().sites().into_iter().map(|site| site.key);
        self.queue.write_value().due.extend(stored.into_iter().chain(known));
        self.work_off_queue();
    }

    /// Queues `site`, which this tab has changed.
    pub fn save(self, site: &str) {
        let mut queue = self.queue.write_value();
        queue.due.insert(site.into());
        queue.unsaved.insert(site.into());
        drop(queue);
        self.work_off_queue();
    }

    /// Removes the list from which the report counts the consumption of `site`.
    pub fn forget_earlier_list(self, site: &str) {
        self.storage.remove(&earlier_list_key(site));
    }

    fn work_off_queue(self) {
        if self.queue.read_value().is_working {
            return;
        }
        self.queue.write_value().is_working = true;

        spawn_local(async move {
            while !self.queue.read_value().due.is_empty() {
                let meters = self.handle.console().list().rows().len();
                if self.is_loaded() {
                    timer::sleep(PAUSE_PER_METER * meters as u32).await;
                }
                let due = std::mem::take(&mut self.queue.write_value().due);
                for site in due {
                    self.sync_site(site).await;
                }
            }
            self.queue.write_value().is_working = false;
        });
    }

    /// Reads, merges and writes `site` in one transaction. What cannot be read is left on disk as it is.
    async fn sync_site(self, site: String) {
        let console = self.handle.console();
        let mut is_readable = false;
        let mut changes = None;

        let is_known = |head: Option<&str>| console.knows_stored_head(&site, head);
        // It gets no meters if the stored head is the one that this tab knows.
        let merge = |head: Option<&str>, meters: Option<&[String]>| {
            if let Some(meters) = meters
                && let Err(why) = console.merge_stored(&site, head, meters)
            {
                self.report_unreadable(&why);
                return None;
            }
            is_readable = true;
            changes = console.changes(&site).map(Rc::new);
            changes.as_ref().map(|changes| batch_of(&site, changes))
        };
        let is_committed = self.storage.revise_set(&site, &meter_prefix(&site), is_known, merge).await;

        if !is_committed {
            self.retry_later(site);
        } else if is_readable {
            // The batch is written and gone, so nothing shares the changes any more.
            self.finish_save(&site, changes.and_then(Rc::into_inner));
        }
    }

    fn report_unreadable(self, why: &str) {
        let advice =
            "It is left as it is, and changes to it are not saved, until you clear it under Saved data.";
        self.storage.error.set(Some(format!("A saved meter list could not be read. {why} {advice}")));
    }

    /// `changes` is what was written; None if the storage was up to date.
    fn finish_save(self, site: &str, changes: Option<StorageChanges>) {
        let mut queue = self.queue.write_value();
        if !queue.due.contains(site) {
            queue.unsaved.remove(site);
        }
        let Some(changes) = changes else { return };
        if queue.unsaved.is_empty() && queue.has_failed {
            queue.has_failed = false;
            self.storage.error.set(None);
        }
        drop(queue);
        self.handle.console().confirm_saved(site, changes);
        if site != DEMO_SITE {
            ask_to_persist();
        }
    }

    /// Queues `site` again after a pause, in which the user may have made room on the disk.
    fn retry_later(self, site: String) {
        let mut queue = self.queue.write_value();
        if !queue.unsaved.contains(&site) {
            return;
        }
        queue.has_failed = true;
        spawn_local(async move {
            timer::sleep(RETRY_AFTER).await;
            self.queue.write_value().due.insert(site);
            self.work_off_queue();
        });
    }

    /// Remembers which site is open, and brings its polled values and its readouts up to date.
    pub fn follow_open_site(self) {
        if !self.is_loaded() {
            return;
        }
        let console = self.handle.console();
        let site = console.open_site();
        tab::keep(LAST_OPENED, &site);
        let last = std::mem::replace(&mut self.queue.write_value().last_opened, site.clone());
        if last != site && !console.list().is_demo() {
            self.storage.save(LAST_OPENED, &site);
        }
        self.polled.restore(&site);
        self.decode_outdated_readouts();
    }

    /// Decodes the stored readouts with the present keys and profiles, in slices between which the page draws.
    fn decode_outdated_readouts(self) {
        let console = self.handle.console();
        if console.is_decoding_done() || self.queue.read_value().is_decoding {
            return;
        }
        self.queue.write_value().is_decoding = true;
        spawn_local(async move {
            // Without the user's own profiles, their meters would lose their readings.
            timer::wait_for(move || self.decode_settings.profiles.is_loaded()).await;
            let mut slices = timer::TimeSlices::start();
            while !console.is_decoding_done() {
                console.decode_queued(DECODED_AT_ONCE);
                if slices.is_over() {
                    slices.next().await;
                }
            }
            self.queue.write_value().is_decoding = false;
        });
    }
}
