//! A doubt of ours about a meter, as opposed to an alarm of its own.

use serde::{Deserialize, Serialize};

/// What a fitter would doubt about a meter, going by its values.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// What kind of doubt it is.
    pub code: CheckCode,
    /// What was seen, and what may be wrong, in whole sentences.
    pub message: String,
}

/// The kinds of [`Check`]. Sites store them by their [`id`](Self::id).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CheckCode {
    /// Water flows, and the temperatures are the wrong way round for what the meter counts.
    SensorsSwapped,
    /// A heat or water meter's flow is negative.
    ReverseFlow,
    /// The temperatures say that water flows, and the meter measures none.
    NoFlow,
    /// The meter's clock is far from the time of the read.
    ClockOff,
    /// The meter is in use, and its due date is not set.
    NoDueDate,
    /// One phase has no voltage, while the others have.
    PhaseMissing,
    /// One phase's power runs against that of the others.
    PhaseReversed,
}

impl CheckCode {
    /// Each of them.
    pub const ALL: &'static [Self] = &[
        Self::SensorsSwapped,
        Self::ReverseFlow,
        Self::NoFlow,
        Self::ClockOff,
        Self::NoDueDate,
        Self::PhaseMissing,
        Self::PhaseReversed,
    ];

    /// Its code in the API, such as `sensors-swapped`.
    pub fn id(self) -> &'static str {
        match self {
            Self::SensorsSwapped => "sensors-swapped",
            Self::ReverseFlow => "reverse-flow",
            Self::NoFlow => "no-flow",
            Self::ClockOff => "clock-off",
            Self::NoDueDate => "no-due-date",
            Self::PhaseMissing => "phase-missing",
            Self::PhaseReversed => "phase-reversed",
        }
    }

    /// The doubt in a few words, for a list: "sensors swapped?"
    pub fn question(self) -> &'static str {
        match self {
            Self::SensorsSwapped => "sensors swapped?",
            Self::ReverseFlow => "fitted backwards?",
            Self::NoFlow => "flow sensor stuck?",
            Self::ClockOff => "clock wrong?",
            Self::NoDueDate => "no due date set?",
            Self::PhaseMissing => "phase missing?",
            Self::PhaseReversed => "phase reversed?",
        }
    }

    pub(super) fn with(self, message: impl Into<String>) -> Check {
        Check { code: self, message: message.into() }
    }
}
