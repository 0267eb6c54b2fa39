use super::{
    drafting::Drafting,
    form::{CommandForm, key_of},
    output::Output,
};
use crate::{
    browser::page,
    console::SendDraft,
    frames::Capture,
    meter::{Answer, Editors},
    sharing::{Outbox, ShareButtons},
    shelf::Shelf,
    widgets::{Message, Notice, Status},
};
use leptos::prelude::*;
use meterscope_codec::{capture::split_bytes, command::Refusal, hex};

#[component]
pub fn Builder() -> impl IntoView {
    let shelf = expect_context::<Shelf>();
    let typed = expect_context::<Drafting>().draft();
    let draft = Memo::new(move |_| typed.get());
    let capture = Capture::new();
    let outbox = Outbox::new(capture);
    outbox.take_over_printing();
    let editors = expect_context::<Editors>();
    let chosen = Memo::new(move |_| draft.with(|draft| key_of(draft.profile.as_deref(), &draft.command)));
    let built = Memo::new(move |_| draft.read().build_or_blame(&shelf.profiles.library.read()));
    let refusals = Memo::new(move |_| built.get().err().unwrap_or_default());
    // While a value is bad, the same command's last good frame stays in view.
    let last_good = Memo::new(move |last: Option<&(String, Vec<u8>)>| match (built.get(), last) {
        (Ok(bytes), _) => (chosen.get(), bytes),
        (Err(_), Some(last)) if last.0 == *chosen.read() => last.clone(),
        (Err(_), _) => (chosen.get(), Vec::new()),
    });
    let bytes = Signal::derive(move || last_good.get().1);
    let is_outdated = Signal::derive(move || built.read().is_err());
    Effect::new(move || {
        let mut options = shelf.options();
        let draft = draft.get_untracked();
        options.profile.clone_from(&draft.profile);
        capture.show(split_bytes(&bytes.read(), draft.mark()), options);
    });
    let analyse = move |_| editors.analyse.run((hex::spaced(&bytes.read()), draft.get().profile));
    view! {
        <div class="builder">
            <CommandForm chosen refusals />
            <div class="stack roomy result">
                <section class="panel stack no-print">
                    <h2>"Result"</h2>
                    <FirstRefusal refusals />
                    <Show when=move || !bytes.read().is_empty()>
                        <Show when=move || is_outdated.get()>
                            <p class="hint">"This is the last frame that could be built."</p>
                        </Show>
                        <div class="stack" inert=is_outdated>
                            <Output bytes />
                            <div class="row">
                                <ShareButtons outbox />
                                <button on:click=analyse>"Open in analyser"</button>
                            </div>
                            <Status message=outbox.message() />
                            <SendDraft draft=draft.into() />
                        </div>
                    </Show>
                </section>
                <div class="stack" inert=is_outdated>
                    <Answer capture />
                </div>
            </div>
        </div>
    }
}

#[component]
fn FirstRefusal(refusals: Memo<Vec<Refusal>>) -> impl IntoView {
    let notice = move || {
        let refusal = refusals.read().first()?.clone();
        let show = |_| page::reveal(".builder [aria-invalid=true]");
        let link = refusal.key.is_some().then(|| {
            view! {
                <button class="link" on:click=show>
                    "Show the field"
                </button>
            }
        });
        Some(view! { <Notice message=Message::warning(refusal.to_string())>{link}</Notice> })
    };
    view! {
        <div class="status" role="status">
            {notice}
        </div>
    }
}
