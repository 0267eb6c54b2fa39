//! The form beside the frame that it builds, or beside the reply to that frame.

use super::{
    command_id::CommandId,
    form::CommandForm,
    output::BuiltBytes,
    replies::{Reply, is_received},
    store::BuilderStore,
};
use crate::{
    browser::{locale, page},
    console::{SendDraft, latest_sending},
    decode_settings::DecodeSettings,
    frames::Capture,
    meter::{Editors, SelectedFrame},
    sharing::{CaptureSharing, ShareButtons},
    widgets::{Message, Notice, Status},
};
use leptos::prelude::*;
use meterscope_codec::{capture::split_bytes, command::Refusal, hex};

/// Finds the first field that has an error.
const FIRST_INVALID_FIELD: &str = "main [aria-invalid=true]";

/// A frame that could be built. Its bytes are empty if its command has given none yet.
#[derive(Clone, PartialEq)]
struct BuiltFrame {
    command: CommandId,
    bytes: Vec<u8>,
}

/// The tab "One telegram".
#[component]
pub fn OneTelegram() -> impl IntoView {
    let decode_settings = expect_context::<DecodeSettings>();
    let editors = expect_context::<Editors>();
    let builder = expect_context::<BuilderStore>();

    let capture = Capture::new();
    let sharing = CaptureSharing::new(capture);
    sharing.take_over_printing();

    let typed = builder.draft();
    let draft = Memo::new(move |_| typed.get());
    let plain = Memo::new(move |_| draft.read().read_in(locale::notation()));
    // A number that is refused as typed must not be sent as something else.
    let to_send = Memo::new(move |_| plain.get().unwrap_or_default());
    let chosen = Memo::new(move |_| CommandId::of_draft(&draft.read()));
    let built = Memo::new(move |_| {
        let plain = plain.get().map_err(|refusal| vec![refusal])?;
        plain.build_or_blame(&decode_settings.profiles.library.read())
    });
    let refusals = Memo::new(move |_| built.get().err().unwrap_or_default());

    // While a value is bad, the same command's last good frame stays in view.
    let last_good = Memo::new(move |last: Option<&BuiltFrame>| {
        let command = chosen.get();
        let bytes = built.get().unwrap_or_else(|_| match last {
            Some(last) if last.command == command => last.bytes.clone(),
            _ => Vec::new(),
        });
        BuiltFrame { command, bytes }
    });

    let bytes = Signal::derive(move || last_good.get().bytes);
    let is_outdated = Signal::derive(move || built.read().is_err());

    // The frame is drawn as the analyser would draw it. An edit that leaves its bytes alone keeps the marked field.
    Effect::new(move || {
        let mut options = decode_settings.options();
        let draft = draft.get_untracked();
        options.profile.clone_from(&draft.profile);
        capture.show(split_bytes(&bytes.read(), draft.mark()), options);
    });

    // The reply takes the built frame's place until the form is changed.
    let sending = latest_sending();
    let exchange = Memo::new(move |_| {
        let sending = sending.read();
        let is_of_this_form = sending.draft.as_ref() == Some(&*to_send.read());
        match sending.frames.first() {
            Some(sent) if is_of_this_form => sent.exchange.clone(),
            _ => Vec::new(),
        }
    });
    let built_frame = move || {
        view! {
            <div class="stack" inert=is_outdated>
                <SelectedFrame capture />
            </div>
        }
    };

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
                            <BuiltBytes bytes />
                            <div class="row">
                                <ShareButtons sharing />
                                <button on:click=analyse>"Open in analyser"</button>
                            </div>
                            <Status message=sharing.message() />
                            <SendDraft draft=to_send.into() />
                        </div>
                    </Show>
                </section>
                <Show when=move || exchange.read().iter().any(is_received) fallback=built_frame>
                    <Reply exchange=exchange.into() profile=draft.get_untracked().profile />
                </Show>
            </div>
        </div>
    }
}

/// Why the frame cannot be built, with a link to the field that is at fault.
#[component]
fn FirstRefusal(refusals: Memo<Vec<Refusal>>) -> impl IntoView {
    let notice = move || {
        let refusal = refusals.read().first()?.clone();
        let show = |_| page::scroll_into_view(FIRST_INVALID_FIELD);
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
