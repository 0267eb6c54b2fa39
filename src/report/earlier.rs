//! The list that consumption is counted from.

use crate::{
    browser::{Storage, files::Opened},
    console::{Meters, earlier_list_of},
    widgets::{Bound, Choice, FileButton, Message, Select},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::site::MeterList;
use serde::{Deserialize, Serialize};

const FORMAT: u32 = 1;
/// These two stand in place of a site's key.
const FILE: &str = "file";
const LAST_VISIT: &str = "visit";

/// What is stored for each site.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct Stored {
    format: u32,
    /// A site's key, [`FILE`], [`LAST_VISIT`], or empty.
    chosen: String,
    file_name: String,
    /// The file's list, as JSON.
    file: String,
}

#[derive(Clone, Copy)]
pub struct Earlier {
    storage: Storage,
    meters: Meters,
    stored: RwSignal<Stored>,
    file: Memo<Option<MeterList>>,
}

impl Earlier {
    pub fn new(storage: Storage, meters: Meters) -> Self {
        let stored = RwSignal::new(Stored::default());
        let json = Memo::new(move |_| stored.read().file.clone());
        let file = Memo::new(move |_| MeterList::from_json(&json.read()).ok());
        let earlier = Self { storage, meters, stored, file };
        // An emptied site has none any more.
        let site = Memo::new(move |_| (meters.open_site.get(), meters.list().rows().is_empty()));
        Effect::new(move || {
            let (key, _) = site.get();
            spawn_local(earlier.load(key));
        });
        earlier
    }

    async fn load(self, site: String) {
        self.stored.set(Stored::default());
        let text =
            self.storage.load(&earlier_list_of(&site)).await.pop().map(|(_, text)| text).unwrap_or_default();
        let stored = serde_json::from_str(&text).ok().filter(|stored: &Stored| stored.format <= FORMAT);
        if site == self.meters.open_site.get_untracked() {
            self.stored.set(stored.unwrap_or_default());
        }
    }

    fn change(self, change: impl FnOnce(&mut Stored)) {
        let mut stored = Stored { format: FORMAT, ..self.stored.get_untracked() };
        change(&mut stored);
        let text = serde_json::to_string(&stored).unwrap_or_default();
        self.storage.save(&earlier_list_of(&self.meters.open_site.read_untracked()), &text);
        self.stored.set(stored);
    }

    /// Lets `look` see the chosen list, if there is one.
    pub(super) fn with_list<T>(self, look: impl Fn(Option<&MeterList>) -> T) -> T {
        match self.chosen().as_str() {
            FILE => look(self.file.read().as_ref()),
            LAST_VISIT => look(self.meters.list().earlier_visit().as_ref()),
            key => self.meters.with_site(key, |list| look(Some(list))).unwrap_or_else(|| look(None)),
        }
    }

    /// Empty if the chosen list is not there any more.
    fn chosen(self) -> String {
        let chosen = self.stored.read().chosen.clone();
        if self.choices().iter().any(|choice| choice.value() == chosen) { chosen } else { String::new() }
    }

    fn choices(self) -> Vec<Choice> {
        let mut choices = vec![Choice::new("", "No earlier list")];
        if self.meters.list().visit_began().is_some() {
            choices.push(Choice::new(LAST_VISIT, "The last visit here"));
        }
        if self.file.read().is_some() {
            choices.push(Choice::new(FILE, &self.stored.read().file_name));
        }
        let is_demo = self.meters.list().is_demo();
        let others = self.meters.sites.get().into_iter().filter(|site| {
            let is_of_same_kind = self.meters.with_site(&site.key, MeterList::is_demo) == Some(is_demo);
            is_of_same_kind && site.key != *self.meters.open_site.read()
        });
        choices.extend(others.map(|site| Choice::new(site.key, site.name)));
        choices
    }

    fn open(self, file: Opened) -> Result<(), String> {
        let file = file?;
        let list = MeterList::open(&file.bytes)?;
        if list.is_demo() && !self.meters.list().is_demo() {
            return Err("This list is of the demo's meters, so it is no earlier list for a real site.".into());
        }
        self.change(|stored| {
            stored.chosen = FILE.into();
            stored.file_name = file.name;
            stored.file = list.to_json();
        });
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
            value=Bound::new(move || earlier.chosen(), move |key| earlier.change(|stored| stored.chosen = key))
        />
        <FileButton label="Open an earlier list" on_open=open />
    }
}
