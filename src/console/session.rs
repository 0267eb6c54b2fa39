//! The console's state, and the one way in which work reaches the bus.

use super::{
    confirmation::Confirmation,
    connection::{Connection, Wire},
    log_bound::{LOG_LENGTH, trimmed},
    saved::{self, Mode, Preferences},
};
use crate::{
    browser::{self, spawn},
    journal::Journal,
    reactive::{effect, handle, lasting},
    shelf::Shelf,
    viewer::Capture,
    widgets::{Button, Notice, Tone, button},
};
use leptos::prelude::*;
use meterscope_bus::{
    Fault, Link, Progress,
    mbus::Outcome,
    modbus::Unit,
    site::Site,
    watch::{MOST_SAMPLES, Sample, Samples},
};
use meterscope_codec::capture::Entry;
use std::{pin::Pin, rc::Rc, time::Duration};

/// Drawing the log and the progress for each frame would slow a fast bus down.
const REDRAW_AFTER: Duration = Duration::from_millis(200);

type Running<'a> = Pin<Box<dyn Future<Output = Result<Notice, Fault>> + 'a>>;
type Journals = (Rc<Journal<Entry>>, Rc<Journal<Sample>>);

/// Something that the user asked the bus to do.
#[derive(Clone)]
pub struct Job {
    work: Rc<dyn for<'a> Fn(&'a mut Link) -> Running<'a>>,
    /// It only reads, and starts again when an unplugged adapter returns.
    resumes: bool,
}

impl Job {
    pub fn new(work: impl AsyncFn(&mut Link) -> Result<Notice, Fault> + 'static) -> Self {
        let work = Rc::new(work);
        Self {
            work: Rc::new(move |link| {
                let work = work.clone();
                Box::pin(async move { work(link).await })
            }),
            resumes: false,
        }
    }

    pub fn resuming(self) -> Self {
        Self { resumes: true, ..self }
    }
}

pub fn done(text: impl Into<String>) -> Result<Notice, Fault> {
    Ok(Notice::new(Tone::Done, text))
}

/// The button that was pressed may be far below the place where the outcome shows.
fn reveal_activity() {
    browser::reveal(".activity");
}

/// What the right-hand column shows.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Showing {
    #[default]
    Reply,
    /// The readings of all the replies of a device command.
    Readings,
    LogFrame,
}

handle!(Session(State));

pub struct State {
    pub(super) shelf: Shelf,
    pub(super) preferences: RwSignal<Preferences>,
    pub(super) connection: RwSignal<Connection>,
    pub(super) wire: StoredValue<Option<Wire>, LocalStorage>,
    /// Taken out while a job has it.
    pub(super) link: StoredValue<Option<Link>, LocalStorage>,
    pub(super) interrupted: StoredValue<Option<Job>, LocalStorage>,
    pub(super) is_busy: RwSignal<bool>,
    pub(super) progress: RwSignal<Option<Progress>>,
    pub notice: RwSignal<Option<Notice>>,
    pub(super) better_timeout: RwSignal<Option<u32>>,
    pub(super) confirmation: RwSignal<Option<Confirmation>, LocalStorage>,
    pub(super) log: Capture,
    pub(super) result: Capture,
    pub(super) showing: RwSignal<Showing>,
    pub(super) site: RwSignal<Site>,
    pub(super) outcomes: RwSignal<Vec<(u8, Outcome)>>,
    pub(super) units: RwSignal<Vec<Unit>>,
    pub(super) samples: RwSignal<Samples>,
    /// The ID of the profile in the device panel.
    pub(super) profile: RwSignal<String>,
    pub(super) journals: StoredValue<Journals, LocalStorage>,
    pub(super) is_saving: RwSignal<bool>,
    pub(super) is_restored: RwSignal<bool>,
    has_been_opened: StoredValue<bool>,
    is_redraw_due: StoredValue<bool>,
    recorded_at: StoredValue<u64>,
}

impl Session {
    pub fn new(shelf: Shelf) -> Self {
        let storage = shelf.storage();
        let journals = (
            Journal::new(storage, "log/", LOG_LENGTH, saved::write_log),
            Journal::new(storage, "samples/", MOST_SAMPLES, saved::write_samples),
        );
        let session = Self(lasting(State {
            shelf,
            preferences: RwSignal::default(),
            connection: RwSignal::default(),
            wire: StoredValue::new_local(None),
            link: StoredValue::new_local(None),
            interrupted: StoredValue::new_local(None),
            is_busy: RwSignal::default(),
            progress: RwSignal::default(),
            notice: RwSignal::default(),
            better_timeout: RwSignal::default(),
            confirmation: RwSignal::new_local(None),
            log: Capture::new(),
            result: Capture::new(),
            showing: RwSignal::default(),
            site: RwSignal::default(),
            outcomes: RwSignal::default(),
            units: RwSignal::default(),
            samples: RwSignal::default(),
            profile: RwSignal::default(),
            journals: StoredValue::new_local(journals),
            is_saving: RwSignal::default(),
            is_restored: RwSignal::default(),
            has_been_opened: StoredValue::default(),
            is_redraw_due: StoredValue::default(),
            recorded_at: StoredValue::default(),
        }));
        session.save_on_change();
        session.watch_for_adapters();
        effect(move || {
            let options = shelf.options();
            session.log.replace(
                session.log.peek(|log| log.tail(usize::MAX, options)),
                session.log.selected.get_untracked(),
            );
        });
        // The update offer, which lives outside the app, waits while this is set.
        effect(move || {
            document()
                .body()
                .map(|body| body.toggle_attribute_with_force("data-busy", session.is_busy.get()));
        });
        session
    }

