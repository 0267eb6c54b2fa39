//! A running job's hold on its site: all that it sees goes in through here.

use super::{
    console::Console,
    host::Topic,
    job::Job,
    notes::{Notes, Replies, Sender},
    order::Aim,
    order::Order,
    outcome::{LIST, Outcome},
};
use crate::{
    Fault, Line, Link,
    modbus::Server,
    site::{Event, Row, RowKey},
};
use meterscope_codec::{
    Options, capture::Entry, command::Route, mbus::Address, modbus::Framing, profile::Library,
};
use std::cell::{Cell, OnceCell};

pub(super) struct Work {
    pub console: Console,
    pub order: Order,
    /// The console's line settings when the job began.
    pub home: Line,
    /// The meter that the outcome speaks of, where it is now.
    subject: Cell<Option<Route>>,
    /// Why a meter could not be listed.
    refusal: OnceCell<String>,
}

impl Work {
    pub fn new(console: Console, order: Order, home: Line) -> Self {
        let subject = Cell::new(order.aim.map(|aim| aim.route));
        Self { console, order, home, subject, refusal: OnceCell::new() }
    }

    /// As they are now: a key may be added while a job goes on.
    pub fn options(&self) -> Options {
        self.console.host().options()
    }

    pub fn library(&self) -> Library {
        self.options().library
    }

    pub fn aim(&self) -> Result<Aim, Fault> {
        self.order.aim.ok_or_else(|| Fault::Refused("Choose a meter first.".into()))
    }

    pub fn address(&self) -> Result<Address, Fault> {
        match self.aim()?.route {
            Route::Mbus(address) => Ok(address),
            Route::Modbus(..) => Err(Fault::Refused("This is for M-Bus meters.".into())),
        }
    }

    pub fn server(&self) -> Result<Server, Fault> {
        match self.aim()?.route {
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
    pub fn enter(&self, event: Event) -> Option<RowKey> {
        let key = self.enter_quietly(event, &self.options());
        self.console.announce_list();
        key
    }

    /// As [`Self::enter`], for a caller that announces the changes itself.
    pub fn enter_quietly(&self, event: Event, options: &Options) -> Option<RowKey> {
        self.console.apply(event, options).unwrap_or_else(|why| {
            let refusal = format!("New meters are not listed. {why}");
            if self.refusal.set(refusal.clone()).is_ok() {
                self.console.tell(LIST, Outcome::warning(refusal));
            }
            None
        })
    }

    /// A listed meter that could not be read must not look read. A job that is cut short says nothing of it.
    pub fn enter_fault(&self, key: Option<RowKey>, fault: &Fault) {
        let Some(key) = key else { return };
        if fault.ends_work() {
            return;
        }
        self.enter(Event::Failed(key, fault.to_string()));
        self.note(|notes| notes.forget_replies(Sender::Listed(key)));
    }

    pub fn note<T>(&self, change: impl FnOnce(&mut Notes) -> T) -> T {
        let result = self.console.change_site(|state| change(&mut state.notes));
        self.console.host().redraw(Topic::Notes);
        result
    }

    /// Shows replies that are no whole readout. With none, earlier ones do not stay beside a new failure.
    pub fn show(&self, sender: Sender, entries: Vec<Entry>) {
        let time = self.console.host().now().local;
        self.note(|notes| {
            if entries.is_empty() {
                return notes.forget_replies(sender);
            }
            // A unit's profile applies behind the exchanges by which it was named.
            let proof = match sender {
                Sender::Listed(key) => notes.proofs.get(&key).map(|proof| proof.entries.clone()),
                Sender::At(_) => None,
            };
            notes.keep_replies(
                sender,
                Replies { entries: [proof.unwrap_or_default(), entries].concat(), time },
            );
        });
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
    pub fn follow(&self, route: Route, line: Option<Line>) {
        if self.is_still_on_screen() {
            self.console.host().point_at(route, line);
        }
        self.subject.set(Some(route));
    }

    /// Runs `ask` at the listed meter's own line settings, and at the console's if it is silent there.
    pub async fn at_its_line<T>(
        &self,
        link: &mut Link,
        aim: Aim,
        mut ask: impl AsyncFnMut(&mut Link) -> Result<T, Fault>,
    ) -> Result<T, Fault> {
        if let Some(own) = self.line_of(aim).filter(|&own| own != self.home) {
            link.set_line(own).await?;
            match ask(link).await {
                Err(fault) if fault.is_silence() || fault.is_noise() => {}
                answer => return answer,
            }
        }
        link.set_line(self.home).await?;
        ask(link).await
    }

    /// The settings at which the listed meter has answered.
    pub fn line_of(&self, aim: Aim) -> Option<Line> {
        self.console.list().row(aim.key?)?.line
    }

    pub fn sum_up(&self, link: &Link, result: Result<Outcome, Fault>) -> Outcome {
        let outcome = match result {
            Ok(outcome) => outcome,
            Err(Fault::Stopped) => self.how_far().unwrap_or_else(|| Outcome::of_fault(link, &Fault::Stopped)),
            Err(fault) => Outcome::of_fault(link, &fault),
        };
        match self.refusal.get() {
            Some(refusal) => outcome.but(refusal),
            None => outcome,
        }
    }

    fn how_far(&self) -> Option<Outcome> {
        let job = self.order.job()?;
        if !matches!(job, Job::Scan(_) | Job::ScanUnits { .. } | Job::ScanRegisters(..) | Job::ReadAll) {
            return None;
        }
        let milestone = self.console.0.bus.borrow().milestone.clone()?;
        let percent = (milestone.done? * 100.0).floor();
        let doing = milestone.doing;
        Some(Outcome::note(format!(
            "Stopped after {percent} %. Last tried: {doing}. The rest was not asked."
        )))
    }
}
