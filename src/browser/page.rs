//! The address bar, the clipboard, scrolling, and which browser this is.

use super::{reflect::property, serial};
use leptos::{
    ev::{ClipboardEvent, Event},
    prelude::{document, request_animation_frame, window},
};
use meterscope_bus::jobs::Browser;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Element, HtmlElement, HtmlTextAreaElement, ScrollIntoViewOptions, ScrollLogicalPosition};

/// What decides whether an adapter can be reached from here.
pub fn browser() -> Browser {
    Browser {
        has_web_serial: serial::is_supported(),
        is_secure_context: window().is_secure_context(),
        user_agent: window().navigator().user_agent().unwrap_or_default(),
    }
}

/// The part of the address from "#" on, or an empty text.
pub fn fragment() -> String {
    window().location().hash().unwrap_or_default()
}

/// Goes to `fragment`, as a click on a link would.
pub fn navigate(fragment: &str) {
    window().location().set_hash(fragment).ok();
}

/// The page's own address, without its fragment.
pub fn own_address() -> String {
    let location = window().location();
    let origin = location.origin().unwrap_or_default();
    let path = location.pathname().unwrap_or_default();
    format!("{origin}{path}")
}

/// The address that the site was built with for its links, or an empty text.
pub fn public_address() -> String {
    let setting = document().get_element_by_id("public-address");
    setting.and_then(|meta| meta.get_attribute("content")).unwrap_or_default()
}

/// Whether the text area that an event happened in has all its text selected, apart from white space.
///
/// None if the event did not happen in a text area.
pub fn selects_all(event: &Event) -> Option<bool> {
    let text_area = event.target()?.dyn_into::<HtmlTextAreaElement>().ok()?;
    let start = text_area.selection_start().ok()??;
    let end = text_area.selection_end().ok()??;

    // The browser counts a selection in UTF-16 units.
    let text = text_area.value();
    let mut units = (0..).zip(text.encode_utf16());
    let is_blank = |unit: u16| char::from_u32(unit.into()).is_some_and(char::is_whitespace);
    Some(units.all(|(offset, unit)| (start..end).contains(&offset) || is_blank(unit)))
}

/// Opens the browser's print dialog.
pub fn print() {
    window().print().ok();
}

/// Puts `text` on the clipboard. False if the browser has none for this page, or refuses.
pub async fn copy(text: &str) -> bool {
    let navigator = window().navigator();
    if property(&navigator, "clipboard").is_none() {
        return false;
    }
    JsFuture::from(navigator.clipboard().write_text(text)).await.is_ok()
}

/// The plain text that is being pasted.
pub fn pasted_text(event: &ClipboardEvent) -> Option<String> {
    event.clipboard_data()?.get_data("text").ok()
}

/// After the next redraw, scrolls just far enough to show the first element that matches `selector`.
pub fn scroll_into_view(selector: impl Into<String>) {
    let selector = selector.into();
    request_animation_frame(move || {
        if let Ok(Some(element)) = document().query_selector(&selector) {
            let options = ScrollIntoViewOptions::new();
            options.set_block(ScrollLogicalPosition::Nearest);
            element.scroll_into_view_with_scroll_into_view_options(&options);
        }
    });
}

/// Moves the keyboard's focus to the first element that matches `selector`.
pub fn focus(selector: &str) {
    if let Ok(Some(element)) = document().query_selector(selector)
        && let Some(element) = element.dyn_ref::<HtmlElement>()
    {
        element.focus().ok();
    }
}

/// The index in the `data-at` attribute of the element that an event happened in.
///
/// With it, one listener can serve hundreds of cells.
pub fn index_at(event: &Event) -> Option<usize> {
    let cell = event.target()?.dyn_into::<Element>().ok()?.closest("[data-at]").ok()??;
    cell.get_attribute("data-at")?.parse().ok()
}

/// How many pixels `element` is scrolled down.
///
/// It is read as a property, because web-sys declares an integer or a float for it, depending on its flags.
pub fn scroll_top(element: &Element) -> f64 {
    property(element, "scrollTop").and_then(|top| top.as_f64()).unwrap_or_default().max(0.0)
}
