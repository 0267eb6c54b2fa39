//! How a job ended, in words, and where on screen that belongs.

use super::{console::Console, host::Topic};
use crate::{
    Fault, Link, Remedy,
    mbus::{Scan, Verdict},
    site::RowKey,
};
use meterscope_codec::{Protocol, command::Route};
use std::borrow::Cow;

/// Names the place on screen where an outcome belongs: beside the control that started the job.
pub type Spot = Cow<'static, str>;

/// Beside the meter list.
pub(super) const LIST: &str = "list";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    Done,
    Note,
    Warning,
    Error,
}

/// A step that an outcome offers as a button.
#[derive(Clone, Debug, PartialEq)]
pub enum Next {
    Remedy(Remedy),
    Scan(Scan),
    /// Takes a new meter as the replacement of the one that had its address.
    Replace {
        old: RowKey,
        new: RowKey,
    },
}

#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    pub tone: Tone,
    pub text: String,
    pub next: Option<Next>,
}

impl Outcome {
    fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into(), next: None }
    }

    pub fn done(text: impl Into<String>) -> Self {
        Self::new(Tone::Done, text)
    }

    pub fn note(text: impl Into<String>) -> Self {
        Self::new(Tone::Note, text)
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self::new(Tone::Warning, text)
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self::new(Tone::Error, text)
    }

    pub(super) fn of_fault(link: &Link, fault: &Fault) -> Self {
        let diagnosis = link.diagnose(fault);
        let tone = if *fault == Fault::Stopped { Tone::Note } else { Tone::Error };
        Self { next: diagnosis.remedy.map(Next::Remedy), ..Self::new(tone, diagnosis.to_string()) }
    }

    /// Adds `sentence`, after which it is no plain success any more.
    pub(super) fn but(mut self, sentence: &str) -> Self {
        self.text = format!("{} {sentence}", self.text).trim().into();
        if self.tone != Tone::Error {
            self.tone = Tone::Warning;
        }
        self
    }
}

impl From<Verdict> for Outcome {
    fn from(verdict: Verdict) -> Self {
        Self::new(if verdict.is_warning { Tone::Warning } else { Tone::Done }, verdict.sentence)
    }
}

/// An outcome stays only while what it speaks of is on screen.
#[derive(Clone, Debug)]
pub(super) struct Told {
    spot: Spot,
    outcome: Outcome,
    protocol: Protocol,
    /// What was typed in when it was told, if it speaks of one meter.
    typed: Option<Option<Route>>,
}

impl Console {
    /// The latest outcome, if it still applies while `protocol` is set and `typed` is typed in.
    pub fn outcome(&self, protocol: Protocol, typed: Option<Route>) -> Option<(Spot, Outcome)> {
        let told = self.0.bus.borrow().told.clone()?;
        let applies = told.protocol == protocol && told.typed.is_none_or(|then| then == typed);
        applies.then_some((told.spot, told.outcome))
    }

    pub fn tell(&self, spot: impl Into<Spot>, outcome: Outcome) {
        self.tell_about(None, spot.into(), outcome);
    }

    pub(super) fn tell_about(&self, meter: Option<Route>, spot: Spot, mut outcome: Outcome) {
        let typed = self.host().route().ok();
        if let Some(meter) = meter.filter(|&meter| Some(meter) != typed) {
            // Another meter is on screen by now, and the next step would go to that one.
            outcome.text = format!("{}: {}", describe(meter), outcome.text);
            outcome.next = None;
        }
        let told = Told { spot, outcome, protocol: self.host().protocol(), typed: meter.map(|_| typed) };
        self.0.bus.borrow_mut().told = Some(told);
        self.host().redraw(Topic::Job);
    }

    pub fn dismiss(&self) {
        self.0.bus.borrow_mut().told = None;
        self.host().redraw(Topic::Job);
    }
}

/// "Address 5" or "Unit 1"
pub(super) fn describe(route: Route) -> String {
    match route {
        Route::Mbus(address) => format!("Address {address}"),
        Route::Modbus(_, unit) => format!("Unit {unit}"),
    }
}
