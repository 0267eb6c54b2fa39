//! What a running job works with. All that it sees enters its site through here.

use super::{
    console::Console,
    host::Topic,
    job::Job,
    outcome::{LIST_AREA, Outcome},
    session::{Replies, ReplySource, SessionData},
    work_order::Addressee,
    work_order::WorkOrder,
};
use crate::{
    Fault, Line, Link,
    modbus::Server,
    site::{Row, RowKey, Sighting, SiteEvent},
};
use meterscope_codec::{
    Options, capture::Entry, command::Route, mbus::Address, modbus::Framing, profile::Library,
};
use std::cell::{Cell, OnceCell};

pub(super) struct JobContext {
    pub console: Console,
    pub order: WorkOrder,
    /// The console's line settings when the job began.
    pub console_line: Line,
    /// The meter that the outcome speaks of, where it is now.
    subject: Cell<Option<Route>>,
    /// Why a meter could not be listed.
    refusal: OnceCell<String>,
    /// What the job had done when a fault cut it short.
    partial_outcome: OnceCell<Outcome>,
}

impl JobContext {
    pub fn new(console: Console, order: WorkOrder, console_line: Line) -> Self {
        let subject = Cell::new(order.addressee.map(|addressee| addressee.route));
        Self {
            console,
            order,
            console_line,
            subject,
            refusal: OnceCell::new(),
            partial_outcome: OnceCell::new(),
        }
    }

    /// As they are now: a key may be added while a job goes on.
    pub fn options(&self) -> Options {
        self.console.host().options()
    }

    pub fn library(&self) -> Library {
        self.options().library
    }

    pub fn addressee(&self) -> Result<Addressee, Fault> {
        self.order.addressee.ok_or_else(|| Fault::Refused("Choose a meter first.".into()))
    }

    pub fn address(&self) -> Result<Address, Fault> {
        match self.addressee()?.route {
            Route::Mbus(address) => Ok(address),
            Route::Modbus(..) => Err(Fault::Refused("This is for M-Bus meters.".into())),
        }
    }

    pub fn server(&self) -> Result<Server, Fault> {
        match self.addressee()?.route {
            Route::Modbus(framing, unit) => Ok(Server { framing, unit }),
            Route::Mbus(_) => Err(Fault::Refused("This is for Modbus devices.".into())),
        }
    }

    pub fn framing(&self) -> Result<Framing, Fault> {
        self.order.protocol.framing().ok_or_else(|| Fault::Refused("This is for Modbus devices.".into()))
    }

    pub fn row(&self, key: RowKey) -> Option<Row> {
        self.console.list().row(key).cloned()
    }

    /// Gives the row that `event` went to. A full list is reported at once, and the job goes on.
    pub fn enter(&self, event: SiteEvent) -> Option<RowKey> {
        let readout = event.readout().map(<[Entry]>::to_vec);
        let is_attempt = readout.is_some() || matches!(event, SiteEvent::Failed(..));
        let key = self.enter_quietly(event, &self.options());
        if let Some(key) = key {
            self.console.note_entered(key, is_attempt);
        }
        if let Some(entries) = readout {
            self.console.learn_settings(key, &entries);
        }
        self.console.redraw_and_save_list();
        key
    }

    pub fn enter_sighting(&self, sighting: Sighting) -> Option<RowKey> {
        self.enter(SiteEvent::Answered(Box::new(sighting)))
    }

    /// As [`Self::enter`], for a caller that has the list drawn and saved itself.
    pub fn enter_quietly(&self, event: SiteEvent, options: &Options) -> Option<RowKey> {
        let why = match self.console.apply(event, options) {
            Ok(key) => return key,
            Err(why) => why,
        };
        let refusal = format!("New meters are not listed. {why}");
        let is_first_refusal = self.refusal.set(refusal.clone()).is_ok();
        if is_first_refusal {
            self.console.show_outcome(LIST_AREA, Outcome::warning(refusal));
        }
        None
    }

    /// A listed meter that could not be read must not look read. A job that is cut short says nothing of it.
    pub fn enter_fault(&self, key: Option<RowKey>, fault: &Fault) {
        let Some(key) = key else { return };
        if fault.ends_work() {
            return;
        }
        self.enter(SiteEvent::Failed(key, fault.to_string()));
        self.clear_replies(ReplySource::Listed(key));
    }

