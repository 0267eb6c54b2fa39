//! The list that consumption is counted from.

use crate::{
    browser::{
        Storage,
        files::{File, OpenedFile},
    },
    console::{Meters, earlier_list_key},
    spreadsheets::{Worker, site_as_json, site_from_json, site_in},
    widgets::{Binding, FileButton, Message, Select, SelectOption, Task},
};
use leptos::prelude::*;
use meterscope_bus::site::MeterList;
use meterscope_spreadsheets::{Message as WorkerMessage, Request};
use serde::{Deserialize, Serialize};

/// The version of [`StoredChoice`].
const FORMAT: u32 = 1;

/// Where the earlier list comes from.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "String", into = "String")]
enum EarlierSource {
    #[default]
    None,
    /// The file that the user has opened.
    File,
    /// The open site's last visit.
    LastVisit,
    /// Another site, by its key.
    Site(String),
}

/// In the storage and in the drop-down list, these stand in place of a site's key.
const FILE_ID: &str = "file";
const LAST_VISIT_ID: &str = "visit";

impl From<String> for EarlierSource {
    fn from(id: String) -> Self {
        match id.as_str() {
            "" => Self::None,
            FILE_ID => Self::File,
            LAST_VISIT_ID => Self::LastVisit,
            _ => Self::Site(id),
        }
    }
}

impl From<EarlierSource> for String {
    fn from(source: EarlierSource) -> Self {
        match source {
            EarlierSource::None => Self::new(),
            EarlierSource::File => FILE_ID.into(),
            EarlierSource::LastVisit => LAST_VISIT_ID.into(),
            EarlierSource::Site(key) => key,
        }
    }
}

/// An entry of the list "Consumption since".
struct SourceOption {
    source: EarlierSource,
    label: String,
}

impl SourceOption {
    fn new(source: EarlierSource, label: impl Into<String>) -> Self {
        Self { source, label: label.into() }
    }
}

/// What is stored for each site.
#[derive(Clone, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct StoredChoice {
    format: u32,
    #[serde(rename = "chosen")]
    source: EarlierSource,
    file_name: String,
    /// The file's list. It is kept while another source is chosen.
    #[serde(rename = "file")]
    file_json: String,
}

impl StoredChoice {
    /// None if `text` is damaged, or of a later format.
    fn parse(text: &str) -> Option<Self> {
        let stored: Self = serde_json::from_str(text).ok()?;
        (stored.format <= FORMAT).then_some(stored)
    }
}

/// The earlier list that the user has chosen for the open site.
#[derive(Clone, Copy)]
pub struct EarlierList {
    storage: Storage,
    meters: Meters,
    stored: RwSignal<StoredChoice>,
    /// The list in `stored`.
    file_list: RwSignal<Option<MeterList>>,
    loading: Task,
}

impl EarlierList {
    /// Loads the open site's choice, and does so again whenever another site is opened.
    pub fn new(storage: Storage, meters: Meters) -> Self {
        let earlier = Self {
            storage,
            meters,
            stored: RwSignal::default(),
            file_list: RwSignal::default(),
            loading: Task::new(),
        };

        // Emptying a site removes its choice from the storage, so it is loaded again then too.
        let is_site_empty = Memo::new(move |_| meters.list().rows().is_empty());
        Effect::new(move || {
            is_site_empty.with(|_| ());
            earlier.load(meters.open_site.get());
        });
        earlier
    }

    fn load(self, site: String) {
        self.stored.set(StoredChoice::default());
        self.file_list.set(None);

        let read = async move {
            let (_, text) = self.storage.load(&earlier_list_key(&site)).await.pop()?;
            let stored = StoredChoice::parse(&text)?;
            let file_list = site_from_json(&stored.file_json).await.ok();
            Some((stored, file_list))
        };
        self.loading.run("Loading the earlier list…", read, move |loaded| {
            let Some((stored, file_list)) = loaded else { return };
            self.stored.set(stored);
            self.file_list.set(file_list);
        });
    }

    /// Until it ends the choice looks empty, so it must be neither changed nor used.
    pub(super) fn is_loading(self) -> bool {
        self.loading.is_running()
    }

