//! The report's language and period, kept across reloads.

use crate::{
    browser::{Storable, Storage, SyncedValue},
    widgets::{Binding, ValueSelect},
};
use leptos::prelude::*;
use meterscope_bus::{
    language::Language,
    site::{Period, ReportChoices},
};
use serde::{Deserialize, Serialize};

const STORAGE_KEY: &str = "report";
/// The version of [`StoredChoices`].
const FORMAT: u32 = 1;

/// Each language under its own name for itself.
const LANGUAGES: [(Language, &str); 2] = [(Language::English, "English"), (Language::German, "Deutsch")];
const PERIODS: [(Period, &str); 2] = [(Period::Readings, "Readings"), (Period::DueDates, "Due dates")];

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
struct SavedChoices {
    /// None until the user chooses one. The browser's language counts until then.
    language: Option<Language>,
    period: Period,
}

#[derive(Serialize, Deserialize)]
struct StoredChoices {
    format: u32,
    #[serde(flatten)]
    choices: SavedChoices,
}

impl Storable for SavedChoices {
    const NAME: &str = "report settings";

    fn parse(text: &str) -> Option<Self> {
        let stored: StoredChoices = serde_json::from_str(text).ok()?;
        (stored.format <= FORMAT).then_some(stored.choices)
    }

    fn write(&self) -> String {
        if *self == Self::default() {
            return String::new();
        }
        serde_json::to_string(&StoredChoices { format: FORMAT, choices: *self }).unwrap_or_default()
    }

    fn merge(base: &Self, mine: &Self, theirs: &Self) -> Self {
        Self {
            language: if mine.language == base.language { theirs.language } else { mine.language },
            period: if mine.period == base.period { theirs.period } else { mine.period },
        }
    }
}

/// What the user has chosen for the reports of all sites.
#[derive(Clone, Copy)]
pub struct ReportPreferences {
    saved: RwSignal<SavedChoices>,
}

impl ReportPreferences {
    /// Loads them, and from then on saves each change.
    pub fn new(storage: Storage) -> Self {
        let saved = RwSignal::new(SavedChoices::default());
        SyncedValue::new(storage, STORAGE_KEY, saved.into(), Callback::new(move |loaded| saved.set(loaded)));
        Self { saved }
    }

    /// The choices for a report that is made now.
    pub fn choices(self) -> ReportChoices {
        let saved = self.saved.get();
        let of_browser = || Language::of_locale(&window().navigator().language().unwrap_or_default());
        ReportChoices { language: saved.language.unwrap_or_else(of_browser), period: saved.period }
    }
}

/// The control for the report's language.
#[component]
pub fn LanguagePicker() -> impl IntoView {
    let preferences = expect_context::<ReportPreferences>();
    let choose = move |language| preferences.saved.write().language = Some(language);
    let value = Binding::new(move || preferences.choices().language, choose);
    view! { <ValueSelect label="Report language" options=LANGUAGES value /> }
}

/// The control for what consumption runs between.
#[component]
pub fn PeriodPicker() -> impl IntoView {
    let preferences = expect_context::<ReportPreferences>();
    let choose = move |period| preferences.saved.write().period = period;
    let value = Binding::new(move || preferences.choices().period, choose);
    view! { <ValueSelect label="Consumption between" options=PERIODS value /> }
}
