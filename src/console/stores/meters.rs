//! The meter list, kept across reloads and shared with other tabs.

use crate::browser::{Kept, Mirror, Storage};
use leptos::prelude::*;
use meterscope_bus::site::{MeterList, RowKey, Site};
use meterscope_codec::command::Route;

impl Kept for MeterList {
    const NAME: &str = "meter list";

    fn parse(text: &str) -> Option<Self> {
        Self::from_json(text).ok()
    }

    fn write(&self) -> String {
        self.to_json()
    }

    fn merge(base: &Self, mine: &Self, theirs: &Self) -> Self {
        Self::merge(base, mine, theirs)
    }
}

#[derive(Clone, Copy)]
pub struct Meters {
    pub list: RwSignal<MeterList>,
}

impl Meters {
    pub fn new(storage: Storage) -> Self {
        let list = RwSignal::default();
        Mirror::new(storage, "site", list.into(), Callback::new(move |merged| list.set(merged)));
        Self { list }
    }

    /// The M-Bus meters, as the bus crate takes them.
    pub fn site(self) -> Site {
        self.list.read_untracked().site()
    }

    pub fn key_at(self, route: Route) -> Option<RowKey> {
        match route {
            Route::Mbus(address) => self.list.read().key_at(address),
            Route::Modbus(_, unit) => self.list.read().key_of_unit(unit),
        }
    }
}
