//! What there is to say about the capture as a whole.

use super::analysis::{Analysis, LONGEST_EDITABLE};
use crate::{
    frames::message_of,
    widgets::{Dialog, Message, Notice, Progress, Status, Table, count},
};
use leptos::prelude::*;

#[component]
pub fn Findings() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let problems = Memo::new(move |_| {
        analysis.capture.with(|frames| frames.problems().iter().map(message_of).collect::<Vec<_>>())
    });
    let restore = move |_| {
        let text = analysis.rescued.write().take();
        text.into_iter().for_each(|text| analysis.open_text("The restored capture", text));
    };
    let guest = Memo::new(move |_| {
        analysis.capture.with(|frames| Some(frames.options().library.linked()?.name().to_owned()))
    });
    let offer_guest = move |name: String| {
        let text = format!(
            "This capture brings the profile “{name}”. It is the sender's word, replaces none of yours, and ends with the capture."
        );
        view! {
            <Notice message=Message::note(text)>
                <button class="link" on:click=move |_| analysis.keep_enclosed_profile()>
                    "Keep this profile"
                </button>
            </Notice>
        }
    };
    view! {
        <Status message=analysis.message />
        <Show when=move || analysis.rescued.read().is_some()>
            <Notice message=Message::note("Your capture from before the fault was kept.")>
                <button class="link" on:click=restore>
                    "Restore it"
                </button>
            </Notice>
        </Show>
        <Show when=move || analysis.progress.read().is_some()>
            <div class="row">
                <Progress label="Reading the capture" done=analysis.progress />
                <button on:click=move |_| analysis.cancel()>"Cancel"</button>
            </div>
        </Show>
        {move || problems.get().into_iter().map(|message| view! { <Notice message /> }).collect_view()}
        {move || guest.get().map(offer_guest)}
        <Show when=move || !analysis.enclosed.read().note.is_empty()>
            <figure class="sender-note">
                <figcaption>"The sender's note"</figcaption>
                <blockquote>{move || analysis.enclosed.read().note.clone()}</blockquote>
            </figure>
        </Show>
    }
}

/// Which layout was recognised, and the lines that gave no bytes.
#[component]
pub fn LayoutLine() -> impl IntoView {
    let analysis = expect_context::<Analysis>();
    let (layout, is_open) = (Memo::new(move |_| analysis.layout.get()), RwSignal::new(false));
    let too_long = move || {
        let (size, origin) = (analysis.text.read().len(), analysis.enclosed.read().origin.clone());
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
