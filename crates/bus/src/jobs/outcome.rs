//! How a job ended, in words, and where on screen that belongs.

use super::{failure::FailedJob, site_change::SiteChange};
use crate::{
    Fault, Link, Remedy,
    mbus::{Scan, Verdict},
    site::RowKey,
};
use meterscope_codec::{Protocol, command::Route};
use std::{borrow::Cow, sync::Arc};

/// Names the place on screen where an outcome belongs: beside the control that started the job.
pub type OutcomeArea = Cow<'static, str>;

/// Beside the meter list.
pub const LIST_AREA: &str = "list";

/// How good or bad an outcome is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Tone {
    /// It went as it should.
    Done,
    /// Neither good nor bad, such as a job that the user has stopped.
    Note,
    /// It ended, and something needs attention.
    Warning,
    /// It failed, or was refused.
    Error,
}

/// A step that an outcome offers as a button.
#[derive(Clone, Debug, PartialEq)]
pub enum NextStep {
    /// What to try against a fault.
    Remedy(Remedy),
    /// Another scan, which may find more.
    Scan(Scan),
    /// Looks for so many missing meters at other baud rates.
    FindMissing(usize),
    /// Plans what is left of a change anew, and asks for its confirmation.
    GoOn(SiteChange),
    /// Takes a new meter as the replacement of the one that had its address.
    Replace {
        /// The meter that has gone.
        old: RowKey,
        /// The meter that has its address now.
        new: RowKey,
    },
}

/// How a job ended, or why it did not start.
#[derive(Clone, Debug, PartialEq)]
pub struct Outcome {
    /// How good or bad that is.
    pub tone: Tone,
    /// In whole sentences.
    pub text: String,
    /// What to offer as the next step.
    pub next: Option<NextStep>,
}

impl Outcome {
    fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into(), next: None }
    }

    /// A success.
    pub fn done(text: impl Into<String>) -> Self {
        Self::new(Tone::Done, text)
    }

    /// Something to know, neither good nor bad.
    pub fn note(text: impl Into<String>) -> Self {
        Self::new(Tone::Note, text)
    }

    /// Something that needs attention.
    pub fn warning(text: impl Into<String>) -> Self {
        Self::new(Tone::Warning, text)
    }

    /// A failure or a refusal.
    pub fn error(text: impl Into<String>) -> Self {
        Self::new(Tone::Error, text)
    }

    pub(super) fn of_fault(link: &Link, fault: &Fault) -> Self {
        let diagnosis = link.diagnose(fault);
        let tone = if *fault == Fault::Stopped { Tone::Note } else { Tone::Error };
        Self { next: diagnosis.remedy.map(NextStep::Remedy), ..Self::new(tone, diagnosis.to_string()) }
    }

    /// Adds `sentence`, after which it is no plain success any more.
    pub(super) fn with_warning(mut self, sentence: &str) -> Self {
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
pub(super) struct ShownOutcome {
    pub area: OutcomeArea,
    pub outcome: Outcome,
    pub protocol: Protocol,
    pub subject: Subject,
    /// None unless a job has failed.
    pub failure: Option<Arc<FailedJob>>,
}

/// What an outcome speaks of.
#[derive(Clone, Copy, Debug)]
pub(super) enum Subject {
    Bus,
    /// One meter. The outcome goes when something else than `typed` is typed in as the address.
    Meter {
        typed: Option<Route>,
    },
}

/// "Address 5" or "Unit 1"
pub(super) fn route_title(route: Route) -> String {
    match route {
        Route::Mbus(address) => format!("Address {address}"),
        Route::Modbus(_, unit) => format!("Unit {unit}"),
    }
}
