//! The captures that this tab has held before the present one.

use super::analysis::Analysis;
use crate::{
    browser::locale,
    widgets::{Dialog, count},
};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation, Options,
    document::{DocumentId, Documents, LONGEST_SAVED, MOST_DOCUMENTS},
};

/// The start of a summary is enough to know a capture by.
const SUMMARY_CHARACTERS: usize = 120;
/// Only the start of a text is decoded for its summary.
const DECODED_CHARACTERS: usize = 4000;
/// The size of a shorter text is given in characters, and of a longer one in kB.
const SMALLEST_IN_KILOBYTES: usize = 10_000;

/// An earlier document, as the list shows it.
struct EarlierCapture {
    id: DocumentId,
    origin: String,
    summary: String,
    /// Its size, and the start of its note.
    details: String,
}

/// The first meter and its reading, or else a frame's summary, or else the first line.
fn summary_of(text: &str) -> String {
    let start: String = text.chars().take(DECODED_CHARACTERS).collect();
    let conversation = Conversation::read(&start, Options::default());
    let Some(frame) = conversation.most_telling().and_then(|index| conversation.frame(index)) else {
        return start.trim().lines().next().unwrap_or_default().into();
    };
    let Some(meter) = frame.overview().filter(|meter| meter.id.is_some()) else {
        return frame.summary_in(locale::notation());
    };
    match &meter.headline {
        Some(reading) => format!("{} · {}", meter.title(), reading.text_in(locale::notation())),
        None => meter.title(),
    }
}

fn size_text(bytes: usize) -> String {
    match bytes {
        0 => "lost in a reload, as it was too large".into(),
        1..SMALLEST_IN_KILOBYTES => count(bytes, "character"),
        _ => format!("{} kB", locale::whole(bytes / 1000)),
    }
}

fn earlier_captures(documents: &Documents) -> Vec<EarlierCapture> {
    let outliving_reload = documents.fitting(LONGEST_SAVED);
    let mut captures = Vec::new();
    for (id, document) in documents.earlier() {
        let mut details = vec![size_text(document.text.len())];
        if let Some(note) = document.choices.note.lines().next() {
            details.push(format!("note: {note}"));
        }
        if !outliving_reload.contains(&id) {
            details.push("too large to survive a reload".into());
        }

        captures.push(EarlierCapture {
            id,
            origin: document.origin.clone(),
            summary: summary_of(&document.text).chars().take(SUMMARY_CHARACTERS).collect(),
            details: details.join(" · "),
        });
    }
    captures
}

/// The button "Earlier", with its dialog. It appears once there is an earlier capture.
#[component]
pub fn EarlierButton() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let is_open = RwSignal::new(false);
    let has_earlier = move || analysis.documents(|documents| documents.earlier().next().is_some());

    let item = move |EarlierCapture { id, origin, summary, details }| {
        let open = move |_| {
            is_open.set(false);
            analysis.switch_to(id);
        };
        view! {
            <li class="example">
                <button class="link" on:click=open>
                    {origin}
                </button>
                <span class="start" translate="no">
                    {summary}
                </span>
                <span class="hint">{details}</span>
            </li>
        }
    };
    let items = move || analysis.documents(earlier_captures).into_iter().map(item).collect_view();
    let forget = move |_| {
        is_open.set(false);
        analysis.forget_earlier(&[]);
    };

    view! {
        <Show when=has_earlier>
            <button aria-haspopup="dialog" on:click=move |_| is_open.set(true)>
                "Earlier"
            </button>
        </Show>
        <Dialog title="Earlier in this tab" is_open>
            <p class="hint">
                {format!(
                    "The last {MOST_DOCUMENTS} captures stay here until the tab is closed. The browser's Back button returns to them too.",
                )}
            </p>
            <ul class="earlier">{items}</ul>
            <div class="row">
                <button on:click=forget>"Forget all of these"</button>
            </div>
        </Dialog>
    }
}
