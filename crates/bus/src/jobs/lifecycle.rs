//! Who has the port. A job is running, waiting for its adapter, or ended, and only a running one can send.

use super::{
    console::Console,
    context::JobContext,
    failure::FailedJob,
    host::Topic,
    job::Job,
    outcome::{Outcome, OutcomeArea, Tone},
    port_state::{JobState, PortKind, RunningJob, StopReason},
    work_order::{Task, WorkOrder},
};
use crate::{Fault, Line, Link, Port, Progress, Settings};
use meterscope_codec::{Protocol, capture::Entry};
use std::{rc::Rc, sync::Arc, time::Duration};

/// Whether the console has a job.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// It has none.
    Idle,
    /// A job has the port.
    Running,
    /// A job waits for its adapter to be plugged in again.
    Waiting,
}

impl Console {
    /// Whether a job is running or waiting.
    pub fn activity(&self) -> Activity {
        match self.0.port.borrow().job {
            JobState::Idle => Activity::Idle,
            JobState::Running(_) => Activity::Running,
            JobState::Waiting(_) => Activity::Waiting,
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
        match &self.0.port.borrow().job {
            JobState::Idle => None,
            JobState::Running(RunningJob { order, .. }) | JobState::Waiting(order) => order.job().cloned(),
        }
    }

    /// What the running job has last reported.
    pub fn progress(&self) -> Option<Progress> {
        self.0.port.borrow().progress.clone()
    }

    /// Each Modbus unit whose pause has grown since the port was opened. Empty while a job is running.
    pub fn learned_pauses(&self) -> Vec<(u8, Duration)> {
        self.0.port.borrow().link.as_ref().map(Link::learned_pauses).unwrap_or_default()
    }

    /// Takes a port that is open at `settings`, and opens a site of its kind. Call it while no job is running.
    /// A job that waits for an adapter goes on.
    pub fn attach(&self, port: Box<dyn Port>, settings: Settings, kind: PortKind) {
        let link = self.observed_link(port, settings);
        self.cancel_pending_write();
        self.forget_sending();
        self.open_site_for(kind);

        let mut state = self.0.port.borrow_mut();
        state.kind = Some(kind);
        state.link = Some(link);
        let job = std::mem::take(&mut state.job);
        drop(state);

        if let JobState::Waiting(order) = job {
            self.run(order);
        }
        self.host().redraw(Topic::Job);
    }

    /// A link whose frames go to the host's log, and whose progress goes to the console.
    fn observed_link(&self, port: Box<dyn Port>, settings: Settings) -> Link {
        // The link must not keep the console alive.
        let for_log = Rc::downgrade(&self.0);
        let for_progress = Rc::downgrade(&self.0);
        let link = Link::new(port, settings);
        let line = link.traffic_line.clone();
        let on_frame = move |entry: Entry, age: Duration| {
            if let Some(console) = for_log.upgrade() {
                Self(console).log(entry, age, line.get());
            }
        };
        let on_progress = move |progress| {
            if let Some(console) = for_progress.upgrade() {
                Self(console).note_progress(progress);
            }
        };
        link.observed(on_frame, on_progress)
    }

    fn log(&self, entry: Entry, age: Duration, line: Line) {
        let mut entry = self.record_traffic(entry);
        entry.time = Some(self.host().timestamp(age));
        if let Some(trace) = &mut self.0.port.borrow_mut().trace {
            trace.push(entry.clone(), line);
        }
        self.host().log(entry);
    }

    /// Gives up the port. False while a job still has it, and if there was none.
    pub fn detach(&self) -> bool {
        // What was confirmed for one bus must not go to another.
        self.cancel_pending_write();
        let mut state = self.0.port.borrow_mut();
        let had_link = state.link.take().is_some();
        if had_link {
            state.kind = None;
        }
        had_link
    }

    fn note_progress(&self, mut progress: Progress) {
        if matches!(self.job(), Some(Job::Scan(_))) && self.has_optical_head() {
            progress.doing += ", slowed by the optical head's wake-up";
        }
        let mut state = self.0.port.borrow_mut();
        if progress.done.is_some() {
            state.measured_progress = Some(progress.clone());
        }
        state.progress = Some(progress);
        drop(state);
        self.host().redraw(Topic::Progress);
    }

    /// Starts `job`, or says at `area` why it cannot.
    pub fn start(&self, area: impl Into<OutcomeArea>, job: Job) {
        let area = area.into();
        let mut addressee = None;
        if job.is_for_chosen_meter() {
            match self.route_for(&job) {
                Ok(route) => addressee = Some(self.addressee_at(route)),
                Err(why) => {
                    self.show_outcome(area, Outcome::error(why));
                    return;
                }
            }
        }
        self.run(WorkOrder {
            area,
            task: Task::Job(job),
            protocol: self.host().protocol(),
            addressee,
            draft: None,
        });
    }

    pub(super) fn run(&self, order: WorkOrder) {
        match self.lend_link(&order) {
            Ok(link) => {
                self.begin_sending(&order);
                self.host().redraw(Topic::Job);
                self.host().spawn(Box::pin(self.clone().run_to_end(order, link)));
            }
            Err(why) => self.show_outcome(order.area, Outcome::error(why)),
        }
    }

    /// Why `order` may not use the port, whether or not that is free.
    pub(super) fn check_allowed(&self, order: &WorkOrder) -> Result<(), &'static str> {
        let is_for_stick = matches!(order.job(), Some(Job::Receive(..)));
        // A radio stick might transmit the bytes of any other job.
        if is_for_stick != (order.protocol == Protocol::Wmbus) {
            return Err("The console is set to wireless M-Bus, which only receives.");
        }
        if order.protocol != self.host().protocol() {
            return Err("The console was set to another protocol meanwhile, so nothing more was sent.");
        }

        let is_demo_site = self.list().is_demo();
        match self.0.port.borrow().kind {
            Some(PortKind::Adapter) if is_demo_site => {
                Err("This is a demo site, which no real meter may enter. Open another site first.")
            }
            Some(PortKind::Demo) if !is_demo_site => {
                Err("The demo's meters may not enter a real site. Open the demo site, or connect an adapter.")
            }
            _ => Ok(()),
        }
    }

