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

/// How long a saved file's content stays available for the browser to download.
const DOWNLOAD_TIME: Duration = Duration::from_secs(60);

/// A file that the user has opened or dropped.
#[derive(Clone)]
pub struct File {
    /// Without its folder.
    pub name: String,
    /// The whole content, which is never empty.
    pub bytes: Vec<u8>,
}

impl File {
    /// The content as text, or why it is none.
    pub fn text(&self) -> Result<String, String> {
        capture::text_of_file(&self.bytes)
    }
}

/// A file, or why it cannot be read.
pub type OpenedFile = Result<File, String>;

/// A file past the capture limit is refused before it is read.
async fn read(file: web_sys::File) -> OpenedFile {
    let name = file.name();
    capture::check_size(file.size() as usize)?;
    let buffer = JsFuture::from(file.array_buffer())
        .await
        .map_err(|_| format!("“{name}” could not be read. Is it a folder?"))?;

    let bytes = Uint8Array::new(&buffer).to_vec();
    if bytes.is_empty() {
        return Err(format!("“{name}” is empty."));
    }
    Ok(File { name, bytes })
}

/// Reads the file of a file input's change event, and lets the same file be chosen again.
pub fn read_chosen(event: &ev::Event, on_read: Callback<OpenedFile>) {
    let input: HtmlInputElement = event_target(event);
    if let Some(file) = input.files().and_then(|files| files.get(0)) {
        spawn_local(async move { _ = on_read.try_run(read(file).await) });
    }
    input.set_value("");
}

/// Reads each file that is dropped. Dragged text is left alone.
///
/// The whole window takes the drop, since otherwise the browser would leave the page to show the file.
pub fn on_drop(on_read: Callback<OpenedFile>) {
    _ = use_event_listener(window(), ev::dragover, |event| event.prevent_default());
    _ = use_event_listener(window(), ev::drop, move |event| {
        if let Some(file) = event.data_transfer().and_then(|transfer| transfer.files()?.get(0)) {
            event.prevent_default();
            spawn_local(async move { on_read.run(read(file).await) });
        }
    });
}

/// Has the browser download `content` as a file of this name.
pub fn save(name: &str, content: impl AsRef<[u8]>) {
    let parts = Array::of1(&Uint8Array::from(content.as_ref()));
    let Ok(blob) = Blob::new_with_u8_array_sequence(&parts) else { return };
    let Ok(url) = Url::create_object_url_with_blob(&blob) else { return };

    if let Ok(element) = document().create_element("a") {
        let anchor: HtmlAnchorElement = element.unchecked_into();
        anchor.set_href(&url);
        anchor.set_download(name);
        anchor.click();
    }

    spawn_local(async move {
        timer::sleep(DOWNLOAD_TIME).await;
        Url::revoke_object_url(&url).ok();
    });
}

/// How the user's spreadsheet most likely writes numbers.
pub fn csv_locale() -> Locale {
    if super::locale::notation().decimal_mark == ',' { Locale::Comma } else { Locale::Point }
}
