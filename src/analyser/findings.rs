//! What there is to say about the capture as a whole.

use super::analysis::{Analysis, LONGEST_EDITABLE};
use crate::{
    frames::message_of,
    widgets::{Dialog, Message, Notice, Progress, Status, Table, count},
};
use leptos::prelude::*;
use meterscope_codec::{
    document::{Documents, LONGEST_SAVED},
    profile::Profile,
};
use std::sync::Arc;

const TOO_LARGE: &str = "This capture is too large to survive a reload: the limit is 4 MB. Keep its file, or save \
                         one under Export.";
const EARLIER_TOO_LARGE: &str =
    "A large capture under Earlier will not survive a reload: the limit is 4 MB in all.";

#[component]
pub fn Findings() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let problems = Memo::new(move |_| {
        analysis.capture.with(|frames| frames.problems().iter().map(message_of).collect::<Vec<_>>())
    });
    let is_too_large = Memo::new(move |_| analysis.document(|document| !document.outlives_reload()));
    let would_lose_earlier = Memo::new(move |_| analysis.documents(Documents::would_lose_earlier));
    let forget_large =
        move |_| analysis.forget_earlier(&analysis.documents(|all| all.fitting(LONGEST_SAVED)));
    let senders_note = Memo::new(move |_| analysis.document(|document| document.senders_note.clone()));
    view! {
        <Status message=analysis.message />
        <Show when=move || analysis.rescued.read().is_some()>
            <Notice message=Message::note("Your capture from before the fault was kept.")>
                <button class="link" on:click=move |_| analysis.restore_rescued()>
                    "Restore it"
                </button>
            </Notice>
        </Show>
        <Show when=move || analysis.reader.progress.read().is_some()>
            <div class="row">
                <Progress label="Reading the capture" done=analysis.reader.progress />
                <button on:click=move |_| analysis.reader.cancel()>"Cancel"</button>
            </div>
        </Show>
        <Show when=move || is_too_large.get()>
            <Notice message=Message::warning(TOO_LARGE) />
        </Show>
        <Show when=move || would_lose_earlier.get()>
            <Notice message=Message::note(EARLIER_TOO_LARGE)>
                <button class="link" on:click=forget_large>
                    "Forget it now"
                </button>
            </Notice>
        </Show>
        {move || problems.get().into_iter().map(|message| view! { <Notice message /> }).collect_view()}
        <LinkedProfiles />
        <Show when=move || !senders_note.read().is_empty()>
            <figure class="sender-note">
                <figcaption>"The sender's note"</figcaption>
                <blockquote>{senders_note}</blockquote>
            </figure>
        </Show>
    }
}

#[component]
fn LinkedProfiles() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let offer = move |profile: &Arc<Profile>| {
        let text = format!(
            "The profile “{}” came with this capture, and is used for this capture alone.",
            profile.name()
        );
        let action = match analysis.own_profile_with(profile.id()) {
            Some(own) => format!("Replace my profile “{own}” with it"),
            None => "Keep this profile".into(),
        };
        let source = profile.source().to_owned();
        view! {
            <Notice message=Message::note(text)>
                <button class="link" on:click=move |_| analysis.keep_linked_profile(&source)>
                    {action}
                </button>
            </Notice>
        }
    };
    move || {
        analysis.capture.track_replacement();
        analysis.capture.peek(|frames| frames.options().library.all_linked().map(offer).collect_view())
    }
}

/// Which layout was recognised, and the lines that gave no bytes.
#[component]
pub fn LayoutLine() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let layout = Memo::new(move |_| analysis.reader.layout.get());
    let is_open = RwSignal::new(false);
    let too_long = move || {
        let (size, origin) = analysis.document(|document| (document.text.len(), document.origin.clone()));
        (size > LONGEST_EDITABLE)
            .then(|| format!("{origin}, {} kB, is too long to edit here; typing replaces it. ", size / 1000))
    };
    let rows = move || {
        let lines = layout.get().skipped.into_iter();
        lines
            .map(|line| {
                view! {
                    <tr>
                        <td class="number">{line.line}</td>
                        <td class="code">{line.text}</td>
                        <td>{line.why}</td>
                    </tr>
                }
            })
            .collect_view()
    };
    view! {
        <p class="hint layout">
            {too_long} {move || layout.read().name.as_ref().map(|name| format!("Layout: {name}. "))}
            <Show when=move || { layout.read().skipped_count > 0 }>
                <button class="link" aria-haspopup="dialog" on:click=move |_| is_open.set(true)>
                    {move || count(layout.read().skipped_count, "line")}
                    " skipped"
                </button>
            </Show>
        </p>
        <Dialog title="Skipped lines" class="wide" is_open>
            <Table name="Skipped text" class="limited" headings=[">Line", "Text", "Why"]>
                {rows}
            </Table>
            <Show when=move || layout.with(|layout| layout.skipped_count > layout.skipped.len())>
                <p class="hint">"The first " {move || layout.read().skipped.len()} " are shown."</p>
            </Show>
        </Dialog>
    }
}
