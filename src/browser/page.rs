//! The address bar, the clipboard and scrolling.

use super::reflect::property;
use leptos::{
    ev::{ClipboardEvent, Event},
    prelude::{document, request_animation_frame, window},
};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Element, HtmlTextAreaElement, ScrollIntoViewOptions, ScrollLogicalPosition};

pub fn fragment() -> String {
    window().location().hash().unwrap_or_default()
}

pub fn navigate(fragment: &str) {
    window().location().set_hash(fragment).ok();
}

/// The page's own address, without its fragment.
pub fn own_address() -> String {
    let location = window().location();
    format!("{}{}", location.origin().unwrap_or_default(), location.pathname().unwrap_or_default())
}

/// The address that the site was built with for its links, or an empty text.
pub fn public_address() -> String {
    let setting = document().get_element_by_id("public-address");
    setting.and_then(|meta| meta.get_attribute("content")).unwrap_or_default()
}

/// Whether the text box that an event happened in has all its text selected, but for blanks.
pub fn selects_all(event: &Event) -> Option<bool> {
    let text_box = event.target()?.dyn_into::<HtmlTextAreaElement>().ok()?;
    let selected = text_box.selection_start().ok()??..text_box.selection_end().ok()??;
    let is_blank = |unit: u16| char::from_u32(unit.into()).is_some_and(char::is_whitespace);
    Some(
        (0..).zip(text_box.value().encode_utf16()).all(|(at, unit)| selected.contains(&at) || is_blank(unit)),
    )
}

pub fn print() {
    window().print().ok();
}

pub async fn copy(text: &str) -> bool {
    let navigator = window().navigator();
    property(&navigator, "clipboard").is_some()
        && JsFuture::from(navigator.clipboard().write_text(text)).await.is_ok()
}

pub fn pasted_text(event: &ClipboardEvent) -> Option<String> {
    event.clipboard_data()?.get_data("text").ok()
}

/// Once the page is redrawn, scrolls no further than it takes to show the element.
pub fn reveal(selector: &'static str) {
    request_animation_frame(move || {
        if let Ok(Some(element)) = document().query_selector(selector) {
            let options = ScrollIntoViewOptions::new();
            options.set_block(ScrollLogicalPosition::Nearest);
            element.scroll_into_view_with_scroll_into_view_options(&options);
        }
    });
}

/// The `data-at` of the element that an event happened in. One listener can so serve hundreds of cells.
pub fn place_of(event: &Event) -> Option<usize> {
    let cell = event.target()?.dyn_into::<Element>().ok()?.closest("[data-at]").ok()??;
    cell.get_attribute("data-at")?.parse().ok()
}

/// web-sys declares an integer or a float for this, depending on its flags.
pub fn scroll_top(element: &Element) -> f64 {
    property(element, "scrollTop").and_then(|top| top.as_f64()).unwrap_or_default().max(0.0)
}
