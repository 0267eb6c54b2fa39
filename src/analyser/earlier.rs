//! The captures that this tab has held before the present one.

use super::analysis::Analysis;
use crate::widgets::{Dialog, count};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation, Options,
    document::{Document, DocumentId, LONGEST_SAVED, MOST_DOCUMENTS},
};

/// The start of a text is enough to know it by.
const SHOWN_CHARACTERS: usize = 120;
const READ_CHARACTERS: usize = 4000;

#[derive(Clone, PartialEq)]
struct Listed {
    id: DocumentId,
    origin: String,
    start: String,
    about: String,
}

/// The first meter and its reading, or else a frame's summary, or else the first line.
fn gist(text: &str) -> String {
    let start: String = text.chars().take(READ_CHARACTERS).collect();
    let frames = Conversation::read(&start, Options::default());
    let Some(frame) = frames.most_telling().and_then(|index| frames.frame(index)) else {
        return start.trim().lines().next().unwrap_or_default().into();
    };
    match frame.overview().filter(|meter| meter.id.is_some()) {
        Some(meter) => [Some(meter.title()), meter.headline.map(|main| main.text())]
            .into_iter()
            .flatten()
            .collect::<Vec<_>>()
            .join(" · "),
        None => frame.summary(),
    }
}

impl Listed {
    fn of(id: DocumentId, document: &Document, outlives_reload: bool) -> Self {
        let mut about = vec![match document.text.len() {
            0 => "lost in a reload, as it was too large".into(),
            bytes @ ..10_000 => count(bytes, "character"),
            bytes => format!("{} kB", bytes / 1000),
        }];
        about.extend(document.choices.note.lines().next().map(|note| format!("note: {note}")));
        about.extend((!outlives_reload).then(|| "too large to survive a reload".into()));
        Self {
            id,
            origin: document.origin.clone(),
            start: gist(&document.text).chars().take(SHOWN_CHARACTERS).collect(),
            about: about.join(" · "),
        }
    }
}

#[component]
pub fn EarlierButton() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let is_open = RwSignal::new(false);
    let has_earlier = move || analysis.documents(|documents| documents.earlier().next().is_some());
    let listed = move || {
        analysis.documents(|documents| {
            let kept = documents.fitting(LONGEST_SAVED);
            let listed =
                documents.earlier().map(|(id, document)| Listed::of(id, document, kept.contains(&id)));
            listed.collect::<Vec<_>>()
        })
    };
    let item = move |Listed { id, origin, start, about }| {
        let open = move |_| {
            is_open.set(false);
            analysis.turn_to(id);
        };
        view! {
            <li class="example">
                <button class="link" on:click=open>
                    {origin}
                </button>
                <span class="start" translate="no">
                    {start}
                </span>
                <span class="hint">{about}</span>
            </li>
        }
    };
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
            <ul class="earlier">{move || listed().into_iter().map(item).collect_view()}</ul>
            <div class="row">
                <button on:click=forget>"Forget all of these"</button>
            </div>
        </Dialog>
    }
}
