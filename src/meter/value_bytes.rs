use crate::{browser::page, frames::Capture};
use leptos::prelude::*;
use meterscope_codec::{Span, hex};

/// A row with the chosen value's bytes. It shows where the frame's bytes do not stand beside the table.
#[component]
pub fn ValueBytes(capture: Capture, span: Span, columns: u8) -> impl IntoView {
    let digits = move || Some(hex::spaced(span.of(&capture.shown.read().sources.last()?.bytes)));
    let last = span.end.saturating_sub(1);
    let offsets =
        if span.start == last { format!("Byte {last}") } else { format!("Bytes {} to {last}", span.start) };
    page::reveal(".value-bytes");
    view! {
        <tr class="value-bytes no-print">
            <td colspan=columns>
                <div class="row">
                    <span class="hint">{offsets}</span>
                    <code translate="no">{digits}</code>
                    <button class="link" on:click=|_| page::reveal(".hex [data-selected]")>
                        "Show in the frame"
                    </button>
                </div>
            </td>
        </tr>
    }
}
