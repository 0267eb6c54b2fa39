use super::{capture::Capture, hex_view::HexView, pane::Pane, tree::FieldTree};
use leptos::prelude::*;

/// The selected frame's bytes and fields, each pointing at the other.
#[component]
pub fn Bytes(capture: Capture) -> impl IntoView {
    let sources = Memo::new(move |_| capture.shown.read().sources.len());
    let title = move |pane: Pane| {
        let (part, parts) = capture.shown.with(|shown| (shown.part + 1, shown.readout.len()));
        let telegram = if parts > 1 { format!(" of telegram {part}") } else { String::new() };
        if sources.get() > 1 {
            format!("Bytes{telegram}: {}", pane.name())
        } else {
            format!("Bytes{telegram}")
        }
    };
    view! {
        <For
            each=move || 0..sources.get()
            key=|index| *index
            children=move |index| {
                let pane = Pane { capture, index };
                view! {
                    <h3>{move || title(pane)}</h3>
                    <div class="bytes">
                        <HexView pane />
                        <FieldTree pane />
                    </div>
                }
            }
        />
    }
}
