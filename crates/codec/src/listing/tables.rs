//! The lines of a readout, sorted into their tables.

use super::{
    line::{self, Line, Naming},
    phases::{self, PhaseLine},
    series::{self, Series},
};
use crate::{Frame, Record};

/// Each value stands in one of `present`, `stored` and `phases`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Listing {
    pub present: Vec<Line>,
    pub stored: Vec<Line>,
    pub phases: Vec<PhaseLine>,
    pub series: Vec<Series>,
}

impl Listing {
    /// Of the telegrams of one readout, or of one meter's Modbus replies.
    pub fn of(frames: &[Frame], naming: Naming) -> Self {
        let (mut present, stored): (Vec<_>, Vec<_>) =
            line::lines(frames, naming).into_iter().partition(|line| line.storage == 0);
        let series = series::of(&present, &stored, Record::clock(frames.iter().flat_map(Frame::records)));
        let phases = phases::take(&mut present);
        Self { present, stored, phases, series }
    }
}
