//! A panic shows a message, and the user's input and log outlive it.

use leptos::prelude::{document, window};
use std::cell::RefCell;

const RESCUED: &str = "meterscope-rescued-capture";

thread_local! {
    static RESCUES: RefCell<Vec<Box<dyn Fn()>>> = RefCell::default();
}

pub fn install_hook() {
    std::panic::set_hook(Box::new(|panic| {
        if let Some((banner, detail)) =
            document().get_element_by_id("crash").zip(document().get_element_by_id("crash-detail"))
        {
            detail.set_text_content(Some(&panic.to_string()));
            banner.remove_attribute("hidden").ok();
        }
        RESCUES.with_borrow(|rescues| rescues.iter().for_each(|rescue| rescue()));
    }));
}

/// `rescue` runs after a panic, so it must not touch signals: any of them may be locked.
pub fn on_crash(rescue: impl Fn() + 'static) {
    RESCUES.with_borrow_mut(|rescues| rescues.push(Box::new(rescue)));
}

/// Keeps `text` for the next load of this tab.
pub fn rescue_capture(text: &str) {
    if let Ok(Some(storage)) = window().session_storage() {
        storage.set_item(RESCUED, text).ok();
    }
}

pub fn take_rescued_capture() -> Option<String> {
    let storage = window().session_storage().ok()??;
    let text = storage.get_item(RESCUED).ok()??;
    storage.remove_item(RESCUED).ok().map(|()| text)
}
