//! The list that consumption is counted from.

use crate::{
    browser::files::Opened,
    console::Meters,
    widgets::{Choice, FileButton, Message, Select},
};
use leptos::prelude::*;
use meterscope_bus::site::MeterList;

/// In place of a site's key.
const FILE: &str = "file";

/// It outlasts a visit to the console, but not a change of site.
#[derive(Clone, Copy)]
pub struct Earlier {
    meters: Meters,
    /// A site's key, [`FILE`], or empty.
    chosen: RwSignal<String>,
    file_name: RwSignal<Option<String>>,
    file: RwSignal<MeterList>,
}

impl Earlier {
    pub fn new(meters: Meters) -> Self {
        let (chosen, file_name) = (RwSignal::default(), RwSignal::default());
        let forget = move |_: &String, _: Option<&_>, _| {
            chosen.set(String::new());
            file_name.set(None);
        };
        Effect::watch(move || meters.sites.open_key(), forget, false);
        Self { meters, chosen, file_name, file: RwSignal::default() }
    }

    pub(super) fn list(self) -> Option<RwSignal<MeterList>> {
        match self.chosen.read().as_str() {
            FILE => Some(self.file),
            key => self.meters.sites.list_of(key),
        }
    }

    fn choices(self) -> Vec<Choice> {
        let sites = self.meters.sites;
        let others = sites.names().into_iter().filter(|(key, _)| *key != sites.open_key());
        let file = self.file_name.get().map(|name| (FILE.into(), name));
        let all = [(String::new(), "No earlier list".into())].into_iter().chain(file).chain(others);
        all.map(|(key, name)| Choice::new(key, name)).collect()
    }

    fn open(self, file: Opened) -> Result<(), String> {
        let file = file?;
        self.file.set(MeterList::open(&file.bytes)?);
        self.file_name.set(Some(file.name));
        self.chosen.set(FILE.into());
        Ok(())
    }
}

#[component]
pub fn EarlierPicker(outcome: RwSignal<Option<Message>>) -> impl IntoView {
    let earlier = expect_context::<Earlier>();
    let open = move |file| outcome.set(earlier.open(file).err().map(Message::error));
    view! {
        <Select
            label="Consumption since"
            choices=Signal::derive(move || earlier.choices())
            value=earlier.chosen
        />
        <FileButton label="Open an earlier list" on_open=open />
    }
}
