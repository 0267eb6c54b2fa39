//! Doubts about how a heat, cooling or water meter is fitted.

use super::check::{Check, CheckCode};
use crate::{
    FlowDirection, Quantity,
    mbus::Circuit,
    overview::present::{PresentValue, PresentValues},
};

/// In m³/h. Standing water sways, and ultrasonic meters then show a few litres an hour in either direction.
const LEAST_FLOW: f64 = 0.005;
const KILOGRAMS_A_CUBIC_METRE: f64 = 1000.0;
/// In K. Heat meters are approved from this difference on, so a smaller one proves nothing.
const LEAST_DIFFERENCE: f64 = 3.0;
/// In °C. Meters that count both heat and cooling usually take colder water for cooling.
const CHANGE_OVER: f64 = 25.0;
/// In °C. An idle flow pipe stays hot from the riser, but an idle return pipe cools down to the room.
const WARM_RETURN: f64 = 35.0;
/// In K. A radiator that gives off heat cools the water by at least so much.
const WORKING_DIFFERENCE: f64 = 15.0;

/// In °C.
struct Temperatures {
    flow_pipe: f64,
    return_pipe: f64,
}

impl Temperatures {
    fn of(present: &PresentValues) -> Option<Self> {
        Some(Self {
            flow_pipe: celsius(present, Quantity::FlowTemperature)?,
            return_pipe: celsius(present, Quantity::ReturnTemperature)?,
        })
    }

    /// Positive where the water gives off heat.
    fn difference(&self) -> f64 {
        self.flow_pipe - self.return_pipe
    }
}

/// None for exactly 0 °C too, which meters send for a sensor that is not connected.
fn celsius(present: &PresentValues, quantity: Quantity) -> Option<f64> {
    let from_fahrenheit = || present.whole(quantity, "°F").map(|degrees| (degrees - 32.0) / 1.8);
    present.whole(quantity, "°C").or_else(from_fahrenheit).filter(|&degrees| degrees != 0.0)
}

/// In m³/h.
fn flow(present: &PresentValues) -> Option<f64> {
    const UNITS: [(Quantity, &str, f64); 4] = [
        (Quantity::VolumeFlow, "m³/h", 1.0),
        (Quantity::MassFlow, "kg/h", 1.0 / KILOGRAMS_A_CUBIC_METRE),
        (Quantity::VolumeFlow, "US gal/min", 0.227),
        (Quantity::VolumeFlow, "US gal/h", 0.003_79),
    ];
    UNITS.into_iter().find_map(|(quantity, unit, factor)| Some(present.whole(quantity, unit)? * factor))
}

pub(super) fn sensors_swapped(present: &PresentValues, medium: Option<u8>) -> Option<Check> {
    let circuit = Circuit::of(medium?)?;
    let temperatures = Temperatures::of(present)?;
    if flow(present)?.abs() < LEAST_FLOW {
        return None;
    }

    let difference = temperatures.difference();
    let seen = match circuit {
        Circuit::Heat if difference <= -LEAST_DIFFERENCE && !counts_cooling_too(present, &temperatures) => {
            "warmer than the flow pipe, in a meter that counts heat"
        }
        Circuit::Cooling if difference >= LEAST_DIFFERENCE && !has_backward_register(present) => {
            "colder than the flow pipe, in a meter that counts cooling"
        }
        _ => return None,
    };
    Some(CheckCode::SensorsSwapped.with(format!(
        "The temperature sensors may be swapped. Water flows, and the return pipe is {:.0} K {seen}.",
        difference.abs()
    )))
}

/// Many meters that count both call themselves heat meters. They keep cooling as backward energy, or as a tariff or a
/// subunit, which may as well be a tariff of heat. So those count only while the water is cold.
fn counts_cooling_too(present: &PresentValues, temperatures: &Temperatures) -> bool {
    let has_counted_apart = |energy: &PresentValue| energy.is_partial && energy.size() != 0.0;
    let is_cold = temperatures.return_pipe < CHANGE_OVER;
    let has_second_register =
        has_backward_register(present) || present.all(Quantity::Energy).any(has_counted_apart);
    is_cold && has_second_register
}

fn has_backward_register(present: &PresentValues) -> bool {
    present.all(Quantity::Energy).any(|energy| energy.measurand.direction == Some(FlowDirection::Export))
}

pub(super) fn reverse_flow(present: &PresentValues, medium: Option<u8>) -> Option<Check> {
    Circuit::of(medium?)?;
    if flow(present)? > -LEAST_FLOW {
        return None;
    }
    Some(CheckCode::ReverseFlow.with(
        "The meter may be fitted backwards, since its flow is negative. Compare the arrow on its body with the pipe.",
    ))
}

pub(super) fn no_flow(present: &PresentValues, medium: Option<u8>) -> Option<Check> {
    if !matches!(Circuit::of(medium?)?, Circuit::Heat | Circuit::HeatAndCooling) {
        return None;
    }
    let temperatures = Temperatures::of(present)?;
    let is_at_work =
        temperatures.return_pipe >= WARM_RETURN && temperatures.difference() >= WORKING_DIFFERENCE;
    let has_power = present.all(Quantity::Power).any(|power| !power.is_partial && power.size() != 0.0);
    if !is_at_work || has_power || flow(present)? != 0.0 {
        return None;
    }
    Some(CheckCode::NoFlow.with(format!(
        "The flow sensor may be stuck, unless a valve has just closed. It measures no flow, although both pipes are \
         warm and {:.0} K apart.",
        temperatures.difference()
    )))
}
