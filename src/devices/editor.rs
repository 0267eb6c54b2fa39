//! A profile's text beside what it makes of a telegram.

use super::{draft::ProfileDraft, sample::Sample};
use crate::{
    browser::files,
    shelf::Shelf,
    widgets::{Bound, Dialog, Message, Notice, Status, SureButton, TextArea},
};
use leptos::prelude::*;
use meterscope_codec::authoring::{self, Editor, Trial};

#[component]
pub fn ProfileEditor() -> impl IntoView {
    let ProfileDraft { editor, trouble } = expect_context();
    let is_open = Memo::new(move |_| editor.read().is_open);
    let is_asking = Memo::new(move |_| editor.read().is_asking());
    // One dialog at a time: the question stands in place of the editor.
    let dialog = move |is_question: bool| {
        Bound::new(
            move || is_open.get() && is_asking.get() == is_question,
            move |is_open| editor.write().is_open = is_open,
        )
    };
    let has_trouble = Bound::new(move || trouble.read().is_some(), move |_| trouble.set(None));
    view! {
        <Dialog title="Profile editor" class="widest" is_open=dialog(false)>
            <Workbench editor />
        </Dialog>
        <Dialog title="Discard your profile draft?" is_open=dialog(true)>
            <p>"The editor holds a draft with changes that you have not kept. It has room for one draft."</p>
            <div class="row">
                <button class="primary" on:click=move |_| editor.write().resume()>
                    "Go on with the draft"
                </button>
                <button on:click=move |_| editor.write().discard()>
                    "Discard it and open the other profile"
                </button>
            </div>
        </Dialog>
        <Dialog title="No profile draft" is_open=has_trouble>
            {move || trouble.get().map(|why| view! { <Notice message=Message::error(why) /> })}
        </Dialog>
    }
}

#[component]
fn Workbench(editor: RwSignal<Editor>) -> impl IntoView {
    let profiles = expect_context::<Shelf>().profiles;
    let text = Memo::new(move |_| editor.read().text.clone());
    let trial = Memo::new_with_compare(
        move |_| authoring::try_out(&text.read(), &profiles.library.read()),
        |_, _| true,
    );
    // While the text has a mistake, what it last gave stays in view.
    let last_trial = Memo::new_with_compare(
        move |last: Option<&Option<(Trial, String)>>| match trial.get() {
            Ok(trial) => Some((trial, editor.read_untracked().sample().unwrap_or_default())),
            Err(_) => last.cloned().flatten(),
        },
        |_, _| true,
    );
    let outcome = RwSignal::new(None::<Message>);
    let verdict = Signal::derive(move || {
        outcome.get().or(Some(match &*trial.read() {
            Err(mistake) => Message::error(mistake.to_string()),
            Ok(Trial { failing_test: Some(mistake), .. }) => Message::warning(mistake.to_string()),
            Ok(_) => Message::note("It has no mistake, and its tests pass."),
        }))
    });
    let is_sound = move || trial.read().as_ref().is_ok_and(|trial| trial.failing_test.is_none());
    let edit = move |new| {
        outcome.set(None);
        editor.write().text = new;
    };
    let keep = move |_| {
        let kept = profiles.keep(&text.get());
        if kept.is_ok() {
            editor.write().mark_kept();
        }
        outcome.set(Some(Message::of(kept)));
    };
    let discard = move || {
        outcome.set(None);
        editor.write().discard();
    };
    let download = move |_| {
        let id = last_trial.get().map_or("profile".into(), |(trial, _)| trial.id);
        files::save(&format!("{id}.toml"), text.get());
    };
    let sample = Signal::derive(move || {
        let (trial, capture) = last_trial.get()?;
        Some((trial.library, trial.id, capture))
    });
    view! {
        <div class="workbench">
            <div class="stack">
                <TextArea
                    label="Profile text"
                    class="code bare source"
                    value=Bound::new(move || text.get(), edit)
                />
                <Status message=verdict />
                <div class="row">
                    <button class="primary" disabled=move || !is_sound() on:click=keep>
                        "Keep this profile"
                    </button>
                    <button on:click=download>"Download"</button>
                    <Show when=move || editor.read().has_changes()>
                        <SureButton
                            label="Discard changes…"
                            refusal="Go on editing"
                            sure="Discard changes"
                            on_sure=discard
                        />
                    </Show>
                </div>
            </div>
            <div class="stack preview" tabindex="0" role="group" aria-label="Result">
                <Sample sample />
            </div>
        </div>
    }
}
