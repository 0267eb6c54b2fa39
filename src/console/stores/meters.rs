//! The open site's meter list, for the views.

use super::{handle::ConsoleHandle, slot::OutcomeSlot};
use crate::{
    browser::clock,
    widgets::{Binding, Message},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Console, Outcome, SiteName, Topic},
    site::{Edit, MeterList, Tally},
};
use std::cell::Ref;

/// A file's name takes at most this many words from the site's name.
const MOST_WORDS_IN_FILE_NAME: usize = 6;

/// Reads and edits the sites and their meters.
#[derive(Clone, Copy)]
pub struct Meters {
    handle: ConsoleHandle,
    /// The key and name of every site.
    pub sites: Memo<Vec<SiteName>>,
    /// The key of the open site.
    pub open_site: Memo<String>,
    /// How many of its meters are read, and how many need attention.
    pub tally: Memo<Tally>,
}

impl Meters {
    pub(super) fn new(handle: ConsoleHandle) -> Self {
        let sites = Memo::new(move |_| handle.tracked(&[Topic::Sites]).sites());
        let open_site = Memo::new(move |_| handle.tracked(&[Topic::Sites]).open_site());
        let tally = Memo::new(move |_| handle.tracked(&[Topic::List]).list().tally());
        Self { handle, sites, open_site, tally }
    }

    /// The open site's list. It is borrowed from the console, so drop it before anything is changed.
    pub fn list(self) -> Ref<'static, MeterList> {
        self.handle.tracked(&[Topic::List]).list()
    }

    /// Lets `look` see the list of the site with `key`. None if there is no such site.
    pub fn with_site<T>(self, key: &str, look: impl FnOnce(&MeterList) -> T) -> Option<T> {
        self.handle.tracked(&[Topic::Sites]).with_site(key, look)
    }

    /// Runs `change` on the console. If that is refused, the reason is shown above the list.
    pub fn change(self, change: impl FnOnce(&Console) -> Result<(), String>) {
        let console = self.handle.console();
        if let Err(why) = change(console) {
            console.show_outcome(OutcomeSlot::MeterList, Outcome::error(why));
        }
    }

    /// Applies `edit` to the open site.
    pub fn edit(self, edit: Edit) {
        self.change(|console| console.edit(edit));
    }

    /// The open site's name, for a text field.
    pub fn name(self) -> Binding<String> {
        Binding::new(move || self.list().name.clone(), move |name| self.edit(Edit::Name(name)))
    }

    /// The technician's name in the open site, for a text field.
    pub fn technician(self) -> Binding<String> {
        Binding::new(move || self.list().technician.clone(), move |name| self.edit(Edit::Technician(name)))
    }

    /// Shows why an export failed in `beside_control`, or above the list if the user has left that control by now.
    pub fn show_failure(self, beside_control: RwSignal<Option<Message>>, why: String) {
        if beside_control.is_disposed() {
            self.change(|_| Err(why));
        } else {
            beside_control.set(Some(Message::error(why)));
        }
    }

    /// "Mill-Lane-2026-03-01-report.xlsx", so that the files of sites and visits stay apart.
    pub fn file_name(self, ending: &str) -> String {
        let iso_time = clock::now().to_string();
        let date = iso_time.split('T').next().unwrap_or_default();
        let list = self.handle.console().list();
        let words = list.name.split(|character: char| !character.is_alphanumeric());

        let mut parts = Vec::new();
        if list.is_demo() {
            parts.push("demo");
        }
        parts.extend(words.filter(|word| !word.is_empty()).take(MOST_WORDS_IN_FILE_NAME));
        parts.push(date);
        parts.push(ending);
        parts.join("-")
    }
}
