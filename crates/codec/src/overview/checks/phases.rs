//! Doubts about how a three-phase meter is wired.

use super::check::{Check, CheckCode};
use crate::{FlowDirection, Frame, Phase, Quantity, overview::present::PresentValues};

const PHASES: [Phase; 3] = [Phase::L1, Phase::L2, Phase::L3];
/// In V. The lowest usual supply is the 58 V behind a voltage transformer.
const LEAST_SUPPLY: f64 = 50.0;
/// An open conductor picks up some voltage from its neighbours, and a sound one never sags so far.
const MISSING_BELOW_SHARE: f64 = 0.5;
/// In A. Meters show less than this with nothing connected.
const LEAST_CURRENT: f64 = 0.1;
/// In W. Below this a filter's capacitor can turn the sign.
const LEAST_POWER: f64 = 100.0;
/// A three-phase load draws about the same on each phase: the largest is at most so many times the smallest.
const MOST_IMBALANCE: f64 = 2.0;
/// The same without a counter that rules out an inverter. A house's phases are seldom so alike.
const MOST_IMBALANCE_OF_A_MACHINE: f64 = 1.25;
/// In Wh. A new meter comes from the test bench with less.
const LEAST_FEED_IN: f64 = 1000.0;

/// None unless the meter gives all three.
fn of_each_phase(present: &PresentValues, quantity: Quantity) -> Option<[(Phase, f64); 3]> {
    let [first, second, third] = PHASES.map(|phase| Some((phase, present.of_phase(quantity, phase)?)));
    Some([first?, second?, third?])
}

pub(super) fn phase_missing(present: &PresentValues, frames: &[&Frame]) -> Option<Check> {
    let voltages = of_each_phase(present, Quantity::Voltage)?;
    let highest = voltages.iter().map(|(_, volts)| *volts).fold(0.0, f64::max);
    if highest < LEAST_SUPPLY {
        return None;
    }
    let is_missing = |(_, volts): &&(Phase, f64)| *volts < highest * MISSING_BELOW_SHARE;
    let missing: Vec<Phase> = voltages.iter().filter(is_missing).map(|(phase, _)| *phase).collect();

    let carries_current = |&phase: &Phase| {
        present.of_phase(Quantity::Current, phase).is_some_and(|amps| amps.abs() >= LEAST_CURRENT)
    };
    let is_customer_port = frames.iter().any(|frame| frame.push().is_some());
    let names = match missing.as_slice() {
        // On a network without a neutral, a utility's meter measures against L2, and gives that as 0 V.
        [Phase::L2] if is_customer_port => return None,
        [phase] => phase.id().to_owned(),
        // With no current on them, it is a three-phase meter on a single-phase supply.
        [one, other] if missing.iter().any(carries_current) => format!("{} and {}", one.id(), other.id()),
        _ => return None,
    };
    Some(CheckCode::PhaseMissing.with(format!(
        "A phase may be missing. The meter measures little or no voltage on {names}. Check the fuses and the voltage \
         terminals."
    )))
}

/// A single-phase inverter turns one phase too. So this asks for the even load of a three-phase machine, on a meter
/// that shows no feed-in.
pub(super) fn phase_reversed(present: &PresentValues) -> Option<Check> {
    let powers = of_each_phase(present, Quantity::Power)?;
    let mut negative = powers.iter().filter(|(_, watts)| *watts < 0.0);
    let (phase, _) = negative.next()?;
    if negative.next().is_some() {
        return None;
    }

    let sizes = powers.map(|(_, watts)| watts.abs());
    let smallest = sizes.into_iter().fold(f64::INFINITY, f64::min);
    let largest = sizes.into_iter().fold(0.0, f64::max);
    let exports = present
        .all(Quantity::Energy)
        .filter(|energy| energy.measurand.direction == Some(FlowDirection::Export));
    let most_imbalance = match exports.map(|energy| energy.size().abs()).reduce(f64::max) {
        Some(fed_in) if fed_in >= LEAST_FEED_IN => return None,
        Some(_) => MOST_IMBALANCE,
        None => MOST_IMBALANCE_OF_A_MACHINE,
    };
    if smallest < LEAST_POWER || largest > smallest * most_imbalance {
        return None;
    }
    Some(CheckCode::PhaseReversed.with(format!(
        "The current transformer or the conductor of {} may be reversed, unless an inverter feeds in there. Its power \
         is negative, and about as large as that of the other two.",
        phase.id()
    )))
}
