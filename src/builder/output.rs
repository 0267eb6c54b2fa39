use crate::widgets::CopyButton;
use leptos::prelude::*;
use meterscope_codec::hex;

/// The built bytes, to be copied in the notation of the user's program.
#[component]
pub fn Output(bytes: Signal<Vec<u8>>) -> impl IntoView {
    let digits = Signal::derive(move || hex::spaced(&bytes.read()));
    let as_c = move || {
        format!(
            "const uint8_t frame[{}] = {{ 0x{} }};",
            bytes.read().len(),
            digits.read().replace(' ', ", 0x")
        )
    };
    view! {
        <output class="built" translate="no" aria-label="Built frame">
            {digits}
        </output>
        <div class="row small">
            <CopyButton label="Copy as hex" text=digits />
            <CopyButton label="Copy as C" text=Signal::derive(as_c) />
            <CopyButton
                label="Copy as Python"
                text=Signal::derive(move || format!("bytes.fromhex(\"{}\")", digits.get()))
            />
        </div>
    }
}
