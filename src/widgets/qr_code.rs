use leptos::prelude::*;
use qrcodegen::QrCodeEcc;

/// Nothing where `text` is too long for any code.
#[component]
pub fn QrCode(label: &'static str, text: String) -> impl IntoView {
    qrcodegen::QrCode::encode_binary(text.as_bytes(), QrCodeEcc::Low).ok().map(|code| {
        let modules = (0..code.size()).flat_map(|y| (0..code.size()).map(move |x| (x, y)));
        let dark = modules.filter(|&(x, y)| code.get_module(x, y));
        let path: String = dark.map(|(x, y)| format!("M{x},{y}h1v1h-1z")).collect();
        let side = code.size() + 8;
        view! {
            <svg class="qr" role="img" aria-label=label viewBox=format!("-4 -4 {side} {side}")>
                <path d=path />
            </svg>
        }
    })
}
