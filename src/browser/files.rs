//! Files that the user opens, drops or saves.

use super::timer;
use js_sys::{Array, Uint8Array};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use meterscope_codec::{capture, csv::Locale};
use std::time::Duration;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{Blob, HtmlAnchorElement, HtmlInputElement, Url};

#[derive(Clone)]
pub struct File {
    pub name: String,
    pub bytes: Vec<u8>,
}

impl File {
    pub fn text(&self) -> Result<String, String> {
        capture::text_of_file(&self.bytes)
    }
}

/// A file, or why it cannot be read.
pub type Opened = Result<File, String>;

/// A file past the capture limit is refused before it is read.
async fn read(file: web_sys::File) -> Opened {
    let name = file.name();
    capture::check_size(file.size() as usize)?;
    let buffer = JsFuture::from(file.array_buffer())
        .await
        .map_err(|_| format!("“{name}” could not be read. Is it a folder?"))?;
    match Uint8Array::new(&buffer).to_vec() {
        bytes if bytes.is_empty() => Err(format!("“{name}” is empty.")),
        bytes => Ok(File { name, bytes }),
    }
}

/// Reads the file of a file input's change event, and lets the same file be chosen again.
pub fn read_chosen(event: &ev::Event, on_read: Callback<Opened>) {
    let input: HtmlInputElement = event_target(event);
    if let Some(file) = input.files().and_then(|files| files.get(0)) {
        spawn_local(async move { _ = on_read.try_run(read(file).await) });
    }
    input.set_value("");
}

/// Anywhere on the page, or the browser would leave it to show the file. Dragged text is left alone.
pub fn on_drop(on_read: Callback<Opened>) {
    _ = use_event_listener(window(), ev::dragover, |event| event.prevent_default());
    _ = use_event_listener(window(), ev::drop, move |event| {
        if let Some(file) = event.data_transfer().and_then(|transfer| transfer.files()?.get(0)) {
            event.prevent_default();
            spawn_local(async move { on_read.run(read(file).await) });
        }
    });
}

pub fn save(name: &str, content: impl AsRef<[u8]>) {
    let parts = Array::of1(&Uint8Array::from(content.as_ref()));
    let Ok(url) =
        Blob::new_with_u8_array_sequence(&parts).and_then(|blob| Url::create_object_url_with_blob(&blob))
    else {
        return;
    };
    if let Ok(anchor) = document().create_element("a").map(JsCast::unchecked_into::<HtmlAnchorElement>) {
        anchor.set_href(&url);
        anchor.set_download(name);
        anchor.click();
    }
    spawn_local(async move {
        timer::sleep(Duration::from_secs(60)).await;
        Url::revoke_object_url(&url).ok();
    });
}

/// How the user's spreadsheet most likely writes numbers.
pub fn csv_locale() -> Locale {
    let language = window().navigator().language().unwrap_or_default();
    let half = String::from(js_sys::Number::from(0.5).to_locale_string(&language));
    if half.contains(',') { Locale::Comma } else { Locale::Point }
}
