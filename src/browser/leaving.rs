//! Keeps a text for the tab whenever the page may be about to end.

use super::tab;
use leptos::{ev, prelude::*};
use leptos_use_event_listener::use_event_listener;

/// `text` may run after a panic, when any signal may be locked. It gives `None` then.
pub fn keep_on_leaving(key: &'static str, text: impl Fn() -> Option<String> + Clone + 'static) {
    on_leaving(move || {
        if let Some(text) = text() {
            tab::keep(key, &text);
        }
    });
}

pub fn on_leaving(keep: impl Fn() + Clone + 'static) {
    let keep_if_hidden = keep.clone();
    _ = use_event_listener(window(), ev::pagehide, move |_| keep());
    // A phone may end a hidden tab with no further event.
    _ = use_event_listener(document(), ev::visibilitychange, move |_| {
        if document().hidden() {
            keep_if_hidden();
        }
    });
}