    pub fn change_session<T>(&self, change: impl FnOnce(&mut SessionData) -> T) -> T {
        let result = self.console.change_site(|state| change(&mut state.session));
        self.console.host().redraw(Topic::Session);
        result
    }

    /// Shows replies that are no whole readout, in place of the earlier ones.
    pub fn show_replies(&self, source: ReplySource, entries: Vec<Entry>) {
        if entries.is_empty() {
            self.clear_replies(source);
            return;
        }

        if let ReplySource::Listed(key) = source {
            self.console.learn_settings(Some(key), &entries);
        }

        let time = self.console.host().now().local;
        self.change_session(|session| {
            // A Modbus device's profile applies only after the exchanges in which it said what it is.
            let proof = match source {
                ReplySource::Listed(key) => session.proofs.get(&key).map(|proof| proof.entries.clone()),
                ReplySource::At(_) => None,
            };
            let entries = [proof.unwrap_or_default(), entries].concat();
            session.keep_replies(source, Replies { entries, time });
        });
    }

    /// Earlier replies must not stay beside a new readout or a new failure.
    pub fn clear_replies(&self, source: ReplySource) {
        self.change_session(|session| session.forget_replies(source));
    }

    pub fn subject(&self) -> Option<Route> {
        self.subject.get()
    }

    /// The user has turned to no other meter or protocol since the job began.
    pub fn is_still_on_screen(&self) -> bool {
        let host = self.console.host();
        host.protocol() == self.order.protocol && self.subject().is_none_or(|route| host.route() == Ok(route))
    }

    /// The job's meter is at `route` now. The console follows it, unless the user has turned to another.
    pub fn follow_meter(&self, route: Route, line: Option<Line>) {
        if self.is_still_on_screen() {
            self.console.host().set_address(route, line);
        }
        self.subject.set(Some(route));
    }

    /// Runs `ask` at the listed meter's own line settings, and at the console's if it is silent there.
    pub async fn at_its_line<T>(
        &self,
        link: &mut Link,
        addressee: Addressee,
        mut ask: impl AsyncFnMut(&mut Link) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if let Some(own) = self.line_of(addressee).filter(|&own| own != self.console_line) {
            link.set_line(own).await?;
            match ask(link).await {
                Err(fault) if fault.is_silence() || fault.is_noise() => {}
                answer => return answer,
            }
        }
        link.set_line(self.console_line).await?;
        ask(link).await
    }

    /// The settings at which the listed meter has answered.
    pub fn line_of(&self, addressee: Addressee) -> Option<Line> {
        self.console.list().row(addressee.key?)?.line
    }

    /// Keeps what was `done` before `fault` as the job's outcome, and gives the fault back.
    pub fn cut_short(&self, done: Outcome, fault: Fault) -> Fault {
        let cause = match fault {
            // The connection says what to do about it.
            Fault::Unplugged => "The adapter was unplugged.".into(),
            _ => fault.to_string(),
        };
        let outcome = Outcome { next: done.next, ..Outcome::warning(format!("{cause} {}", done.text)) };
        self.partial_outcome.set(outcome).ok();
        fault
    }

    pub fn has_partial_outcome(&self) -> bool {
        self.partial_outcome.get().is_some()
    }

    pub fn final_outcome(&self, link: &Link, result: Result<Outcome, Fault>) -> Outcome {
        let result = result.or_else(|fault| self.partial_outcome.get().cloned().ok_or(fault));
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(Fault::Stopped) => {
                self.progress_when_stopped().unwrap_or_else(|| Outcome::of_fault(link, &Fault::Stopped))
            }
            Err(fault) => Outcome::of_fault(link, &fault),
        };
        match self.refusal.get() {
            Some(refusal) => outcome.with_warning(refusal),
            None => outcome,
        }
    }

    /// How far a job had come when it was stopped. None for one that has no measure of that.
    fn progress_when_stopped(&self) -> Option<Outcome> {
        let job = self.order.job()?;
        if !matches!(job, Job::Scan(_) | Job::ScanUnits { .. } | Job::ScanRegisters(..) | Job::ReadAll) {
            return None;
        }
        let progress = self.console.0.port.borrow().measured_progress.clone()?;
        let percent = (progress.done? * 100.0).floor();
        let doing = progress.doing;
        Some(Outcome::note(format!(
            "Stopped after {percent} %. Last tried: {doing}. The rest was not tried."
        )))
    }
}
