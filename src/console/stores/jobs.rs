//! The running job and its outcome, for the views.

use super::{connection::Connection, model::Model, preferences::Preferences};
use crate::{
    browser::guard_while,
    widgets::{Bound, Message},
};
use leptos::prelude::*;
use meterscope_bus::{
    Progress, Settings,
    jobs::{Activity, Intent, Job, Outcome, Spot, Tone, Topic},
};

#[derive(Clone, Copy)]
pub struct Jobs {
    model: Model,
    connection: Connection,
    preferences: Preferences,
    pub activity: Memo<Activity>,
    pub outcome: Memo<Option<(Spot, Outcome)>>,
    /// The spots that are on screen.
    pub spots: RwSignal<Vec<Spot>>,
}

impl Jobs {
    pub(super) fn new(model: Model, connection: Connection, preferences: Preferences) -> Self {
        let activity = Memo::new(move |_| model.watch(&[Topic::Job]).activity());
        let outcome = Memo::new(move |_| {
            model.watch(&[Topic::Job]).outcome(preferences.mode().protocol(), preferences.route().ok())
        });
        let jobs = Self { model, connection, preferences, activity, outcome, spots: RwSignal::default() };
        guard_while(Signal::derive(move || jobs.is_busy()));
        jobs
    }

    pub fn is_busy(self) -> bool {
        self.activity.get() == Activity::Running
    }

    pub fn is_ready(self) -> bool {
        self.connection.is_open() && !self.is_busy()
    }

    /// The running job would go on with the line settings that it began with.
    pub fn holds_line(self) -> bool {
        self.is_busy() && !matches!(self.model.console().job(), Some(Job::Listen))
    }

    pub fn progress(self) -> Option<Progress> {
        self.model.watch(&[Topic::Progress]).progress()
    }

    /// The present protocol's line settings, which listening follows.
    pub fn settings(self) -> Bound<Settings> {
        let change = move |new: Settings| {
            let line = untrack(|| self.preferences.settings()).line;
            self.preferences.adjust(|settings| *settings = new);
            if new.line != line {
                self.model.console().follow_settings();
            }
        };
        Bound::new(move || self.preferences.settings(), change)
    }

    /// Starts `job`, or says why its input could not be read.
    pub fn start(self, spot: impl Into<Spot>, job: Result<Job, String>) {
        self.connection.forget_message();
        match job {
            Ok(job) => self.model.console().start(spot, job),
            Err(why) => self.refuse(spot, why),
        }
    }

    /// A proven read goes out at once; anything else is shown first.
    pub fn propose(self, spot: impl Into<Spot>, intent: Result<Intent, String>) {
        self.connection.forget_message();
        match intent {
            Ok(intent) => self.model.console().propose(spot, intent),
            Err(why) => self.refuse(spot, why),
        }
    }

    pub fn refuse(self, spot: impl Into<Spot>, why: String) {
        self.model.console().tell(spot, Outcome::error(why));
    }

    pub fn stop(self) {
        self.model.console().stop();
    }

    pub fn dismiss_unless_at(self, spots: &[&str]) {
        if self.outcome.get_untracked().is_some_and(|(spot, _)| !spots.contains(&spot.as_ref())) {
            self.dismiss();
        }
    }

    pub fn dismiss(self) {
        self.model.console().dismiss();
    }
}

pub fn message_of(outcome: &Outcome) -> Message {
    match outcome.tone {
        Tone::Done => Message::done(&outcome.text),
        Tone::Note => Message::note(&outcome.text),
        Tone::Warning => Message::warning(&outcome.text),
        Tone::Error => Message::error(&outcome.text),
    }
}
