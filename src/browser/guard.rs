//! Keeps long work from being cut off by a closed tab, an update or a sleeping computer.

use super::reflect::property;
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use wasm_bindgen::JsCast;
use wasm_bindgen_futures::JsFuture;
use web_sys::{WakeLockSentinel, WakeLockType};

async fn wake_lock() -> Option<WakeLockSentinel> {
    let navigator = window().navigator();
    property(&navigator, "wakeLock")?;
    JsFuture::from(navigator.wake_lock().request(WakeLockType::Screen)).await.ok().map(JsCast::unchecked_into)
}

pub fn guard_while(is_busy: Signal<bool>) {
    _ = use_event_listener(window(), ev::beforeunload, move |event| {
        if is_busy.get_untracked() {
            event.prevent_default();
        }
    });

    let held = StoredValue::new_local(None::<WakeLockSentinel>);
    let hold = move |lock| {
        if let Some(earlier) = std::mem::replace(&mut *held.write_value(), lock) {
            _ = earlier.release();
        }
    };
    let renew = move || {
        spawn_local(async move {
            hold(if is_busy.get_untracked() { wake_lock().await } else { None });
            // The work may have ended while the browser was asked.
            if !is_busy.get_untracked() {
                hold(None);
            }
        });
    };
    // The browser takes the lock back whenever the tab is hidden.
    _ = use_event_listener(document(), ev::visibilitychange, move |_| renew());
    Effect::new(move || {
        // site/boot.js holds an update back while this is set.
        document().body().map(|body| body.toggle_attribute_with_force("data-busy", is_busy.get()));
        renew();
    });
}
