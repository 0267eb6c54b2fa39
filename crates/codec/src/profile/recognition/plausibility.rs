//! Whether what a profile makes of some replies could come from an electricity meter.

use super::look_alikes::has_look_alike;
use crate::{
    Notation, Phase, Quantity,
    modbus::Adu,
    profile::{block::Block, collector::Collector, definition::Profile, rule::Rule},
    reading::Reading,
    units::in_base_unit,
};
use std::ops::RangeInclusive;

/// Low-voltage mains, to neutral.
const USUAL_VOLTS: [RangeInclusive<f64>; 3] = [207.0..=253.0, 108.0..=132.0, 263.0..=291.0];
/// From a voltage transformer's secondary to 690 V between phases.
const POSSIBLE_VOLTS: RangeInclusive<f64> = 50.0..=760.0;
/// What a meter may show at all: from what an open phase picks up, to the primary of a voltage transformer.
const SHOWN_VOLTS: RangeInclusive<f64> = 0.0..=420_000.0;
/// A phase that is not connected.
const DEAD_VOLTS: RangeInclusive<f64> = 0.0..=5.0;
const USUAL_HERTZ: [RangeInclusive<f64>; 2] = [49.5..=50.5, 59.5..=60.5];
/// A generator or an island grid strays further than the mains.
const GENERATOR_HERTZ: [RangeInclusive<f64>; 2] = [47.5..=52.5, 57.5..=62.5];
const POSSIBLE_HERTZ: RangeInclusive<f64> = 45.0..=65.0;
/// An integer read as a float comes out far below this.
const SMALLEST: f64 = 1e-12;
const MOST_AMPERES: f64 = 50_000.0;
/// Some meters count on to 2, to tell leading from lagging.
const MOST_POWER_FACTOR: f64 = 2.0;

// Points only put the plausible profiles in order. A mains voltage or frequency weighs most, since few
// misread values fall into their narrow ranges.
const USUAL_POINTS: i32 = 30;
const POSSIBLE_POINTS: i32 = 10;
const NONZERO_POINTS: i32 = 1;
const DOUBTFUL_POINTS: i32 = -10;
const BALANCED_POINTS: i32 = 5;
const UNBALANCED_POINTS: i32 = -15;

/// How well a profile explains some replies.
pub(super) struct Plausibility {
    pub score: i32,
    /// The voltages and the frequency that speak for it.
    signs: Vec<Sign>,
    /// The readings that speak against it.
    faults: Vec<Implausibility>,
    /// The phases go together, and each one's power with its voltage and current.
    is_consistent: bool,
    /// Each frequency, in hertz and as it was read.
    frequencies: Vec<(f64, Reading)>,
}

struct Sign {
    reading: Reading,
    is_voltage: bool,
}

struct Implausibility {
    reading: Reading,
    /// No mains voltage, but one that a meter may rightly show.
    is_rare_voltage: bool,
}

fn in_base_units(reading: &Reading) -> Option<(f64, &str)> {
    let (number, unit) = in_base_unit(reading.value.number()?, &reading.unit);
    Some((number.approximate(), unit))
}

#[derive(Clone, Copy)]
enum Supply {
    Alternating,
    Direct {
        /// The power is the product of the voltage and the current.
        is_power_balanced: bool,
    },
}

/// How much a value in a base unit speaks for the profile that read it. None if it speaks against it.
fn points(value: f64, unit: &str, quantity: Option<Quantity>, supply: Supply) -> Option<i32> {
    if value != 0.0 && value.abs() < SMALLEST {
        return None;
    }
    match unit {
        "V" => match supply {
            // Any number may be a DC voltage, so only the power can bear it out.
            Supply::Direct { is_power_balanced: true } if value > 0.0 => Some(POSSIBLE_POINTS),
            Supply::Direct { .. } => Some(0),
            Supply::Alternating if DEAD_VOLTS.contains(&value) => Some(DOUBTFUL_POINTS),
            Supply::Alternating => grade(value, &USUAL_VOLTS, POSSIBLE_VOLTS),
        },
        "Hz" if value == 0.0 => Some(DOUBTFUL_POINTS),
        "Hz" => grade(value, &USUAL_HERTZ, POSSIBLE_HERTZ),
        "A" if value.abs() > MOST_AMPERES => None,
        "" if quantity == Some(Quantity::PowerFactor) && value.abs() > MOST_POWER_FACTOR => None,
        _ if value == 0.0 => Some(0),
        _ => Some(NONZERO_POINTS),
    }
}

