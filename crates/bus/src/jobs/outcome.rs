//! How a job ended, in words, and where on screen that belongs.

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
    pub spot: Spot,
    pub outcome: Outcome,
    pub protocol: Protocol,
    /// What was typed in when it was told, if it speaks of one meter.
    pub typed: Option<Option<Route>>,
}

/// "Address 5" or "Unit 1"
pub(super) fn describe(route: Route) -> String {
    match route {
        Route::Mbus(address) => format!("Address {address}"),
        Route::Modbus(_, unit) => format!("Unit {unit}"),
    }
}
