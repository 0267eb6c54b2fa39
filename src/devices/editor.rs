//! A profile's text beside what it makes of a telegram.

use crate::{
    browser::files,
    frames::Capture,
    meter::{FrameCard, Values},
    shelf::Shelf,
    widgets::{Dialog, Message, Status, TextArea},
};
use leptos::prelude::*;
use meterscope_codec::{Conversation, Frame, authoring};

#[derive(Clone, Copy)]
pub struct ProfileDraft {
    is_open: RwSignal<bool>,
    source: RwSignal<String>,
    /// The frame that the draft was started from.
    origin: StoredValue<Vec<u8>>,
    /// What the text is tried on, should its own test be removed.
    sample: RwSignal<String>,
    refusal: RwSignal<Option<String>>,
}

impl ProfileDraft {
    pub fn new() -> Self {
        Self {
            is_open: RwSignal::new(false),
            source: RwSignal::default(),
            origin: StoredValue::default(),
            sample: RwSignal::default(),
            refusal: RwSignal::default(),
        }
    }

    /// A draft for the same telegram is taken up where it was left.
    pub fn start_from(self, frame: &Frame) {
        if *self.origin.read_value() != frame.bytes() {
            let drafted = authoring::draft(frame);
            self.edit(drafted.clone().unwrap_or_default());
            self.refusal.set(drafted.err());
            self.origin.set_value(frame.bytes().into());
        }
        self.is_open.set(true);
    }

    pub fn edit(self, source: String) {
        self.sample.set(authoring::sample(&source).unwrap_or_default());
        self.source.set(source);
        self.origin.set_value(Vec::new());
        self.refusal.set(None);
        self.is_open.set(true);
    }
}

#[component]
pub fn ProfileEditor() -> impl IntoView {
    let draft = expect_context::<ProfileDraft>();
    view! {
        <Dialog title="Profile editor" class="widest" is_open=draft.is_open>
            <Workbench draft />
        </Dialog>
    }
}

#[component]
fn Workbench(draft: ProfileDraft) -> impl IntoView {
    let (shelf, capture) = (expect_context::<Shelf>(), Capture::of_one_meter());
    let (verdict, is_sound, id) =
        (RwSignal::new(None), RwSignal::new(false), StoredValue::new(String::new()));
    Effect::new(move || {
        let mut options = untrack(|| shelf.options());
        let trial = match authoring::try_out(&draft.source.read(), &options.library) {
            Ok(trial) => trial,
            Err(mistake) => {
                is_sound.set(false);
                return verdict.set(Some(Message::error(
                    draft
                        .refusal
                        .get()
                        .filter(|_| draft.source.read().is_empty())
                        .unwrap_or(mistake.to_string()),
                )));
            }
        };
        let sample = authoring::sample(&draft.source.read()).unwrap_or_else(|| draft.sample.get());
        is_sound.set(trial.failing_test.is_none());
        verdict.set(Some(match &trial.failing_test {
            Some(mistake) => Message::warning(mistake.to_string()),
            None => Message::note("It has no mistake, and its tests pass."),
        }));
        id.set_value(trial.id.clone());
        (options.library, options.profile) = (trial.library, Some(trial.id));
        capture.replace(Conversation::read(&sample, options), None);
    });
    let keep = move |_| verdict.set(Some(Message::of(shelf.profiles.keep(&draft.source.read()))));
    view! {
        <div class="workbench">
            <div class="stack">
                <TextArea label="Profile text" class="code bare source" value=draft.source />
                <Status message=verdict />
                <div class="row">
                    <button class="primary" disabled=move || !is_sound.get() on:click=keep>
                        "Keep this profile"
                    </button>
                    <button on:click=move |_| files::save(
                        &format!("{}.toml", id.get_value()),
                        draft.source.get(),
                    )>"Download"</button>
                </div>
            </div>
            <div class="stack preview" tabindex="0" role="group" aria-label="Result">
                <Show when=move || capture.shown.read().frame().is_some()>
                    <FrameCard capture />
                    <Values capture />
                </Show>
            </div>
        </div>
    }
}
