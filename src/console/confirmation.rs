//! Every write first shows its bytes and their meaning, and asks.

use super::stores::Model;
use crate::{
    shelf::Shelf,
    widgets::{Bound, Dialog, Message, Notice, TextField, Tone},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{Question, Topic};
use meterscope_codec::{
    Conversation, Frame,
    capture::{Mark, split_bytes},
    hex,
};

const WORD: &str = "WRITE";

#[component]
pub fn ConfirmationDialog() -> impl IntoView {
    let model = expect_context::<Model>();
    let asked = Memo::new_with_compare(
        move |_| model.watch(&[Topic::Job]).question(),
        |old, new| old.map(|old| old.as_ref().map(shown)) != new.map(|new| new.as_ref().map(shown)),
    );
    let is_open = Bound::new(move || asked.read().is_some(), move |_| model.console().drop_question());
    let title =
        Signal::derive(move || asked.read().as_ref().map(|asked| asked.title.clone()).unwrap_or_default());
    view! {
        <Dialog title is_open>
            {move || asked.get().map(|question| view! { <Confirmation question /> })}
        </Dialog>
    }
}

/// While these stay the same, so does what the user has typed.
fn shown(question: &Question) -> (&str, &[Vec<u8>], &[String]) {
    (&question.title, &question.frames, &question.warnings)
}

#[component]
fn Confirmation(question: Question) -> impl IntoView {
    let model = expect_context::<Model>();
    let mut options = untrack(|| expect_context::<Shelf>().options());
    let Question { frames, profile, warnings, is_grave, .. } = question;
    options.profile = profile;
    let mut conversation = Conversation::new(options);
    frames
        .iter()
        .flat_map(|frame| split_bytes(frame, Some(Mark::Sent)))
        .for_each(|entry| conversation.push(entry));
    let planned = |frame: Frame| {
        view! {
            <div class="planned">
                <span>{frame.summary()}</span>
                <span class="code" translate="no">
                    {hex::spaced(frame.bytes())}
                </span>
            </div>
        }
    };
    let warning = |text| view! { <Notice message=Message::new(if is_grave { Tone::Warning } else { Tone::Note }, text) /> };
    let typed = RwSignal::new(String::new());
    let is_allowed = move || !is_grave || typed.read().trim().eq_ignore_ascii_case(WORD);
    view! {
        {warnings.into_iter().map(warning).collect_view()}
        <div class="plan" tabindex="0" role="group" aria-label="What will be sent">
            {conversation.frames().map(planned).collect_view()}
        </div>
        <p class="hint">"Where it can, the console checks who answers first and reads the result back."</p>
        {is_grave.then(|| view! { <TextField label=format!("Type {WORD} to confirm") value=typed /> })}
        <div class="row end">
            <button on:click=move |_| model.console().drop_question()>"Cancel"</button>
            <button
                class=if is_grave { "danger" } else { "primary" }
                disabled=move || !is_allowed()
                on:click=move |_| model.console().confirm()
            >
                "Send"
            </button>
        </div>
    }
}
