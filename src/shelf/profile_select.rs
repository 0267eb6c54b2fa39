use crate::widgets::{Bound, Choice, Select};
use leptos::prelude::*;
use meterscope_codec::profile::{Entry, Library, Origin};

/// A profile's ID, "none", or nothing to have it detected.
#[component]
pub fn ProfileSelect(
    label: &'static str,
    #[prop(into)] library: Signal<Library>,
    #[prop(into)] value: Bound<Option<String>>,
    #[prop(into, default = Signal::stored(None))] only_modbus: Signal<Option<bool>>,
) -> impl IntoView {
    let choices = Signal::derive(move || {
        let is_offered = |entry: &&Entry| {
            only_modbus
                .get()
                .is_none_or(|modbus| if modbus { entry.speaks_modbus() } else { entry.speaks_mbus() })
        };
        let group =
            |entry: &Entry| if entry.origin == Origin::BuiltIn { entry.protocol() } else { "Not built in" };
        let library = library.read();
        let mut entries: Vec<&Entry> = library.catalogue().filter(is_offered).collect();
        entries.sort_by_cached_key(|entry| {
            (entry.origin == Origin::BuiltIn, group(entry), entry.name.to_lowercase())
        });
        let named =
            entries.into_iter().map(|entry| Choice::new(&entry.id, &entry.name).in_group(group(entry)));
        [Choice::new("", "Detect"), Choice::new("none", "None")].into_iter().chain(named).collect()
    });
    let id = Bound::new(
        move || value.get().unwrap_or_default(),
        move |id: String| value.set(Some(id).filter(|id| !id.is_empty())),
    );
    view! { <Select label class="inline profile" choices value=id /> }
}
