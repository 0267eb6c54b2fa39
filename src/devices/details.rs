//! All that is known of one device, with a sample of its readings.

use super::sample::Sample;
use crate::{browser::files, shelf::Shelf};
use leptos::prelude::*;
use meterscope_codec::{
    authoring,
    profile::{Entry, FactoryLine, Origin},
};

pub(super) fn source_of(entry: &Entry) -> String {
    if entry.origin == Origin::BuiltIn { entry.basis_text() } else { "your own profile".into() }
}

fn line_text(line: &FactoryLine) -> String {
    line.address.map_or_else(|| line.to_string(), |address| format!("{line}, address {address}"))
}

#[component]
pub fn Details(entry: Entry, #[prop(into)] on_edit: Callback<(String,)>) -> impl IntoView {
    let library = expect_context::<Shelf>().profiles.library.get_untracked();
    let profile = library.get(&entry.id)?.clone();
    let titles: Vec<&str> = profile.commands().iter().map(|command| command.title.as_str()).collect();
    let facts = [
        ("Models", entry.models.join(", ")),
        ("Measures", entry.medium.clone()),
        ("Protocol", entry.protocol().into()),
        ("Factory settings", entry.lines.iter().map(line_text).collect::<Vec<_>>().join("; ")),
        ("Commands", titles.join("; ")),
        ("Based on", source_of(&entry)),
        ("Source", entry.sources.join("; ")),
    ];
    let fact = |(name, text): (&'static str, String)| {
        view! {
            <dt>{name}</dt>
            <dd>{text}</dd>
        }
    };
    let facts = facts.into_iter().filter(|(_, text)| !text.is_empty()).map(fact).collect_view();
    let sample = authoring::sample(profile.source()).map(|capture| {
        view! {
            <h3>"A sample reading"</h3>
            <Sample sample=Signal::stored(Some((library, entry.id.clone(), capture))) />
        }
    });
    let source = StoredValue::new(profile.source().to_owned());
    let file_name = format!("{}.toml", entry.id);
    Some(view! {
        <dl class="device-facts">{facts}</dl>
        <div class="row">
            <button on:click=move |_| on_edit.run((source.get_value(),))>
                {if entry.origin == Origin::BuiltIn { "Edit a copy" } else { "Edit" }}
            </button>
            <button on:click=move |_| files::save(&file_name, source.get_value())>"Download"</button>
        </div>
        {sample}
    })
}