fn grade(value: f64, usual: &[RangeInclusive<f64>], possible: RangeInclusive<f64>) -> Option<i32> {
    if usual.iter().any(|range| range.contains(&value)) {
        return Some(USUAL_POINTS);
    }
    possible.contains(&value).then_some(POSSIBLE_POINTS)
}

impl Plausibility {
    pub fn of(profile: &Profile, replies: &[Adu]) -> Self {
        let readings = profile.latest_readings(replies);
        let is_direct_current = profile.is_direct_current();
        let balances = power_balances(&readings, is_direct_current);
        let supply = if is_direct_current {
            Supply::Direct { is_power_balanced: balances == [true] }
        } else {
            Supply::Alternating
        };

        let mut plausibility = Self {
            score: balances
                .iter()
                .map(|&holds| if holds { BALANCED_POINTS } else { UNBALANCED_POINTS })
                .sum(),
            signs: Vec::new(),
            faults: Vec::new(),
            is_consistent: !balances.contains(&false) && phases_agree(&readings),
            frequencies: Vec::new(),
        };
        for reading in &readings {
            plausibility.weigh(reading, supply);
        }
        plausibility
    }

    /// As [`Self::of`], for a profile that nothing but the values speaks for.
    pub fn of_guess(profile: &Profile, replies: &[Adu]) -> Self {
        Self::of_unproven(profile, replies, &USUAL_HERTZ)
    }

    /// A profile that has a look-alike also needs its frequency within `expected_hertz`.
    fn of_unproven(profile: &Profile, replies: &[Adu], expected_hertz: &[RangeInclusive<f64>]) -> Self {
        let mut fit = Self::of(profile, replies);
        let is_expected = |hertz: &f64| expected_hertz.iter().any(|range| range.contains(hertz));
        if let Some((_, reading)) = fit.frequencies.iter().find(|(hertz, _)| !is_expected(hertz)).cloned()
            && fit.signs.iter().any(|sign| sign.is_voltage)
            && has_look_alike(profile)
        {
            fit.faults.push(Implausibility { reading, is_rare_voltage: false });
        }
        fit
    }

    fn weigh(&mut self, reading: &Reading, supply: Supply) {
        let Some((value, unit)) = in_base_units(reading) else { return };
        let is_voltage = unit == "V";
        if unit == "Hz" {
            self.frequencies.push((value, reading.clone()));
        }
        match points(value, unit, reading.quantity, supply) {
            Some(points) => {
                self.score += points;
                if points > 0 && (is_voltage || unit == "Hz") {
                    self.signs.push(Sign { reading: reading.clone(), is_voltage });
                }
            }
            // A register that is in doubt must not rule out its whole profile.
            None if !reading.note.is_empty() && !is_voltage => self.score += DOUBTFUL_POINTS,
            None => {
                let is_rare_voltage = is_voltage && value >= SMALLEST && SHOWN_VOLTS.contains(&value);
                self.faults.push(Implausibility { reading: reading.clone(), is_rare_voltage });
            }
        }
    }

    /// The first voltage and the first frequency that speak for the profile.
    pub fn evidence(mut self, notation: Notation) -> String {
        self.signs.dedup_by_key(|sign| sign.is_voltage);
        let shown: Vec<String> = self.signs.into_iter().map(|sign| sign.reading.phrase(notation)).collect();
        shown.join(", ")
    }

    pub fn is_plausible(&self) -> bool {
        !self.signs.is_empty() && self.faults.is_empty()
    }

    pub fn doubt(&self) -> Option<&Reading> {
        self.faults.first().map(|fault| &fault.reading)
    }

    /// The model is known, so a rare voltage counts against it only where the other values do not bear it out.
    fn doubt_when_proven(&self) -> Option<&Reading> {
        if let Some(impossible) = self.faults.iter().find(|fault| !fault.is_rare_voltage) {
            return Some(&impossible.reading);
        }
        if self.is_consistent { None } else { self.doubt() }
    }
}

