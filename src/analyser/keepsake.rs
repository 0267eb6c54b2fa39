//! The capture outlives a reload, an update and a crash, without its keys.

use crate::browser::{crash, tab};
use leptos::{ev, prelude::*};
use leptos_use_event_listener::use_event_listener;
use meterscope_codec::{Key, share};
use std::{cell::RefCell, rc::Rc, sync::Arc};

const AFTER_CRASH: &str = "meterscope-rescued-capture";
const AFTER_RELOAD: &str = "meterscope-capture";
/// The browser keeps about this many characters for a tab.
const LONGEST: usize = 4_000_000;

/// The text and the keys found in it. Not a signal, as any of those may be locked after a panic.
#[derive(Clone, Default)]
pub struct Keepsake(Rc<RefCell<(Arc<str>, Vec<Key>)>>);

impl Keepsake {
    pub fn new() -> Self {
        let keepsake = Self::default();
        let [crashed, left, updated] = [(); 3].map(|()| keepsake.clone());
        crash::on_crash(move || {
            crashed.keep(AFTER_CRASH);
            // It may be the cause, so the next load must not decode it unasked.
            crashed.set("".into(), &[]);
        });
        _ = use_event_listener(window(), ev::pagehide, move |_| _ = left.keep(AFTER_RELOAD));
        // site/boot.js warns before an update that would lose the capture.
        _ = use_event_listener(window(), ev::Custom::<ev::Event>::new("meterscope-update"), move |event| {
            if !updated.keep(AFTER_RELOAD) {
                event.prevent_default();
            }
        });
        keepsake
    }

    pub fn set(&self, text: Arc<str>, keys: &[Key]) {
        self.0.replace((text, keys.into()));
    }

    fn keep(&self, key: &str) -> bool {
        let (text, keys) = &*self.0.borrow();
        text.is_empty() || text.len() <= LONGEST && tab::keep(key, &share::without_keys(text, keys))
    }

    pub fn after_reload() -> Option<String> {
        tab::take(AFTER_RELOAD)
    }

    pub fn after_crash() -> Option<String> {
        tab::take(AFTER_CRASH)
    }
}
