//! The open site's meter list, kept across reloads and shared with other tabs.

use super::sites::Sites;
use crate::{
    browser::{Storage, clock},
    widgets::Bound,
};
use leptos::prelude::*;
use meterscope_bus::site::{MeterList, RowKey, Site};
use meterscope_codec::command::Route;

#[derive(Clone, Copy)]
pub struct Meters {
    pub list: RwSignal<MeterList>,
    pub sites: Sites,
}

impl Meters {
    pub fn new(storage: Storage) -> Self {
        let list = RwSignal::default();
        Self { list, sites: Sites::new(storage, list) }
    }

    pub fn name(self) -> Bound<String> {
        Bound::new(move || self.list.read().name.clone(), move |name| self.list.write().name = name)
    }

    pub fn technician(self) -> Bound<String> {
        Bound::new(
            move || self.list.read().technician.clone(),
            move |name| self.list.write().technician = name,
        )
    }

    /// "Mill-Lane-2026-03-01-report.xlsx", so that the files of sites and visits stay apart.
    pub fn file_name(self, ending: &str) -> String {
        let date: String =
            clock::now().to_string().chars().take_while(|&character| character != 'T').collect();
        let list = self.list.read_untracked();
        let words =
            list.name.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
        words.take(6).chain([date.as_str(), ending]).collect::<Vec<_>>().join("-")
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