    fn lend_link(&self, order: &WorkOrder) -> Result<Link, &'static str> {
        if self.is_running() {
            return Err("The bus is busy. Wait, or press Stop.");
        }
        self.check_allowed(order)?;
        let mut state = self.0.port.borrow_mut();
        let link = state.link.take().ok_or("Connect first, or try the demo bus.")?;
        state.job = JobState::Running(RunningJob {
            order: order.clone(),
            stop: link.stop_handle(),
            stop_reason: None,
        });
        state.outcome = None;
        state.measured_progress = None;
        Ok(link)
    }

    /// Ends the job that is running or waiting.
    pub fn stop(&self) {
        let mut state = self.0.port.borrow_mut();
        match std::mem::take(&mut state.job) {
            JobState::Idle => {}
            JobState::Running(running) => {
                running.stop.set(true);
                state.job = JobState::Running(RunningJob { stop_reason: Some(StopReason::User), ..running });
            }
            JobState::Waiting(order) => {
                drop(state);
                let name = order.job().map_or("The job", Job::name);
                let text = format!("{name} has ended, and will not start again when the adapter is back.");
                self.show_outcome(order.area, Outcome::note(text));
            }
        }
    }

    /// The user has picked another port than the one that was unplugged.
    pub fn change_port(&self) {
        // It may be another make of stick, which might transmit the bytes that set up the first.
        if self.activity() == Activity::Waiting && matches!(self.job(), Some(Job::Receive(..))) {
            let JobState::Waiting(order) = std::mem::take(&mut self.0.port.borrow_mut().job) else { return };
            let text = "Receiving has ended, as this may be another stick. Check its make, and start again.";
            self.show_outcome(order.area, Outcome::note(text));
        }
    }

    /// The user has changed the line settings. Listening follows them; other jobs keep theirs.
    pub fn follow_settings(&self) {
        if let JobState::Running(running) = &mut self.0.port.borrow_mut().job
            && matches!(running.order.job(), Some(Job::Listen))
            && running.stop_reason.is_none()
        {
            running.stop_reason = Some(StopReason::LineChanged);
            running.stop.set(true);
        }
    }

    fn stop_reason(&self) -> Option<StopReason> {
        match &self.0.port.borrow().job {
            JobState::Running(running) => running.stop_reason,
            _ => None,
        }
    }

    async fn run_to_end(self, order: WorkOrder, mut link: Link) {
        // A stick has a rate of its own.
        let settings =
            if order.protocol == Protocol::Wmbus { link.settings() } else { self.host().settings() };
        self.begin_trace(&order, settings);
        let context = JobContext::new(self.clone(), order, settings.line);

        self.host().prepare_port(context.order.job());
        let result = self.begin_and_perform(&context, &mut link, settings).await;
        self.host().prepare_port(None);

        let port_fault = match &result {
            Err(fault @ (Fault::Unplugged | Fault::Port(_))) => Some(fault.clone()),
            _ => None,
        };
        let outcome = context.final_outcome(&link, result).with_line_advice(&mut link);
        // Listening ends only when it is stopped, whatever it has met.
        let has_failed =
            matches!(outcome.tone, Tone::Warning | Tone::Error) || link.line_error_summary.is_some();
        let failure = has_failed.then(|| self.failure_now(&outcome.text));
        self.end_sending(&context.order, &outcome);

        let line = link.settings().line;
        if line != settings.line && port_fault.is_none() && context.is_still_on_screen() {
            self.host().use_line(line);
        }

        let stop_reason = self.stop_reason();
        self.take_link_back(link);
        self.conclude(&context, outcome, failure, port_fault.as_ref(), stop_reason);
        if let Some(fault) = &port_fault {
            self.host().port_failed(fault);
        }
        // The host may have asked for the job's frames until now.
        self.0.port.borrow_mut().trace = None;
    }

    async fn begin_and_perform(
        &self,
        context: &JobContext,
        link: &mut Link,
        settings: Settings,
    ) -> Result<Outcome, Fault> {
        link.set_tuning(self.host().tuning());
        context.keep_profile_pauses(link);
        link.begin(settings).await?;
        // The user may have stopped the job before it began.
        if self.stop_reason().is_some() {
            return Err(Fault::Stopped);
        }
        context.perform(link).await
    }

    fn take_link_back(&self, link: Link) {
        let mut state = self.0.port.borrow_mut();
        state.link = Some(link);
        state.job = JobState::Idle;
        state.progress = None;
        drop(state);
        self.host().redraw(Topic::Progress);
        self.host().redraw(Topic::Job);
    }

    /// Lets the job wait for its adapter, starts it again, or shows its outcome.
    fn conclude(
        &self,
        context: &JobContext,
        outcome: Outcome,
        failure: Option<Arc<FailedJob>>,
        port_fault: Option<&Fault>,
        stop_reason: Option<StopReason>,
    ) {
        let order = context.order.clone();
        let may_wait = order.job().is_some_and(Job::resumes) && stop_reason != Some(StopReason::User);
        match port_fault {
            Some(Fault::Unplugged) if may_wait => self.0.port.borrow_mut().job = JobState::Waiting(order),
            // The connection itself says so.
            Some(Fault::Unplugged) if !context.has_partial_outcome() => {}
            None if stop_reason == Some(StopReason::LineChanged) => self.run(order),
            _ => self.show_outcome_for(context.subject(), order.area, outcome, failure),
        }
    }
}
