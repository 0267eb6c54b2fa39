//! Small services of the browser: the address bar, the clipboard, files and the calendar.

pub mod timer;

use js_sys::{Array, Date, Reflect, Uint8Array};
use leptos::prelude::{document, request_animation_frame, window};
use meterscope_codec::{DateTime, capture, csv::Locale};
use std::pin::Pin;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, Element, File, HtmlAnchorElement, Url};

pub fn fragment() -> String {
    window().location().hash().unwrap_or_default()
}

/// Changes the address bar without a navigation.
pub fn replace_fragment(fragment: &str) {
    window()
        .history()
        .and_then(|history| history.replace_state_with_url(&JsValue::NULL, "", Some(fragment)))
        .ok();
}

/// The page's own address with `fragment`.
pub fn url_with(fragment: &str) -> String {
    let location = window().location();
    format!("{}{}{fragment}", location.origin().unwrap_or_default(), location.pathname().unwrap_or_default())
}

/// None where the property is null or missing, whatever web-sys declares.
pub fn property(object: &JsValue, name: &str) -> Option<JsValue> {
    Reflect::get(object, &name.into()).ok().filter(|value| !value.is_null_or_undefined())
}

pub fn text_property(object: &JsValue, name: &str) -> String {
    property(object, name).and_then(|value| value.as_string()).unwrap_or_default()
}

pub async fn copy(text: &str) -> bool {
    let navigator = window().navigator();
    property(&navigator, "clipboard").is_some()
        && JsFuture::from(navigator.clipboard().write_text(text)).await.is_ok()
}

pub fn download(name: &str, text: &str) {
    let Ok(url) = Blob::new_with_str_sequence(&Array::of1(&text.into()))
        .and_then(|blob| Url::create_object_url_with_blob(&blob))
    else {
        return;
    };
    if let Ok(anchor) = document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>) {
        anchor.set_href(&url);
        anchor.set_download(name);
        anchor.click();
    }
    spawn(async move {
        timer::sleep(std::time::Duration::from_secs(60)).await;
        Url::revoke_object_url(&url).ok();
    });
}

/// A file past the capture limit is refused before it is read.
pub async fn read_bytes(file: &File) -> Result<Vec<u8>, String> {
    capture::check_size(file.size() as usize)?;
    let buffer = JsFuture::from(file.array_buffer())
        .await
        .map_err(|_| format!("“{}” could not be read. Is it a folder?", file.name()))?;
    Ok(Uint8Array::new(&buffer).to_vec())
}

pub async fn read_text(file: &File) -> Result<String, String> {
    capture::text_of_file(&read_bytes(file).await?)
}

/// How the user's spreadsheet most likely writes numbers.
pub fn csv_locale() -> Locale {
    let language = window().navigator().language().unwrap_or_default();
    if String::from(js_sys::Number::from(0.5).to_locale_string(&language)).contains(',') {
        Locale::Comma
    } else {
        Locale::Point
    }
}

pub fn find(selector: &str) -> Option<Element> {
    document().query_selector(selector).ok()?
}

/// Once the page is redrawn, scrolls no further than it takes to show the element.
pub fn reveal(selector: &'static str) {
    request_animation_frame(move || {
        let options = web_sys::ScrollIntoViewOptions::new();
        options.set_block(web_sys::ScrollLogicalPosition::Nearest);
        find(selector).inspect(|element| element.scroll_into_view_with_scroll_into_view_options(&options));
    });
}

/// Boxed, so that the executor's generic machinery is compiled once.
pub fn spawn(task: impl Future<Output = ()> + 'static) {
    wasm_bindgen_futures::spawn_local::<Pin<Box<dyn Future<Output = ()>>>>(Box::pin(task));
}

/// Milliseconds since 1970.
pub fn unix_millis() -> u64 {
    Date::now() as u64
}

/// The time on the user's clock, as `2026-12-21 10:15:02`.
pub fn local_time(unix_seconds: u32) -> String {
    let offset = Date::new(&(f64::from(unix_seconds) * 1000.0).into()).get_timezone_offset() as i32;
    DateTime::from_unix(unix_seconds.saturating_add_signed(-60 * offset)).to_string().replace('T', " ")
}
