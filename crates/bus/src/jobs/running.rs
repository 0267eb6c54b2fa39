//! Who has the port. A job is running, waiting for its adapter, or ended, and only a running one can send.

use super::{
    bus::{Ending, PortKind, Running, Turn},
    console::Console,
    host::Topic,
    job::Job,
    order::{Order, Task},
    outcome::{Next, Outcome, Spot},
    work::Work,
};
use crate::{Fault, Link, Port, Progress, Remedy, Settings};
use meterscope_codec::Protocol;
use std::rc::Rc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    Idle,
    Running,
    /// A job waits for its adapter to be plugged in again.
    Waiting,
}

impl Console {
    pub fn activity(&self) -> Activity {
        match self.0.bus.borrow().turn {
            Turn::Idle => Activity::Idle,
            Turn::Running(_) => Activity::Running,
            Turn::Waiting(_) => Activity::Waiting,
        }
    }

    pub(super) fn is_running(&self) -> bool {
        self.activity() == Activity::Running
    }

    pub(super) fn has_job(&self) -> bool {
        self.activity() != Activity::Idle
    }

    /// The job that is running or waiting, unless it is a write or a single request.
    pub fn job(&self) -> Option<Job> {
        match &self.0.bus.borrow().turn {
            Turn::Idle => None,
            Turn::Running(Running { order, .. }) | Turn::Waiting(order) => order.job().cloned(),
        }
    }

    pub fn progress(&self) -> Option<Progress> {
        self.0.bus.borrow().progress.clone()
    }

    /// Takes a port that is open at `settings`, and opens a site of its kind. Call it while no job is running.
    /// A job that waits for an adapter goes on.
    pub fn attach(&self, port: Box<dyn Port>, settings: Settings, kind: PortKind) {
        // The link must not keep the console alive.
        let for_log = Rc::downgrade(&self.0);
        let for_progress = Rc::downgrade(&self.0);
        let link = Link::new(port, settings).observed(
            move |entry, age| for_log.upgrade().map_or((), |parts| parts.host.log(entry, age)),
            move |progress| for_progress.upgrade().map_or((), |parts| Self(parts).note_progress(progress)),
        );
        self.drop_question();
        self.open_of_kind(kind == PortKind::Demo);
        let mut bus = self.0.bus.borrow_mut();
        bus.kind = Some(kind);
        bus.link = Some(link);
        let waiting = std::mem::take(&mut bus.turn);
        drop(bus);
        if let Turn::Waiting(order) = waiting {
            self.run(order);
        }
        self.host().redraw(Topic::Job);
    }

    /// Gives up the port. False while a job still has it, and if there was none.
    pub fn detach(&self) -> bool {
        // What was confirmed for one bus must not go to another.
        self.drop_question();
        let mut bus = self.0.bus.borrow_mut();
        bus.link.take().inspect(|_| bus.kind = None).is_some()
    }

    fn note_progress(&self, progress: Progress) {
        let mut bus = self.0.bus.borrow_mut();
        if progress.done.is_some() {
            bus.milestone = Some(progress.clone());
        }
        bus.progress = Some(progress);
        drop(bus);
        self.host().redraw(Topic::Progress);
    }

    /// Starts `job`, or says at `spot` why it cannot.
    pub fn start(&self, spot: impl Into<Spot>, job: Job) {
        let spot = spot.into();
        let route = job.is_for_chosen_meter().then(|| self.host().route()).transpose();
        match route {
            Ok(route) => {
                let aim = route.map(|route| self.aim_at(route));
                self.run(Order { spot, task: Task::Job(job), protocol: self.host().protocol(), aim });
            }
            Err(why) => self.tell(spot, Outcome::error(why)),
        }
    }

    pub(super) fn run(&self, order: Order) {
        let link = match self.lend(&order) {
            Ok(link) => link,
            Err(why) => return self.tell(order.spot, Outcome::error(why)),
        };
        self.host().redraw(Topic::Job);
        self.host().spawn(Box::pin(self.clone().see_through(order, link)));
    }

