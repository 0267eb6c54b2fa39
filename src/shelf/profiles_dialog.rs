use super::store::Shelf;
use crate::{
    browser::files::{self, Opened},
    route::Screen,
    widgets::{DialogButton, FileButton, Message, Notice, Status},
};
use leptos::prelude::*;
use meterscope_codec::profile::Profile;
use std::sync::Arc;

#[component]
pub fn ProfilesButton() -> impl IntoView {
    view! {
        <DialogButton label="Profiles">
            <p>
                "A profile names a device's values, alarms and commands. "
                <a href=Screen::Devices.address()>"See the built-in ones"</a>
                ", load your own here, or press “Make a profile” on an unknown meter's card."
            </p>
            <OwnProfiles />
        </DialogButton>
    }
}

#[component]
pub fn OwnProfiles(#[prop(optional)] on_edit: Option<Callback<String>>) -> impl IntoView {
    let profiles = expect_context::<Shelf>().profiles;
    let outcome = RwSignal::new(None);
    let load = move |file: Opened| {
        outcome.set(Some(Message::of(file.and_then(|file| profiles.keep(&file.text()?)))))
    };
    let line = move |profile: &Arc<Profile>| {
        let (name, profile) = (profile.name().to_owned(), StoredValue::new(profile.clone()));
        let edit = on_edit.map(|edit| {
            view! {
                <button
                    class="link"
                    aria-label=format!("Edit {name}")
                    on:click=move |_| edit.run(profile.read_value().source().into())
                >
                    "Edit"
                </button>
            }
        });
        let save = move |_| {
            profile.with_value(|profile| files::save(&format!("{}.toml", profile.id()), profile.source()))
        };
        let remove = move |_| {
            outcome.set(None);
            profiles.remove(profile.get_value().id());
        };
        view! {
            <li>
                <strong>{name.clone()}</strong>
                {edit}
                <button class="link" aria-label=format!("Download {name}") on:click=save>
                    "Download"
                </button>
                <button
                    class="link"
                    aria-label=format!("Remove {name}")
                    on:click=remove
                >
                    "Remove"
                </button>
            </li>
        }
    };
    let undo = move |former: Arc<Profile>| {
        let is_replaced = profiles.library.read().own().iter().any(|own| own.id() == former.id());
        let text = format!("“{}” was {}.", former.name(), if is_replaced { "replaced" } else { "removed" });
        let name = format!("Undo: restore {}", former.name());
        let restore = move |_| outcome.set(Some(Message::of(profiles.keep(former.source()))));
        view! {
            <Notice message=Message::note(text)>
                <button class="link" aria-label=name on:click=restore>
                    "Undo"
                </button>
            </Notice>
        }
    };
    view! {
        <ul class="own-profiles">{move || profiles.library.read().own().iter().map(line).collect_view()}</ul>
        <div class="status stack" role="status">
            {move || profiles.former.get().into_iter().map(undo).collect_view()}
        </div>
        <div class="row">
            <FileButton label="Load a profile" on_open=load />
        </div>
        <Status message=outcome />
    }
}
