//! The export dialog: what goes out, shown before it does.

use super::{
    csv_button::CsvButton,
    outbox::{LONGEST_SAFE_LINK, Outbox, link_to, too_long},
};
use crate::{
    browser::page,
    widgets::{Bound, Checkbox, Message, Notice, Pick, QrCode, Status, TextArea, count},
};
use leptos::prelude::*;
use meterscope_codec::{export::Format, hex, share::HIDING_NOTE};

/// A denser code is hard to scan from a screen.
const LONGEST_QR_LINK: usize = 1200;
const LONGEST_NOTE: usize = 2000;
const PREVIEWED: usize = 20;
/// For more frames, the link is made only when asked for.
const MOST_FRAMES_LIVE: usize = 300;
const SEARCHED_FOR_DECRYPTION: usize = 2000;

#[component]
pub fn Export(outbox: Outbox) -> impl IntoView {
    let (capture, privacy) = (outbox.capture, Bound::to(outbox.privacy));
    let has_decrypted = capture.peek(|conversation| {
        !conversation.options().keys.is_empty()
            && conversation.frames().take(SEARCHED_FOR_DECRYPTION).any(|frame| frame.was_decrypted())
    });
    let forms = [(false, "As captured, still encrypted"), (true, "Decrypted")];
    let note = Bound::new(
        move || capture.note.get(),
        move |text: String| capture.note.set(text.chars().take(LONGEST_NOTE).collect()),
    );
    let print = move |_| {
        outbox.is_dialog_open.set(false);
        request_animation_frame(page::print);
    };
    view! {
        <div class="export">
            <div class="stack">
                <Checkbox
                    label="Hide meter identity"
                    value=privacy.part(|privacy| &mut privacy.hide_identity)
                />
                <Show when=move || outbox.privacy.read().hide_identity>
                    <p class="hint">{HIDING_NOTE}</p>
                </Show>
                {has_decrypted
                    .then(|| {
                        view! {
                            <Pick
                                label="Share encrypted frames"
                                options=forms
                                value=privacy.part(|privacy| &mut privacy.decrypted)
                            />
                        }
                    })}
                <TextArea label="Note for the reader" placeholder="Optional" value=note />
                <div class="row">
                    <button class="primary" on:click=move |_| outbox.copy_link()>
                        "Copy link"
                    </button>
                    <button on:click=print>"Print"</button>
                </div>
                <Status message=outbox.message_for(true) />
                <h3>"Save as"</h3>
                <div class="row">
                    <button on:click=move |_| outbox.save(Format::Capture)>"Capture file"</button>
                    <button on:click=move |_| outbox.save(Format::Ticket)>"Text for a ticket"</button>
                    <button on:click=move |_| outbox.save(Format::Json)>"JSON"</button>
                </div>
                <div class="row">
                    <CsvButton label="CSV" on_save=move |locale| outbox.save(Format::Csv(locale)) />
                </div>
                <p class="hint">
                    "Text, JSON and CSV hold the values on screen, decrypted ones too. No link or file ever holds a key."
                </p>
            </div>
            <div class="stack">{move || view! { <Preview outbox scope=capture.scope() /> }}</div>
        </div>
    }
}

#[component]
fn Preview(outbox: Outbox, scope: Vec<usize>) -> impl IntoView {
    let (frames, is_live) = (scope.len(), scope.len() <= MOST_FRAMES_LIVE);
    let prepared = Memo::new_with_compare(
        move |_| {
            let mut outgoing =
                outbox.begin(scope.iter().copied().take(if is_live { frames } else { PREVIEWED }).collect());
            outbox.capture.peek(|conversation| while !outgoing.step(conversation, frames) {});
            outgoing.finish()
        },
        |_, _| true,
    );
    let bytes = move || {
        let lines: Vec<String> =
            prepared.read().entries.iter().take(PREVIEWED).map(|entry| hex::spaced(&entry.bytes)).collect();
        lines.join("\n") + if frames > PREVIEWED { "\n…" } else { "" }
    };
    let warning = |text: String| view! { <Notice message=Message::warning(text) /> }.into_any();
    let link = move || match is_live.then(|| prepared.with(link_to)) {
        None => warning(
            "So many frames make a link too long for mail or chat. Send a capture file instead.".into(),
        ),
        Some(Err(why)) => warning(why),
        Some(Ok(link)) => {
            let remark = match link.len() {
                length if length <= LONGEST_QR_LINK => {
                    view! { <QrCode label="QR code of the link" text=link.clone() /> }.into_any()
                }
                length if length <= LONGEST_SAFE_LINK => {
                    view! { <p class="hint">"This link is too long for a QR code."</p> }.into_any()
                }
                _ => warning(too_long(&link)),
            };
            view! {
                <pre class="address" translate="no" tabindex="0" role="group" aria-label="Link">
                    {link}
                </pre>
                {remark}
            }
            .into_any()
        }
    };
    view! {
        <h3>"What will be sent: " {count(frames, "frame")}</h3>
        <pre translate="no" tabindex="0" role="group" aria-label="What will be sent">
            {bytes}
        </pre>
        {link}
    }
}