    /// Why `order` may not use the port, whether or not that is free.
    pub(super) fn check(&self, order: &Order) -> Result<(), &'static str> {
        let is_for_stick = matches!(order.job(), Some(Job::Receive(..)));
        // A radio stick might transmit the bytes of any other job.
        if is_for_stick != (order.protocol == Protocol::Wmbus) {
            return Err("The console is set to wireless M-Bus, which only receives.");
        }
        if order.protocol != self.host().protocol() {
            return Err("The console was set to another protocol meanwhile, so nothing more was sent.");
        }
        match (self.0.bus.borrow().kind, self.list().is_demo()) {
            (Some(PortKind::Adapter), true) => {
                Err("This is a demo site, which no real meter may enter. Open another site first.")
            }
            (Some(PortKind::Demo), false) => {
                Err("The demo's meters may not enter a real site. Open the demo site, or connect an adapter.")
            }
            _ => Ok(()),
        }
    }

    fn lend(&self, order: &Order) -> Result<Link, &'static str> {
        if self.is_running() {
            return Err("The bus is busy. Wait, or press Stop.");
        }
        self.check(order)?;
        let mut bus = self.0.bus.borrow_mut();
        let link = bus.link.take().ok_or("Connect first, or try the demo bus.")?;
        bus.turn = Turn::Running(Running { order: order.clone(), stop: link.stop_handle(), ending: None });
        bus.told = None;
        bus.milestone = None;
        Ok(link)
    }

    /// Ends the job that is running or waiting.
    pub fn stop(&self) {
        let mut bus = self.0.bus.borrow_mut();
        match std::mem::take(&mut bus.turn) {
            Turn::Idle => {}
            Turn::Running(running) => {
                running.stop.set(true);
                bus.turn = Turn::Running(Running { ending: Some(Ending::ForGood), ..running });
            }
            Turn::Waiting(order) => {
                drop(bus);
                let name = order.job().map_or("The job", Job::name);
                let text = format!("{name} has ended, and will not start again when the adapter is back.");
                self.tell(order.spot, Outcome::note(text));
            }
        }
    }

    /// The user has picked another port than the one that was unplugged.
    pub fn change_port(&self) {
        // It may be another make of stick, which might transmit the bytes that set up the first.
        if self.activity() == Activity::Waiting && matches!(self.job(), Some(Job::Receive(..))) {
            let Turn::Waiting(order) = std::mem::take(&mut self.0.bus.borrow_mut().turn) else { return };
            let text = "Receiving has ended, as this may be another stick. Check its make, and start again.";
            self.tell(order.spot, Outcome::note(text));
        }
    }

    /// The user has changed the line settings. Listening follows them; other jobs keep theirs.
    pub fn follow_settings(&self) {
        if let Turn::Running(running) = &mut self.0.bus.borrow_mut().turn
            && matches!(running.order.job(), Some(Job::Listen))
            && running.ending.is_none()
        {
            running.ending = Some(Ending::ForOtherLine);
            running.stop.set(true);
        }
    }

    fn ending(&self) -> Option<Ending> {
        match &self.0.bus.borrow().turn {
            Turn::Running(running) => running.ending,
            _ => None,
        }
    }

    async fn see_through(self, order: Order, mut link: Link) {
        // A stick has a rate of its own.
        let settings =
            if order.protocol == Protocol::Wmbus { link.settings() } else { self.host().settings() };
        let work = Work::new(self.clone(), order, settings.line);
        self.host().prepare_port(work.order.job());
        let result = match (link.begin(settings).await, self.ending()) {
            (Err(fault), _) => Err(fault),
            (Ok(()), Some(_)) => Err(Fault::Stopped),
            (Ok(()), None) => work.perform(&mut link).await,
        };
        self.host().prepare_port(None);
        let port_fault =
            result.clone().err().filter(|fault| matches!(fault, Fault::Unplugged | Fault::Port(_)));
        let mut outcome = work.sum_up(&link, result);
        let late_replies = link.better_timeout().map(|millis| Next::Remedy(Remedy::UseTimeout(millis)));
        outcome.next = outcome.next.or(late_replies);
        let line = link.settings().line;
        if line != settings.line && port_fault.is_none() && work.is_still_on_screen() {
            self.host().use_line(line);
        }
        let ending = self.ending();
        self.take_back(link);
        self.conclude(&work, outcome, port_fault.as_ref(), ending);
        port_fault.inspect(|fault| self.host().port_failed(fault));
    }

    fn take_back(&self, link: Link) {
        let mut bus = self.0.bus.borrow_mut();
        bus.link = Some(link);
        bus.turn = Turn::Idle;
        bus.progress = None;
        drop(bus);
        self.host().redraw(Topic::Progress);
        self.host().redraw(Topic::Job);
    }

    fn conclude(&self, work: &Work, outcome: Outcome, port_fault: Option<&Fault>, ending: Option<Ending>) {
        let order = work.order.clone();
        let may_wait = order.job().is_some_and(Job::resumes) && ending != Some(Ending::ForGood);
        match port_fault {
            Some(Fault::Unplugged) if may_wait => self.0.bus.borrow_mut().turn = Turn::Waiting(order),
            // The connection itself says so.
            Some(Fault::Unplugged) => {}
            None if ending == Some(Ending::ForOtherLine) => self.run(order),
            _ => self.tell_about(work.subject(), order.spot, outcome),
        }
    }
}
