//! The one way in which work reaches the bus: a read at once, and a write after its confirmation.

use super::{
    connection::{Connection, State},
    preferences::Preferences,
};
use crate::{
    browser::guard_while,
    widgets::{Message, Tone},
};
use futures::{FutureExt, future::LocalBoxFuture};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    Fault, Link, Remedy,
    mbus::{Scan, Verdict},
};
use std::{borrow::Cow, rc::Rc};

/// Names the place on screen where a job's outcome belongs: beside the control that started it.
pub type Spot = Cow<'static, str>;

/// A step that an outcome offers as a button.
#[derive(Clone)]
pub enum Next {
    Remedy(Remedy),
    Scan(Scan),
}

#[derive(Clone)]
pub struct Outcome {
    pub message: Message,
    pub next: Option<Next>,
}

impl From<Message> for Outcome {
    fn from(message: Message) -> Self {
        Self { message, next: None }
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        Message::new(if verdict.is_warning { Tone::Warning } else { Tone::Done }, verdict.sentence).into()
    }
}

type Work = dyn for<'a> Fn(&'a mut Link) -> LocalBoxFuture<'a, Result<Outcome, Fault>>;

/// Something that the user asked the bus to do.
#[derive(Clone)]
pub struct Job {
    work: Rc<Work>,
    /// It only reads, and starts again when an unplugged adapter returns.
    resumes: bool,
    is_for_stick: bool,
}

impl Job {
    pub fn new(work: impl AsyncFn(&mut Link) -> Result<Outcome, Fault> + 'static) -> Self {
        let work = Rc::new(work);
        Self {
            work: Rc::new(move |link| {
                let work = work.clone();
                async move { work(link).await }.boxed_local()
            }),
            resumes: false,
            is_for_stick: false,
        }
    }

    pub fn resuming(self) -> Self {
        Self { resumes: true, ..self }
    }

    /// No other job may use a radio stick's port: the stick might transmit its bytes.
    pub fn for_stick(self) -> Self {
        Self { is_for_stick: true, ..self }
    }
}

/// A job that writes, with what the user is shown first.
#[derive(Clone)]
pub struct Confirmation {
    pub title: String,
    pub frames: Vec<Vec<u8>>,
    /// The profile in whose words the frames are explained.
    pub profile: Option<String>,
    pub warnings: Vec<String>,
    /// It destroys data, cuts the connection or reaches every meter: a click is not enough.
    pub is_grave: bool,
    job: Job,
}

impl Confirmation {
    pub fn new(title: &str, frames: Vec<Vec<u8>>, job: Job) -> Self {
        Self { title: title.into(), frames, profile: None, warnings: Vec::new(), is_grave: false, job }
    }

    pub fn noting(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings.into_iter().filter(|warning| !warning.is_empty()));
        self
    }

    pub fn grave(mut self, warning: Option<String>) -> Self {
        self.is_grave |= warning.is_some();
        self.noting(warning)
    }

    pub fn broadcast(self, is_broadcast: bool) -> Self {
        self.grave(is_broadcast.then(|| {
            "This is a broadcast: every device on the bus takes it, and it cannot be called back.".into()
        }))
    }
}

#[derive(Clone, Copy)]
pub struct Jobs {
    connection: Connection,
    preferences: Preferences,
    pub outcome: RwSignal<Option<(Spot, Outcome)>>,
    /// The spots that are on screen.
    pub spots: RwSignal<Vec<Spot>>,
    pub asked: RwSignal<Option<(Spot, Confirmation)>, LocalStorage>,
    interrupted: StoredValue<Option<(Spot, Job)>, LocalStorage>,
}

impl Jobs {
    pub fn new(connection: Connection, preferences: Preferences) -> Self {
        let jobs = Self {
            connection,
            preferences,
            outcome: RwSignal::default(),
            spots: RwSignal::default(),
            asked: RwSignal::new_local(None),
            interrupted: StoredValue::new_local(None),
        };
        guard_while(connection.is_lent.into());
        // What was confirmed for one bus must not go to another.
        Effect::watch(move || connection.state.track(), move |(), _, _| jobs.asked.set(None), false);
        let mode = Memo::new(move |_| preferences.mode());
        Effect::watch(move || mode.get(), move |_, _, _| jobs.outcome.set(None), false);
        Effect::watch(move || connection.regained.track(), move |(), _, _| jobs.resume(), false);
        jobs
    }

