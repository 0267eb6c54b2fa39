//! The choice of a command, and its fields.

use super::{drafting::Drafting, records::RecordEditor};
use crate::{
    forms::ParamFields,
    shelf::Shelf,
    widgets::{Bound, Choice, Message, Notice, Select, Status},
};
use leptos::prelude::*;
use meterscope_codec::command::{self, Form, Refusal};

/// A command's value in the list.
pub(super) fn key_of(profile: Option<&str>, command: &str) -> String {
    profile.map_or(command.into(), |profile| format!("{profile}/{command}"))
}

#[component]
pub fn CommandForm(chosen: Memo<String>, refusals: Memo<Vec<Refusal>>) -> impl IntoView {
    let library = expect_context::<Shelf>().profiles.library;
    let drafting = expect_context::<Drafting>();
    let draft = drafting.draft();
    let forms = Memo::new(move |_| command::forms(&library.read()));
    let form = Memo::new(move |_| {
        let is_chosen = |form: &&Form| key_of(form.profile.as_deref(), &form.id) == *chosen.read();
        forms.read().iter().find(is_chosen).cloned()
    });
    let choices = Signal::derive(move || {
        let choice = |form: &Form| {
            Choice::new(key_of(form.profile.as_deref(), &form.id), &form.title).in_group(&form.group)
        };
        let mut choices: Vec<Choice> = forms.read().iter().map(choice).collect();
        // Its profile has been removed, or is not loaded yet.
        if form.read().is_none() {
            choices.insert(0, Choice::new(chosen.get(), "Choose a command…"));
        }
        choices
    });
    let choose = move |key: String| match key.split_once('/') {
        Some((profile, command)) => drafting.choose(Some(profile), command),
        None => drafting.choose(None, &key),
    };
    let fields = move || {
        let form = form.get()?;
        let params = form.params.clone();
        let has_records = !form.record_params.is_empty();
        let records = draft.part(|draft| &mut draft.records);
        Some(view! {
            <div class="row fields">
                <ParamFields params values=draft.part(|draft| &mut draft.values) refusals />
            </div>
            {has_records.then(|| view! { <RecordEditor form records refusals /> })}
        })
    };
    view! {
        <section class="panel stack no-print">
            <h2>"Build a telegram"</h2>
            <Select label="Command" choices value=Bound::new(move || chosen.get(), choose) />
            <Status message=Signal::derive(move || drafting.loss()) />
            <Show when=move || drafting.replaced.read().is_some()>
                <Notice message=Message::note("The frame has replaced what was in the form.")>
                    <button class="link" on:click=move |_| drafting.undo_replacement()>
                        "Undo"
                    </button>
                </Notice>
            </Show>
            {fields}
        </section>
    }
}