    /// A day's log is loaded only for those who open the console.
    pub(super) fn open(self) {
        if !std::mem::replace(&mut *self.has_been_opened.write_value(), true) {
            spawn(self.restore());
        }
    }

    pub(super) fn mode(self) -> Mode {
        self.preferences.with(|preferences| preferences.mode)
    }

    pub(super) fn is_mbus(self) -> bool {
        self.mode() == Mode::Mbus
    }

    /// A button that works while the bus is connected and free.
    pub(super) fn bus_button(self, label: &str) -> Button {
        button(label).when(move || self.is_ready())
    }

    pub fn is_ready(self) -> bool {
        matches!(self.connection.get(), Connection::Open { .. }) && !self.is_busy.get()
    }

    pub(super) fn refuse(self, why: impl Into<String>) {
        self.notice.set(Some(Notice::error(why)));
        reveal_activity();
    }

    /// Runs `job` if the input that it needs could be read.
    pub(super) fn try_run(self, job: Result<Job, String>) {
        job.map_or_else(|why| self.refuse(why), |job| self.run(job));
    }

    pub(super) fn run(self, job: Job) {
        let Some(mut link) = self.link.write_value().take() else {
            return self.refuse(if self.is_busy.get_untracked() {
                "The bus is busy. Wait, or press Stop."
            } else {
                "Connect first, or try the demo bus."
            });
        };
        self.is_busy.set(true);
        // A poll is watched at its chart.
        if !job.resumes {
            reveal_activity();
        }
        self.notice.set(None);
        self.better_timeout.set(None);
        let settings = self.preferences.with_untracked(Preferences::settings);
        spawn(async move {
            let outcome = match link.begin(settings).await {
                Ok(()) => (job.work)(&mut link).await,
                Err(fault) => Err(fault),
            };
            let line = link.settings().line;
            if line != settings.line && !matches!(outcome, Err(Fault::Unplugged | Fault::Port(_))) {
                self.preferences.update(|preferences| preferences.settings_mut().line = line);
            }
            self.better_timeout.set(link.better_timeout());
            self.link.set_value(Some(link));
            self.progress.set(None);
            self.log.announce();
            self.is_busy.set(false);
            self.interrupted.set_value((job.resumes && outcome == Err(Fault::Unplugged)).then_some(job));
            self.notice.set(Some(outcome.clone().unwrap_or_else(|fault| {
                Notice::new(if fault == Fault::Stopped { Tone::Note } else { Tone::Error }, fault.to_string())
            })));
            match outcome {
                Err(Fault::Unplugged) => self.lose_adapter(),
                Err(Fault::Port(_)) if self.connection.get_untracked() != Connection::Unplugged => {
                    self.disconnect()
                }
                _ => {}
            }
        });
    }

    /// Shows the good replies of the running job. An old reading never stays beside a new failure.
    pub(super) fn show_result(self, entries: Vec<Entry>, profile: Option<&str>) {
        let mut options = untrack(|| self.shelf.options());
        options.profile = profile.map(Into::into);
        self.result.show(entries, options);
        self.showing.set(if profile.is_some() { Showing::Readings } else { Showing::Reply });
    }

    fn redraw_soon(self) {
        if !std::mem::replace(&mut *self.is_redraw_due.write_value(), true) {
            spawn(async move {
                browser::timer::sleep(REDRAW_AFTER).await;
                self.is_redraw_due.set_value(false);
                self.log.announce();
                self.progress.notify();
            });
        }
    }

    pub(super) fn report(self, progress: Progress) {
        self.progress.update_untracked(|shown| *shown = Some(progress));
        self.redraw_soon();
    }

    pub(super) fn record(self, mut entry: Entry, age: Duration) {
        // An age is an estimate, and must not put a reply before its request.
        let now = browser::unix_millis();
        let millis = now.saturating_sub(age.as_millis() as u64).max(self.recorded_at.get_value()).min(now);
        self.recorded_at.set_value(millis);
        entry.time = Some(format!("{}.{:03}", browser::local_time((millis / 1000) as u32), millis % 1000));
        self.journals.get_value().0.append(entry.clone());
        self.log.push_quietly(entry);
        self.redraw_soon();
        if let Some(rest) = self.log.peek(trimmed) {
            let dropped = self.log.peek(|log| log.len()) - rest.len();
            let selected =
                self.log.selected.get_untracked().and_then(|selected| selected.checked_sub(dropped));
            self.log.replace(rest, selected);
        }
    }
}
