//! The stick that the user has named, and what it has heard since the page was loaded.

use crate::{
    browser::{clock, timer},
    console::stores::{Connection, Job, Meters, Outcome, Preferences, SavedStoreFields, State, in_real_time},
    shelf::Shelf,
    widgets::Message,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    Fault, Link,
    radio::{Heard, Mode, Receiver, Stick, WalkBy},
    site::{MeterList, RowKey},
};
use meterscope_codec::DateTime;
use std::time::Duration;

/// Each change of the list is drawn and saved, so telegrams are entered in batches, and a longer list waits longer.
const SHORTEST_BATCH: Duration = Duration::from_millis(250);
const BATCH_PER_ROW: Duration = Duration::from_micros(500);
/// So many meters are read with new keys before the page may draw again.
const REREAD_AT_ONCE: usize = 200;

#[derive(Clone, Copy)]
pub struct Walk {
    connection: Connection,
    meters: Meters,
    /// Never stored: another stick may be plugged in next time, and would transmit this one's commands.
    pub stick: RwSignal<Option<Stick>>,
    pub mode: RwSignal<Mode>,
    /// What the stick has said of itself, while it receives.
    pub about: RwSignal<Option<String>>,
    pub damaged: RwSignal<usize>,
    /// Why a meter could not be listed.
    pub trouble: RwSignal<Option<Message>>,
    pub chosen: RwSignal<Option<RowKey>>,
    /// It changes only together with the meter list.
    pub heard: StoredValue<WalkBy>,
}

/// Call it after the console's other stores are provided.
pub fn provide_walk(shelf: Shelf) {
    provide_context(Walk::new(expect_context(), expect_context(), expect_context(), shelf));
}

impl Walk {
    fn new(connection: Connection, preferences: Preferences, meters: Meters, shelf: Shelf) -> Self {
        let walk = Self {
            connection,
            meters,
            stick: RwSignal::default(),
            mode: RwSignal::new(Mode::T1AndC1),
            about: RwSignal::default(),
            damaged: RwSignal::default(),
            trouble: RwSignal::default(),
            chosen: RwSignal::default(),
            heard: StoredValue::default(),
        };
        Effect::new(move || {
            walk.heard.write_value().set_options(shelf.options());
            spawn_local(walk.reread());
        });
        Effect::new(move || {
            walk.heard.write_value().hides_strangers = preferences.saved.hides_unlisted().get()
        });
        // Another site may list the same meter, from another visit.
        let site = Memo::new(move |_| meters.sites.open_key());
        Effect::new(move || {
            site.track();
            walk.heard.write_value().forget_removed(&MeterList::default());
        });
        Effect::new(move || walk.heard.write_value().forget_removed(&meters.list.read()));
        // A stick might transmit the requests of another protocol.
        Effect::new(move || {
            let had_stick =
                !preferences.is_wireless() && walk.stick.try_update(Option::take).flatten().is_some();
            if had_stick && matches!(*connection.state.read_untracked(), State::Open(_) | State::Unplugged) {
                connection.disconnect();
            }
        });
        walk
    }

    pub fn name_stick(self, stick: Option<Stick>) {
        self.mode.set(stick.and_then(|stick| stick.modes().next()).unwrap_or(Mode::T1AndC1));
        self.stick.set(stick);
    }

    async fn reread(self) {
        while !self.heard.read_value().has_caught_up() {
            self.heard.write_value().catch_up(&mut self.meters.list.write(), REREAD_AT_ONCE);
            timer::breathe().await;
        }
    }

    pub fn receive(self) -> Result<Job, String> {
        let unnamed =
            "Choose your stick first. It is not probed for: some sticks transmit whatever they are sent.";
        let (stick, mode) = (self.stick.get_untracked().ok_or(unnamed)?, self.mode.get_untracked());
        let job = Job::new(async move |link: &mut Link| {
            self.connection.plug_into_demo(Some(stick));
            let mut batch = Vec::new();
            let outcome = in_real_time(self.listen(link, stick, mode, &mut batch)).await;
            self.enter(batch);
            self.connection.plug_into_demo(None);
            self.about.set(None);
            outcome
        });
        Ok(job.resuming().for_stick())
    }

    async fn listen(
        self,
        link: &mut Link,
        stick: Stick,
        mode: Mode,
        batch: &mut Vec<(Heard, DateTime)>,
    ) -> Result<Outcome, Fault> {
        let mut receiver = Receiver::start(link, stick, mode).await?;
        let lacking = " Signal strength is switched off in its flash, which is not written here.";
        let lacking = if receiver.measures_signal() { "" } else { lacking };
        self.about.set(Some(format!("Set up: {}.{lacking}", receiver.description())));
        let mut due = timer::now();
        loop {
            batch.extend(receiver.next(SHORTEST_BATCH).await?.map(|heard| (heard, clock::now())));
            if timer::now() >= due && !batch.is_empty() {
                self.enter(std::mem::take(batch));
                let rows = self.meters.list.read_untracked().rows().len();
                due = timer::now() + SHORTEST_BATCH + BATCH_PER_ROW * rows as u32;
            }
        }
    }

    fn enter(self, batch: Vec<(Heard, DateTime)>) {
        let (mut walk_by, mut list) = (self.heard.write_value(), self.meters.list.write());
        let mut refusal = None;
        for (heard, time) in batch {
            match walk_by.hear(heard, &mut list, time) {
                Ok(Some(key)) if self.chosen.get_untracked().and_then(|key| list.row(key)).is_none() => {
                    self.chosen.set(Some(key))
                }
                Ok(_) => {}
                Err(full) => refusal = Some(Message::warning(format!("New meters are not listed. {full}"))),
            }
        }
        self.damaged.set(walk_by.damaged());
        if refusal.is_some() && self.trouble.read_untracked().is_none() {
            self.trouble.set(refusal);
        }
    }
}
