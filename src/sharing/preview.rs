//! All that will go out, as its reader gets it.

use super::{
    outbox::{LONGEST_SAFE_LINK, ONLY_HERE, link_address, too_long},
    prepared::{Prepared, SentFrame},
};
use crate::widgets::{Message, Notice, QrCode, count};
use leptos::prelude::*;
use std::sync::Arc;

/// A denser code is hard to scan from a screen.
const LONGEST_QR_LINK: usize = 1200;
const FRAMES_A_PAGE: usize = 50;
/// For more frames, the link is made only when asked for.
const MOST_FRAMES_LIVE: usize = 300;

#[component]
pub fn Preview(prepared: Arc<Prepared>) -> impl IntoView {
    let outbound = &prepared.outbound;
    let frames = prepared.readers.len();
    let note = outbound.note().to_owned();
    let cautions =
        outbound.cautions().into_iter().map(|text| view! { <Notice message=Message::warning(text) /> });
    let profile = |source: String| {
        view! {
            <div class="sent-frame">
                <strong>"Profile, without its tests and comments"</strong>
                <code class="meaning" translate="no">{source}</code>
            </div>
        }
    };
    let pages = RwSignal::new(1);
    let paged = prepared.clone();
    let page = move |page: usize| {
        let texts = paged.frame_texts(page * FRAMES_A_PAGE..(page + 1) * FRAMES_A_PAGE);
        texts.into_iter().map(|frame| view! { <SentFrame frame /> }).collect_view()
    };
    let unseen = move || frames.saturating_sub(pages.get() * FRAMES_A_PAGE);
    view! {
        <h3>"What will be sent: " {outbound.contents()}</h3>
        {cautions.collect_view()}
        <div class="sent" tabindex="0" role="group" aria-label="What will be sent">
            {(!note.is_empty()).then(|| view! { <blockquote class="sent-note">{note}</blockquote> })}
            <ol class="sent-frames">
                <For each=move || 0..pages.get() key=|page| *page children=page />
            </ol>
            <Show when=move || { unseen() > 0 }>
                <button class="link" on:click=move |_| *pages.write() += 1>
                    "Show more: " {move || count(unseen(), "frame")} " to go"
                </button>
            </Show>
            {outbound.profiles().into_iter().map(profile).collect_view()}
        </div>
    }
}

#[component]
pub fn Link(prepared: Arc<Prepared>) -> impl IntoView {
    let warning = |text: String| view! { <Notice message=Message::warning(text) /> }.into_any();
    let address = link_address();
    let only_here = address.is_local().then(|| view! { <Notice message=Message::note(ONLY_HERE) /> });
    if prepared.readers.len() > MOST_FRAMES_LIVE {
        let hint = "A link to so many frames may be too long for mail or chat. A capture file always works.";
        return view! {
            <p class="hint">{hint}</p>
            {only_here}
        }
        .into_any();
    }
    let link = match prepared.outbound.link(&address) {
        Ok(link) => link,
        Err(why) => return warning(why),
    };
    let remark = match link.len() {
        ..=LONGEST_QR_LINK => view! { <QrCode label="QR code of the link" text=link.clone() /> }.into_any(),
        length if length <= LONGEST_SAFE_LINK => {
            view! { <p class="hint">"This link is too long for a QR code."</p> }.into_any()
        }
        _ => warning(too_long(&link)),
    };
    view! {
        {only_here}
        <div class="link-and-code">
            <pre class="address" translate="no" tabindex="0" role="group" aria-label="Link">
                {link}
            </pre>
            {remark}
        </div>
    }
    .into_any()
}
