//! The browser, as the crate's console sees it.

use super::{
    connection::Connection,
    handle::TopicTriggers,
    polled::PolledValues,
    preferences::{Preferences, SavedPreferencesStoreFields},
    saver::SiteSaver,
    traffic::Traffic,
};
use crate::{
    browser::{clock, page},
    decode_settings::DecodeSettings,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    Fault, HeadPreset, Line, Settings, Tuning, WakeUp,
    jobs::{Equipment, Host, Job, Topic},
    site::Moment,
    watch::Sample,
};
use meterscope_codec::{Options, Protocol, capture::Entry, command::Route};
use std::{cell::OnceCell, pin::Pin, rc::Rc, time::Duration};

/// The stores that need the console themselves, and so are made after it and its host.
#[derive(Clone, Copy)]
pub(super) struct DependentStores {
    pub connection: Connection,
    pub saver: SiteSaver,
    pub polled: PolledValues,
}

/// Gives the console the time, the settings and the storage. It reads signals untracked, because the console may
/// call it while a view is being drawn.
#[derive(Clone)]
pub(super) struct PageHost {
    preferences: Preferences,
    decode_settings: DecodeSettings,
    traffic: Traffic,
    pub topics: TopicTriggers,
    /// A random number that tells this tab's changes from those of other tabs.
    tab: u32,
    stores: Rc<OnceCell<DependentStores>>,
}

impl PageHost {
    /// A host that still lacks its [`DependentStores`].
    pub fn new(preferences: Preferences, decode_settings: DecodeSettings, traffic: Traffic) -> Self {
        let tab = (js_sys::Math::random() * f64::from(u32::MAX)) as u32;
        Self {
            preferences,
            decode_settings,
            traffic,
            topics: TopicTriggers::default(),
            tab,
            stores: Rc::default(),
        }
    }

    /// Until this is called, whatever needs these stores is skipped.
    pub fn set_dependent_stores(&self, stores: DependentStores) {
        self.stores.get_or_init(|| stores);
    }

    fn with_stores(&self, act: impl FnOnce(DependentStores)) {
        if let Some(&stores) = self.stores.get() {
            untrack(|| act(stores));
        }
    }
}

impl Host for PageHost {
    fn now(&self) -> Moment {
        Moment { local: clock::now(), unix_millis: clock::unix_millis(), tab: self.tab }
    }

    fn notation(&self) -> meterscope_codec::Notation {
        crate::browser::locale::notation()
    }

    fn options(&self) -> Options {
        untrack(|| self.decode_settings.options())
    }

    fn protocol(&self) -> Protocol {
        untrack(|| self.preferences.protocol_choice()).protocol()
    }

    fn settings(&self) -> Settings {
        untrack(|| self.preferences.settings())
    }

    fn tuning(&self) -> Tuning {
        untrack(|| self.preferences.tuning())
    }

    fn route(&self) -> Result<Route, String> {
        untrack(|| self.preferences.route())
    }

    fn hides_strangers(&self) -> bool {
        self.preferences.saved.hides_unlisted().get_untracked()
    }

    fn equipment(&self) -> Equipment {
        let port = self.stores.get().map(|stores| stores.connection.port_equipment()).unwrap_or_default();
        Equipment { system: page::browser().system(), ..port }
    }

    fn timestamp(&self, age: Duration) -> String {
        self.traffic.next_timestamp(age)
    }

    fn set_address(&self, route: Route, line: Option<Line>) {
        self.preferences.point_at(route, line);
    }

    fn use_line(&self, line: Line) {
        self.preferences.change_settings(|settings| settings.line = line);
    }

    fn use_wake_up(&self, wake_up: Option<WakeUp>, head: Option<&'static HeadPreset>) {
        self.preferences.set_wake_up(wake_up, head);
    }

    fn spawn(&self, work: Pin<Box<dyn Future<Output = ()>>>) {
        spawn_local(work);
    }

    fn prepare_port(&self, job: Option<&Job>) {
        self.with_stores(|stores| stores.connection.prepare_demo(job));
    }

    fn port_failed(&self, fault: &Fault) {
        self.with_stores(|stores| stores.connection.close_after_fault(fault));
    }

    fn log(&self, entry: Entry) {
        self.traffic.record(entry);
    }

    fn redraw(&self, topic: Topic) {
        self.topics.of(topic).notify();
        if topic == Topic::Sites {
            self.with_stores(|stores| stores.saver.follow_open_site());
        }
    }

    fn save(&self, site: &str) {
        self.with_stores(|stores| stores.saver.save(site));
    }

    fn keep_polled(&self, site: &str, samples: &[Sample]) {
        self.with_stores(|stores| stores.polled.keep(site, samples));
    }

    fn forget_site_data(&self, site: &str) {
        self.with_stores(|stores| {
            stores.polled.forget(site);
            stores.saver.forget_earlier_list(site);
        });
    }
}