/// Whether the phases that are connected could be those of one grid: none has less than half the highest voltage.
fn phases_agree(readings: &[Reading]) -> bool {
    // A profile lists a phase's present voltage before any minimum, or that of a second meter.
    let first_voltage = |phase| {
        readings
            .iter()
            .find(|reading| reading.quantity == Some(Quantity::Voltage) && reading.phase == Some(phase))
    };
    let voltages = [Phase::L1, Phase::L2, Phase::L3].into_iter().filter_map(first_voltage);
    let volts = voltages.filter_map(in_base_units).map(|(volts, _)| volts);
    let connected = volts.filter(|volts| volts >= POSSIBLE_VOLTS.start());
    let highest = connected.clone().fold(0.0, f64::max);
    connected.into_iter().all(|volts| 2.0 * volts >= highest)
}

/// For each phase whose voltage, current and power were read: whether they go together.
fn power_balances(readings: &[Reading], is_direct_current: bool) -> Vec<bool> {
    let holds = |phase: Option<Phase>| {
        let magnitude = |quantity: Quantity| {
            // As with the voltages, the first is taken for the present value.
            let reading = readings.iter().find(|reading| {
                reading.quantity == Some(quantity) && reading.phase == phase && reading.direction.is_none()
            })?;
            in_base_units(reading).map(|(value, _)| value.abs())
        };
        let volts = magnitude(Quantity::Voltage)?;
        let watts = magnitude(Quantity::Power)?;
        let apparent_power = volts * magnitude(Quantity::Current)?;
        // The values are rounded, and not all of one moment.
        let slack = apparent_power * 0.2 + volts * 0.1 + 10.0;
        Some(watts <= apparent_power + slack && (!is_direct_current || watts >= apparent_power - slack))
    };
    [None, Some(Phase::L1), Some(Phase::L2), Some(Phase::L3)].into_iter().filter_map(holds).collect()
}

impl Profile {
    /// The read of its first voltage: the least that shows whether this profile may fit a device.
    pub fn telltale(&self) -> Option<Block> {
        let voltage = self.register.iter().find(|rule| rule.unit.as_deref() == Some("V"))?;
        self.with_registers(|rule| rule.name == voltage.name).blocks(0).pop()
    }

    /// A reading of these replies that speaks against this profile as a guess, with its value.
    pub fn doubt(&self, replies: &[Adu]) -> Option<String> {
        self.doubt_as(false, replies)
    }

    /// As [`Self::doubt`]. A device that has proved its model may also stand behind a voltage transformer.
    pub fn doubt_as(&self, is_proven: bool, replies: &[Adu]) -> Option<String> {
        self.doubt_in(is_proven, replies, Notation::PLAIN)
    }

    pub(crate) fn doubt_in(&self, is_proven: bool, replies: &[Adu], notation: Notation) -> Option<String> {
        // Only an electricity meter's values have known ranges.
        if !self.is_electricity_meter() {
            return None;
        }
        if is_proven {
            return Plausibility::of(self, replies)
                .doubt_when_proven()
                .map(|reading| reading.phrase(notation));
        }
        Plausibility::of_unproven(self, replies, &GENERATOR_HERTZ)
            .doubt()
            .map(|reading| reading.phrase(notation))
    }

    /// A meter for alternating current has a frequency, or a voltage of phase L1.
    pub(super) fn is_direct_current(&self) -> bool {
        let shows_alternating_current = |rule: &Rule| match rule.unit.as_deref() {
            Some("Hz") => true,
            Some("V" | "kV") => rule.measurand().phase == Some(Phase::L1),
            _ => false,
        };
        !self.register.iter().any(shows_alternating_current)
    }

    /// The last reading of each name, the voltages first.
    pub(super) fn latest_readings(&self, replies: &[Adu]) -> Vec<Reading> {
        let mut collector =
            Collector { readings: Vec::new(), context: Default::default(), unavailable: &self.unavailable };
        for reply in replies {
            self.register_readings(reply, &mut collector);
        }
        let mut latest: Vec<Reading> = Vec::new();
        for reading in collector.readings {
            match latest.iter_mut().find(|known| known.name == reading.name) {
                Some(known) => *known = reading,
                None => latest.push(reading),
            }
        }
        latest.sort_by_key(|reading| reading.unit != "V");
        latest
    }
}
