//! The lines of a readout, sorted into their tables.

use super::{
    line::{self, Line, Naming},
    phases::{self, PhaseLine},
    series::{self, Series},
};
use crate::{Frame, Notation, Record};

/// The values of a readout. Each stands in one of `present`, `stored` and `phases`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    /// The present values.
    pub present: Vec<Line>,
    /// The values of earlier dates.
    pub stored: Vec<Line>,
    /// The present values that come for several phases.
    pub phases: Vec<PhaseLine>,
    /// The stored values again, as curves.
    pub series: Vec<Series>,
}

impl Listing {
    /// Of the telegrams of one readout, or of one meter's Modbus replies.
    pub fn of(frames: &[Frame], naming: Naming) -> Self {
        Self::of_in(frames, naming, Notation::PLAIN)
    }

    /// As [`Self::of`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn of_in(frames: &[Frame], naming: Naming, notation: Notation) -> Self {
        let (mut present, stored): (Vec<_>, Vec<_>) =
            line::lines(frames, naming, notation).into_iter().partition(|line| line.storage == 0);
        let series =
            series::of(&present, &stored, Record::clock(frames.iter().flat_map(Frame::records)), notation);
        let phases = phases::take(&mut present);
        Self { present, stored, phases, series }
    }
}
