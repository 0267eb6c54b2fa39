//! The open site's meter list, for the views.

use super::model::Model;
use crate::{browser::clock, widgets::Bound};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Console, Outcome, SiteName, Topic},
    site::{Edit, MeterList},
};
use std::cell::Ref;

#[derive(Clone, Copy)]
pub struct Meters {
    model: Model,
    pub sites: Memo<Vec<SiteName>>,
    /// The key of the open site.
    pub open_site: Memo<String>,
}

impl Meters {
    pub(super) fn new(model: Model) -> Self {
        let sites = Memo::new(move |_| model.watch(&[Topic::Sites]).sites());
        let open_site = Memo::new(move |_| model.watch(&[Topic::Sites]).open_site());
        Self { model, sites, open_site }
    }

    /// Drop it before anything is changed.
    pub fn list(self) -> Ref<'static, MeterList> {
        self.model.watch(&[Topic::List]).list()
    }

    /// Lets `look` see the list of any site.
    pub fn with_site<T>(self, key: &str, look: impl FnOnce(&MeterList) -> T) -> Option<T> {
        self.model.watch(&[Topic::Sites]).with_site(key, look)
    }

    /// Where `change` is refused, the reason is shown beside the list.
    pub fn change(self, change: impl FnOnce(&Console) -> Result<(), String>) {
        let console = self.model.console();
        if let Err(why) = change(console) {
            console.tell("list", Outcome::error(why));
        }
    }

    pub fn edit(self, edit: Edit) {
        self.change(|console| console.edit(edit));
    }

    pub fn name(self) -> Bound<String> {
        Bound::new(move || self.list().name.clone(), move |name| self.edit(Edit::Name(name)))
    }

    pub fn technician(self) -> Bound<String> {
        Bound::new(move || self.list().technician.clone(), move |name| self.edit(Edit::Technician(name)))
    }

    /// "Mill-Lane-2026-03-01-report.xlsx", so that the files of sites and visits stay apart.
    pub fn file_name(self, ending: &str) -> String {
        let date: String =
            clock::now().to_string().chars().take_while(|&character| character != 'T').collect();
        let list = self.model.console().list();
        let words =
            list.name.split(|character: char| !character.is_alphanumeric()).filter(|word| !word.is_empty());
        let demo = list.is_demo().then_some("demo");
        demo.into_iter().chain(words.take(6)).chain([date.as_str(), ending]).collect::<Vec<_>>().join("-")
    }
}