    pub fn is_busy(self) -> bool {
        self.connection.is_lent.get()
    }

    pub fn is_ready(self) -> bool {
        self.connection.is_open() && !self.is_busy()
    }

    pub fn tell(self, spot: impl Into<Spot>, outcome: impl Into<Outcome>) {
        self.outcome.set(Some((spot.into(), outcome.into())));
    }

    /// Runs `job`, or says why its input could not be read.
    pub fn run(self, spot: impl Into<Spot>, job: Result<Job, String>) {
        let spot = spot.into();
        let lacking = || {
            if self.connection.is_lent.get_untracked() {
                "The bus is busy. Wait, or press Stop."
            } else {
                "Connect first, or try the demo bus."
            }
        };
        let job = job.and_then(|job| match (job.is_for_stick, untrack(|| self.preferences.is_wireless())) {
            (false, true) => Err("The console is set to wireless M-Bus, which only receives.".into()),
            _ => Ok(job),
        });
        match job.and_then(|job| Ok((job, self.connection.lend().ok_or_else(lacking)?))) {
            Ok((job, link)) => {
                self.outcome.set(None);
                self.connection.message.set(None);
                self.interrupted.set_value(None);
                let settings =
                    if job.is_for_stick { link.settings() } else { untrack(|| self.preferences.settings()) };
                spawn_local(self.see_through(spot, job, link, settings));
            }
            Err(why) => self.tell(spot, Message::error(why)),
        }
    }

    async fn see_through(self, spot: Spot, job: Job, mut link: Link, settings: meterscope_bus::Settings) {
        let result = match link.begin(settings).await {
            Ok(()) => (job.work)(&mut link).await,
            Err(fault) => Err(fault),
        };
        let (line, is_port_lost) =
            (link.settings().line, matches!(result, Err(Fault::Unplugged | Fault::Port(_))));
        if line != settings.line && !is_port_lost {
            self.preferences.adjust(|settings| settings.line = line);
        }
        let mut outcome = result.clone().unwrap_or_else(|fault| explain(&link, &fault));
        outcome.next =
            outcome.next.or(link.better_timeout().map(|millis| Next::Remedy(Remedy::UseTimeout(millis))));
        self.connection.take_back(link);
        match result {
            Err(Fault::Unplugged) => {
                self.interrupted.set_value(job.resumes.then_some((spot, job)));
                return self.connection.lose_adapter();
            }
            Err(Fault::Port(_)) if *self.connection.state.read_untracked() != State::Unplugged => {
                self.connection.disconnect()
            }
            _ => {}
        }
        self.tell(spot, outcome);
    }

    fn resume(self) {
        match self.interrupted.try_update_value(Option::take).flatten() {
            Some((spot, job)) => self.run(spot, Ok(job)),
            None => self.connection.message.set(Some(Message::done("The adapter is back."))),
        }
    }

    /// Shows a write before it is sent, or says why its input could not be read.
    pub fn ask(self, spot: impl Into<Spot>, confirmation: Result<Confirmation, String>) {
        match confirmation {
            Ok(confirmation) => self.asked.set(Some((spot.into(), confirmation))),
            Err(why) => self.tell(spot, Message::error(why)),
        }
    }

    pub fn confirm(self) {
        if let Some((spot, confirmation)) = self.asked.try_update(Option::take).flatten() {
            self.run(spot, Ok(confirmation.job));
        }
    }
}

fn explain(link: &Link, fault: &Fault) -> Outcome {
    let diagnosis = link.diagnose(fault);
    let tone = if *fault == Fault::Stopped { Tone::Note } else { Tone::Error };
    Outcome { message: Message::new(tone, diagnosis.to_string()), next: diagnosis.remedy.map(Next::Remedy) }
}
