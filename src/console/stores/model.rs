//! Makes the crate's console reactive: a view that reads a part of it is drawn again when that part changes.

use super::host::PageHost;
use leptos::prelude::*;
use meterscope_bus::jobs::{Console, Topic};

#[derive(Clone, Copy, Default)]
pub(super) struct Topics {
    sites: Trigger,
    list: Trigger,
    notes: Trigger,
    polled: Trigger,
    job: Trigger,
    progress: Trigger,
}

impl Topics {
    pub fn of(self, topic: Topic) -> Trigger {
        match topic {
            Topic::Sites => self.sites,
            Topic::List => self.list,
            Topic::Notes => self.notes,
            Topic::Polled => self.polled,
            Topic::Job => self.job,
            Topic::Progress => self.progress,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Model {
    console: StoredValue<&'static Console, LocalStorage>,
    topics: Topics,
}

impl Model {
    pub(super) fn new(host: PageHost) -> Self {
        let topics = host.topics;
        // It lasts as long as the page, and so views can borrow from it.
        let console: &Console = Box::leak(Box::new(Console::new(host)));
        Self { console: StoredValue::new_local(console), topics }
    }

    /// To tell it what the user does.
    pub fn console(self) -> &'static Console {
        self.console.get_value()
    }

    /// To draw `topics`.
    pub fn watch(self, topics: &[Topic]) -> &'static Console {
        topics.iter().for_each(|&topic| self.topics.of(topic).track());
        self.console()
    }
}
