//! Where the user adds keys and profiles.

use crate::{
    browser::{self, spawn},
    shelf::Shelf,
    widgets::{
        Html, Notice, button, checkbox, count, file_button, hint, live, nothing, notice, row, span, stack,
        text_area,
    },
};
use leptos::prelude::*;

const LONGEST_KEY_LIST: usize = 1 << 20;

pub fn keys(shelf: Shelf) -> Html {
    let outcome = RwSignal::new(None);
    let set = move |keys: String| {
        let is_too_long = keys.len() > LONGEST_KEY_LIST;
        outcome.try_set(is_too_long.then(|| Notice::error("A key list may be up to 1 MiB.")));
        if !is_too_long {
            shelf.set_keys(keys, shelf.keeps_keys.get_untracked());
        }
    };
    let import = move |file| {
        spawn(async move {
            match browser::read_text(&file).await {
                Ok(text) => set(format!(
                    "{}\n{}",
                    shelf.keys.get_untracked(),
                    meterscope_codec::Key::tidy_list(&text)
                )
                .trim_start()
                .into()),
                Err(why) => _ = outcome.try_set(Some(Notice::error(why))),
            }
        });
    };
    let report = move || {
        let (known, faults) = shelf.key_report();
        let faults = faults.into_iter().take(3).map(|fault| Notice::error(fault).view(nothing()));
        stack(
            faults
                .chain([hint(format!(
                    "{}. Keys never enter a link, an export or a log.",
                    count(known, "key")
                ))])
                .collect(),
        )
    };
    let keep = checkbox(
        "Keep keys in this browser",
        move || shelf.keeps_keys.get(),
        move |keep| shelf.set_keys(shelf.keys.get_untracked(), keep),
    );
    stack(vec![
        text_area(
            "AES keys",
            "32 hex digits a line, with or without the meter's ID before them",
            move || shelf.keys.get(),
            set,
        ),
        row(vec![file_button("Import keys (CSV)", import), keep]),
        notice(outcome),
        live(report),
    ])
}

pub fn own_profiles(shelf: Shelf) -> Html {
    let outcome = RwSignal::new(None);
    let load = move |file| {
        spawn(async move {
            let added = browser::read_text(&file).await.and_then(|source| shelf.add_profile(&source));
            outcome.try_set(Notice::of(
                added.map(|name| format!("“{name}” is loaded, and kept in this browser.")),
            ));
        });
    };
    let listed = move || {
        let line = |profile: &std::sync::Arc<meterscope_codec::profile::Profile>| {
            let id = profile.id().to_owned();
            row(vec![
                span("", profile.name()),
                button("Remove")
                    .class("link")
                    .named(format!("Remove {}", profile.name()))
                    .on(move || shelf.remove_profile(&id)),
            ])
        };
        stack(shelf.library.get().own().iter().map(line).collect())
    };
    stack(vec![
        hint("A profile is a TOML file that names a device's records, registers and commands."),
        row(vec![file_button("Load a profile", load)]),
        notice(outcome),
        live(listed),
    ])
}
