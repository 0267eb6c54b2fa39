//! The browser, as the crate's console sees it.

use super::{
    connection::Connection,
    model::Topics,
    polled::Polled,
    preferences::{Preferences, SavedStoreFields},
    saver::Saver,
    traffic::Traffic,
};
use crate::{browser::clock, shelf::Shelf};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    Fault, Line, Settings,
    jobs::{Host, Job, Topic},
    site::Moment,
    watch::Sample,
};
use meterscope_codec::{Options, Protocol, capture::Entry, command::Route};
use std::{cell::OnceCell, pin::Pin, rc::Rc, time::Duration};

/// The parts that need the console themselves, and so come after it.
#[derive(Clone, Copy)]
pub(super) struct Glue {
    pub connection: Connection,
    pub saver: Saver,
    pub polled: Polled,
}

#[derive(Clone)]
pub(super) struct PageHost {
    preferences: Preferences,
    shelf: Shelf,
    traffic: Traffic,
    pub topics: Topics,
    tab: u32,
    glue: Rc<OnceCell<Glue>>,
}

impl PageHost {
    pub fn new(preferences: Preferences, shelf: Shelf, traffic: Traffic) -> Self {
        let tab = (js_sys::Math::random() * f64::from(u32::MAX)) as u32;
        Self { preferences, shelf, traffic, topics: Topics::default(), tab, glue: Rc::default() }
    }

    pub fn complete(&self, glue: Glue) {
        self.glue.get_or_init(|| glue);
    }

    fn with_glue(&self, act: impl FnOnce(Glue)) {
        if let Some(&glue) = self.glue.get() {
            untrack(|| act(glue));
        }
    }
}

impl Host for PageHost {
    fn now(&self) -> Moment {
        Moment { local: clock::now(), unix_millis: clock::unix_millis(), tab: self.tab }
    }

    fn options(&self) -> Options {
        untrack(|| self.shelf.options())
    }

    fn protocol(&self) -> Protocol {
        untrack(|| self.preferences.mode()).protocol()
    }

    fn settings(&self) -> Settings {
        untrack(|| self.preferences.settings())
    }

    fn route(&self) -> Result<Route, String> {
        untrack(|| self.preferences.route())
    }

    fn hides_strangers(&self) -> bool {
        self.preferences.saved.hides_unlisted().get_untracked()
    }

    fn point_at(&self, route: Route, line: Option<Line>) {
        self.preferences.go_to(route, line);
    }

    fn use_line(&self, line: Line) {
        self.preferences.adjust(|settings| settings.line = line);
    }

    fn spawn(&self, work: Pin<Box<dyn Future<Output = ()>>>) {
        spawn_local(work);
    }

    fn prepare_port(&self, job: Option<&Job>) {
        self.with_glue(|glue| glue.connection.prepare_demo(job));
    }

    fn port_failed(&self, fault: &Fault) {
        self.with_glue(|glue| glue.connection.give_up(fault));
    }

    fn log(&self, entry: Entry, age: Duration) {
        self.traffic.record(entry, age);
    }

    fn redraw(&self, topic: Topic) {
        self.topics.of(topic).notify();
        if topic == Topic::Sites {
            self.with_glue(|glue| glue.saver.follow_open_site());
        }
    }

    fn save(&self, site: &str) {
        self.with_glue(|glue| glue.saver.save(site));
    }

    fn keep_polled(&self, site: &str, samples: &[Sample]) {
        self.with_glue(|glue| glue.polled.keep(site, samples));
    }

    fn forget_site_data(&self, site: &str) {
        self.with_glue(|glue| {
            glue.polled.forget(site);
            glue.saver.forget_earlier_list(site);
        });
    }
}
