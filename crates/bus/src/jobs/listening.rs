//! Takes in what meters send unasked: on a wire, or through a radio stick.

use super::{bus::StickStatus, console::Console, host::Topic, outcome::Outcome, work::Work};
use crate::{
    Fault, Link,
    radio::{Message, Messages, Mode, Receiver, Stick},
    site::{Endpoint, Event, Reply, Sighting},
};
use meterscope_codec::{Conversation, Frame, Overview, capture::Entry};
use std::time::Duration;

/// Each change of the list is drawn and saved, so telegrams are announced in batches, and a longer list waits longer.
const SHORTEST_BATCH: Duration = Duration::from_millis(250);
const BATCH_PER_ROW: Duration = Duration::from_micros(500);
/// More than the parts of any push.
const MOST_FRAMES_KEPT: usize = 200;

impl Console {
    pub fn stick_status(&self) -> StickStatus {
        self.0.bus.borrow().stick.clone()
    }

    fn note_stick(&self, change: impl FnOnce(&mut StickStatus)) {
        change(&mut self.0.bus.borrow_mut().stick);
        self.host().redraw(Topic::Progress);
    }
}

impl Work {
    /// A meter that pushes through its customer port enters the list. Another master's meters do not.
    pub async fn listen(&self, link: &mut Link) -> Result<Outcome, Fault> {
        let mut heard: Vec<Entry> = Vec::new();
        let mut shown = None;
        let note = &mut |entry: &Entry| {
            if !entry.is_push() && heard.is_empty() {
                return;
            }
            if heard.len() == MOST_FRAMES_KEPT {
                heard.remove(0);
            }
            heard.push(entry.clone());
            let Some(pushes) = self.completed_pushes(&heard) else { return };
            let key = self.enter(Event::Answered(Box::new(self.port_sighting(pushes.clone()))));
            heard = pushes;
            if let Some(key) = key.filter(|&key| shown.replace(key) != Some(key)) {
                self.console.pin(key);
            }
        };
        link.listen_noting(note).await.map(|()| Outcome::done("Listening has ended."))
    }

    fn conversation_of(&self, entries: &[Entry]) -> Conversation {
        let mut conversation = Conversation::new(self.options());
        entries.iter().for_each(|entry| conversation.push(entry.clone()));
        conversation
    }

    /// The latest push of each kind, if the last of `heard` has completed one.
    fn completed_pushes(&self, heard: &[Entry]) -> Option<Vec<Entry>> {
        let last = heard.last().filter(|last| last.is_push())?;
        let pushes = self.conversation_of(heard).latest_pushes(heard.len());
        (pushes.last()?.bytes == last.bytes).then_some(pushes)
    }

    fn port_sighting(&self, pushes: Vec<Entry>) -> Sighting {
        let frames: Vec<Frame> = self.conversation_of(&pushes).frames().collect();
        let id = Overview::of(&frames).and_then(|overview| overview.port_id);
        Sighting { reply: Some(Reply::Whole(pushes)), ..Endpoint::pushing_port(id, self.home).into() }
    }

    pub async fn receive(&self, link: &mut Link, stick: Stick, mode: Mode) -> Result<Outcome, Fault> {
        let ended = self.hear_each(link, stick, mode).await;
        self.console.announce_list();
        self.console.note_stick(|status| status.about = None);
        ended
    }

    async fn hear_each(&self, link: &mut Link, stick: Stick, mode: Mode) -> Result<Outcome, Fault> {
        let mut receiver = Receiver::start(link, stick, mode).await?;
        let mut about = format!("Set up: {}.", receiver.description());
        if !receiver.measures_signal() {
            about.push_str(" Signal strength is switched off in its flash, which is not written here.");
        }
        self.console.note_stick(|status| status.about = Some(about));
        let mut messages = Messages::default();
        let mut options = self.options();
        let mut has_news = false;
        let mut due = Duration::ZERO;
        loop {
            if let Some(heard) = receiver.next(SHORTEST_BATCH).await? {
                if !has_news {
                    options = self.options();
                }
                let hides_strangers = self.console.host().hides_strangers();
                let message = messages.hear(heard, &self.console.list(), &options, hides_strangers);
                match message {
                    Message::Of(sighting) => {
                        has_news |= self.enter_quietly(Event::Answered(sighting), &options).is_some()
                    }
                    Message::Damaged => self.console.note_stick(|status| status.damaged += 1),
                    Message::Unwanted => {}
                }
            }
            let now = Duration::from_millis(self.console.host().now().unix_millis);
            if has_news && now >= due {
                self.console.announce_list();
                has_news = false;
                due = now + SHORTEST_BATCH + BATCH_PER_ROW * self.console.list().rows().len() as u32;
            }
        }
    }
}
