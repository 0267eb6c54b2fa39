//! Every write first shows its bytes and their meaning, and asks.

use super::{site_preview::SitePreviewTables, stores::ConsoleHandle};
use crate::{
    decode_settings::DecodeSettings,
    widgets::{Binding, Dialog, Message, Notice, TextField, Tone},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{PendingWrite, Topic};
use meterscope_codec::{
    Conversation, Frame,
    capture::{Mark, split_bytes},
    hex,
};

/// What the user must type before a dangerous write is sent.
const CONFIRMATION_WORD: &str = "WRITE";

/// Open while the console has a write that waits for confirmation.
#[component]
pub fn ConfirmationDialog() -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();

    let question = Memo::new_with_compare(
        move |_| handle.tracked(&[Topic::Job]).pending_write(),
        |old, new| match (old, new) {
            (Some(Some(old)), Some(Some(new))) => !looks_the_same(old, new),
            (Some(None), Some(None)) => false,
            _ => true,
        },
    );

    let is_open =
        Binding::new(move || question.read().is_some(), move |_| handle.console().cancel_pending_write());
    let title = move || question.read().as_ref().map(|question| question.title.clone()).unwrap_or_default();

    view! {
        <Dialog title=Signal::derive(title) is_open>
            {move || question.get().map(|question| view! { <Confirmation question /> })}
        </Dialog>
    }
}

/// While a question looks the same, it is not drawn again, so that what the user has typed stays.
fn looks_the_same(old: &PendingWrite, new: &PendingWrite) -> bool {
    old.title == new.title
        && old.frames == new.frames
        && old.warnings == new.warnings
        && old.preview == new.preview
}

#[component]
fn Confirmation(question: PendingWrite) -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();

    let PendingWrite { frames, captions, profile, warnings, is_dangerous, preview, .. } = question;
    if let Some(preview) = preview.as_ref().filter(|preview| preview.changes.is_empty()) {
        return view! { <SitePreviewTables preview=preview.clone() /> }.into_any();
    }

    let tone = if is_dangerous { Tone::Warning } else { Tone::Note };
    let warning = |text| view! { <Notice message=Message::new(tone, text) /> };
    let is_sequence = !captions.is_empty();
    let checks = if is_sequence {
        "Where possible, the console first checks which meter answers. On M-Bus, only a new address, ID, baud rate, time or due date is read back."
    } else if preview.is_some() {
        "Each meter is selected by its ID, checked first and read back. You can stop at any time and go on later."
    } else {
        "Where possible, the console first checks which meter answers, and reads the setting back after the write."
    };
    let typed = RwSignal::new(String::new());
    let is_allowed = move || !is_dangerous || typed.read().trim().eq_ignore_ascii_case(CONFIRMATION_WORD);
    let what_is_sent = match preview {
        Some(preview) => view! {
            <SitePreviewTables preview />
            <FoldedFrames frames />
        }
        .into_any(),
        None => view! { <PlannedFrames frames captions profile /> }.into_any(),
    };

    view! {
        {warnings.into_iter().map(warning).collect_view()}
        {what_is_sent}
        <p class="hint">{checks}</p>
        {is_dangerous.then(|| view! { <TextField label=format!("Type {CONFIRMATION_WORD} to confirm") value=typed /> })}
        <div class="row end">
            <button on:click=move |_| handle.console().cancel_pending_write()>"Cancel"</button>
            <button
                class=if is_dangerous { "danger" } else { "primary" }
                disabled=move || !is_allowed()
                on:click=move |_| handle.console().confirm()
            >
                "Send"
            </button>
        </div>
    }
    .into_any()
}

/// A site may have thousands of frames, so they are decoded only when they are asked for.
#[component]
fn FoldedFrames(frames: Vec<Vec<u8>>) -> impl IntoView {
    let was_opened = RwSignal::new(false);

    view! {
        <details on:toggle=move |_| was_opened.set(true)>
            <summary>"Show the bytes"</summary>
            <Show when=move || was_opened.get()>
                <PlannedFrames frames=frames.clone() captions=Vec::new() profile=None />
            </Show>
        </details>
    }
}

/// The bytes of each frame, with what they mean to the device with the ID `profile`.
#[component]
fn PlannedFrames(frames: Vec<Vec<u8>>, captions: Vec<String>, profile: Option<String>) -> impl IntoView {
    let decode_settings = expect_context::<DecodeSettings>();

    let mut options = untrack(|| decode_settings.options());
    options.profile = profile;
    let mut conversation = Conversation::new(options);

    for frame in &frames {
        for entry in split_bytes(frame, Some(Mark::Sent)) {
            conversation.push(entry);
        }
    }

    let mut captions = captions.into_iter();
    let planned = |frame: Frame| {
        view! {
            <div class="planned">
                {captions.next().map(|caption| view! { <strong>{caption}</strong> })}
                <span>{frame.summary_in(crate::browser::locale::notation())}</span>
                <span class="code" translate="no">
                    {hex::spaced(frame.bytes())}
                </span>
            </div>
        }
    };

    view! {
        <div class="plan" tabindex="0" role="group" aria-label="What will be sent">
            {conversation.frames().map(planned).collect_view()}
        </div>
    }
}
