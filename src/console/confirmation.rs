//! Every write first shows its bytes and their meaning, and asks.

use super::stores::{Confirmation, Jobs};
use crate::{
    shelf::Shelf,
    widgets::{Bound, Dialog, Message, Notice, TextField, Tone},
};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation, Frame,
    capture::{Mark, split_bytes},
    hex,
};

const WORD: &str = "WRITE";

#[component]
pub fn ConfirmationDialog() -> impl IntoView {
    let asked = expect_context::<Jobs>().asked;
    let is_open = Bound::new(move || asked.read().is_some(), move |_| asked.set(None));
    let title = Signal::derive(move || {
        asked.read().as_ref().map(|(_, asked)| asked.title.clone()).unwrap_or_default()
    });
    view! {
        <Dialog title is_open>
            {move || asked.get().map(|(_, confirmation)| view! { <Question confirmation /> })}
        </Dialog>
    }
}

#[component]
fn Question(confirmation: Confirmation) -> impl IntoView {
    let (jobs, mut options) = (expect_context::<Jobs>(), expect_context::<Shelf>().options());
    let Confirmation { frames, profile, warnings, is_grave, .. } = confirmation;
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
            <button on:click=move |_| jobs.asked.set(None)>"Cancel"</button>
            <button
                class=if is_grave { "danger" } else { "primary" }
                disabled=move || !is_allowed()
                on:click=move |_| jobs.confirm()
            >
                "Send"
            </button>
        </div>
    }
}
