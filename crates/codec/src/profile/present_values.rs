//! The values that a meter has now, for a set-up form to start from.

use super::{
    device_command::{Command, Effect},
    param::{Kind, Param, Values},
};
use crate::{Direction, Frame, Value, mbus, reading::Reading};

const UNKNOWN_SET: &str = "The interface's present parameter set is unknown: it reports it only while \
“Parameter set” is among its values. The table shows the default, and saving replaces the whole set.";

#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct PresentValues {
    /// Only those that the meter has told.
    pub values: Values,
    /// A sentence for the form, where it cannot start from all of the meter's values.
    pub unknown: Option<String>,
}

impl Command {
    /// From one meter's frames, the oldest first. Only its own intact replies to reads count.
    pub fn present_values(&self, frames: &[Frame]) -> PresentValues {
        gather(&self.params, Some(self), frames, None)
    }
}

/// What the meter has now, for a profile's command or, with none, a standard form. `frames` are that meter's, the
/// oldest first, and `baud` is the rate at which it answers.
pub fn present_values(
    params: &[Param],
    command: Option<&Command>,
    frames: &[Frame],
    baud: Option<u32>,
) -> Values {
    gather(params, command, frames, baud).values
}

fn gather(params: &[Param], command: Option<&Command>, frames: &[Frame], baud: Option<u32>) -> PresentValues {
    let is_told = |frame: &&Frame| {
        frame.is_valid()
            && frame.direction() != Some(Direction::Request)
            && frame.modbus().is_none_or(|adu| matches!(adu.function(), 0x01..=0x04))
    };
    let newest_first: Vec<&Frame> = frames.iter().rev().filter(is_told).collect();
    let meter = newest_first.iter().find_map(|frame| frame.identity());
    let mut addresses = newest_first.iter().filter_map(|frame| frame.telegram()?.address());
    let primary = addresses.find(|&address| address <= mbus::LAST_PRIMARY);
    let (mut present, mut missing) = (PresentValues::default(), Vec::new());
    for (index, param) in params.iter().enumerate() {
        let key = match command.map(|command| command.effect) {
            None => param.key.as_str(),
            Some(Some(Effect::PrimaryAddress)) if index == 0 => "newAddress",
            Some(Some(Effect::BaudRate)) if index == 0 => "baud",
            Some(Some(Effect::SecondaryAddress)) if index == 0 => "id",
            Some(Some(Effect::SecondaryAddress)) if param.kind == Kind::Manufacturer => "manufacturer",
            _ => "",
        };
        let from_the_link = match key {
            "newAddress" => primary.map(|address| address.to_string()),
            "baud" => baud.map(|baud| baud.to_string()),
            "id" => meter.map(|meter| meter.id_text()),
            "manufacturer" => meter.and_then(|meter| meter.manufacturer_letters()),
            "version" => meter.map(|meter| meter.version.to_string()),
            "medium" => meter.map(|meter| meter.medium.to_string()),
            _ => None,
        };
        let from_a_reading = || as_typed(param, latest(param, param.present.as_ref()?, &newest_first)?);
        match from_the_link.filter(|text| is_allowed(param, text)).or_else(from_a_reading) {
            Some(text) => present.values.set(&param.key, text),
            None if param.kind == Kind::ParameterSet => present.unknown = Some(UNKNOWN_SET.into()),
            None if param.present.is_some() && !param.keep && key != "baud" => {
                missing.push(param.label.as_str())
            }
            None => {}
        }
    }
    if !missing.is_empty() {
        present.unknown.get_or_insert(format!("Not yet read from the meter: {}.", missing.join(", ")));
    }
    present
}

fn is_allowed(param: &Param, text: &str) -> bool {
    param.number(&Values::default().with(&param.key, text)).is_ok()
}

fn latest<'a>(param: &Param, name: &str, newest_first: &[&'a Frame]) -> Option<&'a Reading> {
    // A new parameter set may leave itself out, so an older reply proves nothing.
    let depth = if param.kind == Kind::ParameterSet { 1 } else { usize::MAX };
    let with_values =
        newest_first.iter().filter(|frame| !frame.records().is_empty() || frame.modbus().is_some());
    with_values.take(depth).flat_map(|frame| frame.readings()).find(|reading| reading.name == name)
}

/// The reading as one would type it for the parameter.
fn as_typed(param: &Param, reading: &Reading) -> Option<String> {
    let shown = reading.value.exact()?;
    if param.kind == Kind::ParameterSet {
        return Some(shown);
    }
    let with_unit = reading.value.friendly_text(&reading.unit);
    let choice = param.choices().find(|&choice| choice == shown || choice == with_unit).map(String::from);
    choice.or_else(|| {
        // A number that is a label, as a baud rate is, says nothing of its code.
        let code = reading
            .number
            .filter(|&code| !matches!(reading.value, Value::Number(number) if number != code))?;
        let text = param.text_of(code.in_steps_of(0)?.try_into().ok()?);
        is_allowed(param, &text).then_some(text)
    })
}
