//! The log of every frame sent or received.

use super::log_bound::{LOG_LENGTH, trimmed};
use crate::{
    browser::{Journal, Storage, clock, timer},
    frames::Capture,
    shelf::Shelf,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_codec::{
    Conversation,
    capture::Entry,
    share::{self, View},
};
use std::{rc::Rc, time::Duration};

/// Drawing the log for each frame would slow a fast bus down.
const REDRAW_AFTER: Duration = Duration::from_millis(200);

#[derive(Clone, Copy)]
pub struct Traffic {
    pub log: Capture,
    journal: StoredValue<Rc<Journal<Entry>>, LocalStorage>,
    is_redraw_due: StoredValue<bool>,
    recorded_at: StoredValue<u64>,
}

impl Traffic {
    pub fn new(storage: Storage, shelf: Shelf) -> Self {
        let journal =
            Journal::new(storage, "log/", LOG_LENGTH, |entries| share::document(entries, &View::default()));
        let traffic = Self {
            log: Capture::new(),
            journal: StoredValue::new_local(journal),
            is_redraw_due: StoredValue::default(),
            recorded_at: StoredValue::default(),
        };
        Effect::new(move || {
            let options = shelf.options();
            traffic.replace(traffic.log.peek(|log| log.tail(usize::MAX, options)));
        });
        storage.on_cleared(move || traffic.clear());
        traffic
    }

    /// `log` is the present one, or its end. Only a frame that the user picked stays selected.
    fn replace(self, log: Conversation) {
        let dropped = self.log.peek(Conversation::len).saturating_sub(log.len());
        let mut choices = untrack(|| self.log.choices());
        choices.follow_trim(dropped);
        let selected = choices.frame;
        self.log.restore(log, choices);
        self.log.selected.set(selected);
    }

    /// A day's log is loaded only for those who open the console, and must be before it grows.
    pub async fn restore(self) {
        let read = |text: &str| {
            let chunk = Conversation::read(text, Default::default());
            self.log.grow_quietly(|log| chunk.entries().iter().for_each(|entry| log.push(entry.clone())));
            chunk.len()
        };
        self.journal.get_value().load(read).await;
        self.log.announce();
    }

    /// `age` is how long ago the frame began.
    pub fn record(self, mut entry: Entry, age: Duration) {
        // An age is an estimate, and must not put a reply before its request.
        let now = clock::unix_millis();
        let millis = now.saturating_sub(age.as_millis() as u64).max(self.recorded_at.get_value()).min(now);
        self.recorded_at.set_value(millis);
        entry.time =
            Some(format!("{}.{:03}", clock::written(clock::local((millis / 1000) as u32)), millis % 1000));
        self.journal.get_value().append(entry.clone());
        self.log.grow_quietly(|log| log.push(entry));
        if let Some(rest) = self.log.peek(trimmed) {
            self.replace(rest);
        }
        if !std::mem::replace(&mut *self.is_redraw_due.write_value(), true) {
            spawn_local(async move {
                timer::sleep(REDRAW_AFTER).await;
                self.is_redraw_due.set_value(false);
                self.log.announce();
            });
        }
    }

    pub fn clear(self) {
        self.journal.get_value().clear();
        self.log.replace(Conversation::new(self.log.peek(|log| log.options().clone())), None);
    }
}
