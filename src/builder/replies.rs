//! The replies to what the builder has sent, decoded.

use crate::{
    browser::locale,
    console::message_of,
    decode_settings::DecodeSettings,
    frames::{Capture, FrameList},
    meter::SelectedFrame,
    widgets::Notice,
};
use leptos::prelude::*;
use meterscope_bus::jobs::{SentFrame, Tone};
use meterscope_codec::capture::{Entry, Mark};

/// A request and its reply need no list.
const ONE_EXCHANGE: usize = 2;

/// Whether it came from the bus.
pub fn is_received(entry: &Entry) -> bool {
    entry.mark != Some(Mark::Sent)
}

/// A capture that follows `entries`, with the last reply selected.
fn capture_of(entries: Signal<Vec<Entry>>, profile: Option<String>) -> Capture {
    let decode_settings = expect_context::<DecodeSettings>();
    let capture = Capture::new();

    Effect::new(move || {
        let mut options = decode_settings.options();
        options.profile.clone_from(&profile);
        let entries = entries.get();
        let last_reply = entries.iter().rposition(is_received);
        capture.show(entries, options);
        capture.selected.set(last_reply);
    });
    capture
}

/// The reply to the frame of the form. `profile` is the ID of the one whose command that is.
#[component]
pub fn Reply(exchange: Signal<Vec<Entry>>, profile: Option<String>) -> impl IntoView {
    let capture = capture_of(exchange, profile);

    view! {
        <h2 class="reply-heading">"Reply"</h2>
        <Show when=move || { capture.len() > ONE_EXCHANGE }>
            <div class="panel frame-list">
                <FrameList capture name="Sent and received" />
            </div>
        </Show>
        <SelectedFrame capture />
    }
}

/// What became of each line, over the reply that the user picks.
#[component]
pub fn RepliesByLine(frames: Memo<Vec<SentFrame>>) -> impl IntoView {
    let entries =
        Signal::derive(move || frames.read().iter().flat_map(|frame| frame.exchange.clone()).collect());
    let capture = capture_of(entries, None);

    let turns = move || {
        let mut first = 0;
        let mut turns = Vec::new();
        for frame in frames.get() {
            let length = frame.exchange.len();
            turns.push(view! { <Turn capture frame first /> });
            first += length;
        }
        turns
    };

    view! {
        <section class="panel stack">
            <h2>"Replies"</h2>
            <ul class="turns" aria-label="Replies">
                {turns}
            </ul>
        </section>
        <SelectedFrame capture />
    }
}

/// One line. `first` is the index of its first entry in `capture`.
#[component]
fn Turn(capture: Capture, frame: SentFrame, first: usize) -> impl IntoView {
    let entry_view = move |(entry, index): (&Entry, usize)| {
        let summary = move || capture.frame(index).map(|frame| frame.summary_in(locale::notation()));
        view! {
            <button
                class="plain"
                aria-pressed=move || (capture.selected.get() == Some(index)).to_string()
                on:click=move |_| capture.select(index)
            >
                <span class="hint">{if is_received(entry) { "Got" } else { "Sent" }}</span>
                " "
                <span>{summary}</span>
            </button>
        }
    };
    let outcome = match frame.outcome.tone {
        Tone::Done => view! { <p class="hint">{frame.outcome.text.clone()}</p> }.into_any(),
        _ => view! { <Notice message=message_of(&frame.outcome) /> }.into_any(),
    };

    view! {
        <li>
            <span class="strong nowrap">"Line " {frame.line}</span>
            <div class="stack">{frame.exchange.iter().zip(first..).map(entry_view).collect_view()} {outcome}</div>
        </li>
    }
}
