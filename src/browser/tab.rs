//! Texts that outlive a reload of this tab, and nothing more.

use leptos::prelude::window;

fn storage() -> Option<web_sys::Storage> {
    window().session_storage().ok()?
}

/// False if there is no room.
pub fn keep(key: &str, text: &str) -> bool {
    storage().is_some_and(|storage| storage.set_item(key, text).is_ok())
}

pub fn take(key: &str) -> Option<String> {
    let storage = storage()?;
    let text = storage.get_item(key).ok()??;
    storage.remove_item(key).ok();
    Some(text).filter(|text| !text.is_empty())
}
