//! What the user says of a listed meter: where it is, and that it was replaced or does not belong here.

use crate::{
    console::stores::Meters,
    widgets::{Bound, Choice, DialogButton, Select, SureButton, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, Row};

/// Where the chosen meter is, for the list and the report.
#[component]
pub fn PlaceField(row: Memo<Option<Row>>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let relabel = move |label| {
        if let Some(row) = row.get_untracked() {
            meters.edit(Edit::Label(row.key, label));
        }
    };
    let place =
        Bound::new(move || row.read().as_ref().map(|row| row.label.clone()).unwrap_or_default(), relabel);
    view! {
        <Show when=move || row.read().is_some()>
            <TextField label="Place" class="inline place-field" placeholder="Flat, floor or room" value=place />
        </Show>
    }
}

#[component]
pub fn Upkeep(row: Memo<Option<Row>>) -> impl IntoView {
    let is_open = RwSignal::new(false);
    let form = move || row.get().map(|row| view! { <UpkeepForm row on_done=move || is_open.set(false) /> });
    view! {
        <Show when=move || row.read().is_some()>
            <DialogButton label="Replace or remove…" title="Replace or remove this meter" is_open>
                {move || is_open.get().then(|| untrack(form))}
            </DialogButton>
        </Show>
    }
}

#[component]
fn UpkeepForm(row: Row, #[prop(into)] on_done: Callback<()>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let old = row.key;
    let choices = Memo::new(move |_| {
        let list = meters.list();
        // The newest first, as that is the likeliest.
        let others = list.rows().iter().rev().filter(|other| other.key != old && !other.is_missing());
        let others = others.map(|other| Choice::new(other.key.to_string(), other.mention()));
        [Choice::new("", "Choose the new meter…")].into_iter().chain(others).collect::<Vec<_>>()
    });
    let chosen = RwSignal::new(String::new());
    let replace = move |_| {
        if let Ok(new) = chosen.get().parse() {
            on_done.run(());
            meters.edit(Edit::Replace { old, new });
        }
    };
    let remove = move || {
        on_done.run(());
        meters.edit(Edit::Remove(vec![old]));
    };
    view! {
        <p class="strong">{row.mention()}</p>
        <div class="row fields">
            <Select label="Replaced by" class="grow" choices value=chosen />
            <button disabled=move || chosen.read().is_empty() on:click=replace>
                "Replace"
            </button>
        </div>
        <p class="hint">
            "Read the new meter first, so that it is listed. It takes over the place, unless it has one. "
            "The old one stays in the report with its last reading, and is not looked for any more."
        </p>
        <div class="row">
            <SureButton label="Remove from the list…" sure="Yes, remove it" on_sure=remove />
        </div>
        <p class="hint">"Its reading and its place go with it. Nothing is sent to the meter."</p>
    }
}
