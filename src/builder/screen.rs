use super::{drafting::Drafting, output::Output, records::RecordEditor};
use crate::{
    console::SendDraft,
    forms::ParamFields,
    frames::Capture,
    meter::Answer,
    sharing::{Outbox, ShareButtons},
    shelf::Shelf,
    widgets::{Bound, Choice, Message, Select, Status},
};
use leptos::prelude::*;
use meterscope_codec::{
    capture::{Mark, split_bytes},
    command::{self, Draft, Form},
};

fn key_of(profile: Option<&str>, command: &str) -> String {
    profile.map_or(command.into(), |profile| format!("{profile}/{command}"))
}

#[component]
pub fn Builder() -> impl IntoView {
    let (shelf, Drafting(draft)) = (expect_context::<Shelf>(), expect_context());
    let (library, capture) = (shelf.profiles.library, Capture::new());
    let outbox = Outbox::new(capture);
    let forms = Memo::new_with_compare(move |_| command::forms(&library.read()), |_, _| true);
    let chosen = Memo::new(move |_| draft.with(|draft| key_of(draft.profile.as_deref(), &draft.command)));
    let built = Memo::new(move |_| draft.read().build_typed(&library.read()));
    let bytes = Signal::derive(move || built.get().unwrap_or_default());
    Effect::new(move || {
        let mut options = shelf.options();
        options.profile = draft.read_untracked().profile.clone();
        capture.show(split_bytes(&bytes.read(), Some(Mark::Sent)), options);
    });

    let choice = |form: &Form| {
        Choice::new(key_of(form.profile.as_deref(), &form.id), &form.title).in_group(&form.group)
    };
    let choose = move |key: String| {
        let mut new = Draft::new(key.rsplit('/').next().unwrap_or_default());
        new.profile = key.split_once('/').map(|(profile, _)| profile.into());
        draft.set(new);
    };
    let fields = move || {
        chosen.track();
        let Form { params, record_params, .. } =
            forms.read().iter().find(|form| draft.read_untracked().is_for(form))?.clone();
        Some(view! {
            <div class="row fields">
                <ParamFields params values=Bound::to(draft).part(|draft| &mut draft.values) />
            </div>
            {(!record_params.is_empty()).then(|| view! { <RecordEditor draft params=record_params /> })}
        })
    };
    view! {
        <div class="builder">
            <div class="stack roomy no-print">
                <section class="panel stack">
                    <h2>"Build a telegram"</h2>
                    <Select
                        label="Command"
                        choices=Signal::derive(move || forms.read().iter().map(choice).collect())
                        value=Bound::new(move || chosen.get(), choose)
                    />
                    {fields}
                </section>
                <section class="panel stack">
                    <h2>"Result"</h2>
                    <Status message=Signal::derive(move || built.get().err().map(Message::warning)) />
                    <Show when=move || built.read().is_ok()>
                        <Output bytes />
                        <div class="row">
                            <ShareButtons outbox />
                        </div>
                        <Status message=outbox.message() />
                        <SendDraft draft=draft.into() />
                    </Show>
                </section>
            </div>
            <Answer capture />
        </div>
    }
}
