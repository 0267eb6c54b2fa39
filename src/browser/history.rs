//! Marks places in the browser's history, so that Back and Forward can return to what each showed.

use leptos::prelude::window;
use wasm_bindgen::JsValue;

fn state(mark: u64) -> JsValue {
    JsValue::from_f64(mark as f64)
}

/// The mark of the present place.
pub fn marked() -> Option<u64> {
    Some(window().history().ok()?.state().ok()?.as_f64()? as u64)
}

pub fn mark(mark: u64) {
    window().history().and_then(|history| history.replace_state(&state(mark), "")).ok();
}

/// Also changes the address bar, without a navigation.
pub fn replace(mark: u64, fragment: &str) {
    window()
        .history()
        .and_then(|history| history.replace_state_with_url(&state(mark), "", Some(fragment)))
        .ok();
}

/// Adds a place after the present one.
pub fn push(mark: u64, fragment: &str) {
    window().history().and_then(|history| history.push_state_with_url(&state(mark), "", Some(fragment))).ok();
}