    fn change(self, change: impl FnOnce(&mut StoredChoice)) {
        let mut stored = StoredChoice { format: FORMAT, ..self.stored.get_untracked() };
        change(&mut stored);

        let text = serde_json::to_string(&stored).unwrap_or_default();
        self.storage.save(&earlier_list_key(&self.meters.open_site.read_untracked()), &text);
        self.stored.set(stored);
    }

    /// Lets `look` see the chosen list, if there is one.
    pub(super) fn with_list<T>(self, look: impl Fn(Option<&MeterList>) -> T) -> T {
        match self.source() {
            EarlierSource::None => look(None),
            EarlierSource::File => look(self.file_list.read().as_ref()),
            EarlierSource::LastVisit => look(self.meters.list().earlier_visit().as_ref()),
            EarlierSource::Site(key) => {
                self.meters.with_site(&key, |list| look(Some(list))).unwrap_or_else(|| look(None))
            }
        }
    }

    /// The chosen source, or none if its list is not there any more.
    fn source(self) -> EarlierSource {
        let source = self.stored.read().source.clone();
        let is_available = self.options().iter().any(|option| option.source == source);
        if is_available { source } else { EarlierSource::None }
    }

    fn options(self) -> Vec<SourceOption> {
        let mut options = vec![SourceOption::new(EarlierSource::None, "No earlier list")];
        if self.meters.list().visit_began().is_some() {
            options.push(SourceOption::new(EarlierSource::LastVisit, "The last visit here"));
        }
        if self.file_list.read().is_some() {
            options.push(SourceOption::new(EarlierSource::File, &self.stored.read().file_name));
        }

        // The demo's meters and real ones are never compared.
        let is_demo = self.meters.list().is_demo();
        for site in self.meters.sites.get() {
            let is_of_same_kind = self.meters.with_site(&site.key, MeterList::is_demo) == Some(is_demo);
            if is_of_same_kind && site.key != *self.meters.open_site.read() {
                options.push(SourceOption::new(EarlierSource::Site(site.key), site.name));
            }
        }
        options
    }

    /// Makes the list in `file` the earlier list of `site`, which must still be the open one.
    async fn open_file(self, site: String, file: File) -> Result<(), String> {
        let worker = Worker::start()?;
        let answer = worker.ask(WorkerMessage::new(Request::OpenEarlierList).with_file(file.bytes)).await?;
        let list = site_in(&answer).await?;
        let json = site_as_json(&list).await;

        if site != self.meters.open_site.get_untracked() {
            return Err("Another site was opened while the file was being read. Open the file again.".into());
        }
        if list.is_demo() && !untrack(|| self.meters.list().is_demo()) {
            return Err(
                "This list holds demo meters, so it cannot be the earlier list of a real site.".into()
            );
        }

        self.loading.cancel();
        self.change(|stored| {
            stored.source = EarlierSource::File;
            stored.file_name = file.name;
            stored.file_json = json;
        });
        self.file_list.set(Some(list));
        Ok(())
    }
}

/// The controls that choose the earlier list. `opening` reads a file, and `outcome` gets the reason if it is refused.
#[component]
pub fn EarlierPicker(opening: Task, outcome: RwSignal<Option<Message>>) -> impl IntoView {
    let earlier = expect_context::<EarlierList>();

    let choices = Signal::derive(move || {
        let choice = |option: SourceOption| SelectOption::new(String::from(option.source), option.label);
        earlier.options().into_iter().map(choice).collect::<Vec<_>>()
    });

    let choose = move |id: String| earlier.change(|stored| stored.source = id.into());
    let open = move |file: OpenedFile| {
        let site = earlier.meters.open_site.get_untracked();
        let description = file.as_ref().map(|file| format!("Reading {}…", file.name)).unwrap_or_default();
        let work = async move { earlier.open_file(site, file?).await };
        outcome.set(None);
        opening.run(description, work, move |result| outcome.set(result.err().map(Message::error)));
    };

    view! {
        <Select
            label="Consumption since"
            choices
            value=Binding::new(move || String::from(earlier.source()), choose)
            disabled=Signal::derive(move || earlier.is_loading())
        />
        <FileButton label="Open an earlier list" on_open=open />
    }
}
