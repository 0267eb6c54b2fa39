//! Polls several units in turn, each by its profile.

use super::{reader::Reader, visit::Visit};
use crate::{
    Fault, Link,
    fault::Survivable,
    modbus::Server,
    watch::{Sample, briefly, repeat},
};
use meterscope_codec::{Options, Value, profile::Reading};
use std::time::Duration;

/// Polls until stopped, and puts the line back. `report` gets each unit's visit or fault, and its samples, whose
/// time is left for the caller. A unit that has no profile is reported once, and then left out.
pub async fn poll(
    link: &mut Link,
    readers: &mut [Reader],
    options: &Options,
    interval: Duration,
    report: &mut dyn FnMut(Server, Result<Visit, Fault>, Vec<Sample>),
) -> Result<(), Fault> {
    let home = link.settings().line;
    // Each with whether it must be named anew: at first, and after a fault, in which it may have been swapped.
    let mut turns: Vec<(&mut Reader, bool)> = readers.iter_mut().map(|reader| (reader, true)).collect();
    let round = async |link: &mut Link| {
        let mut unnamed = Vec::new();
        for (reader, is_in_doubt) in &mut turns {
            let server = reader.server;
            let library = &options.library;
            let visit = if *is_in_doubt {
                reader.read(link, library).await
            } else {
                reader.read_again(link, library, None).await
            };
            let visit = visit.survivable()?;
            *is_in_doubt = visit.is_err();
            unnamed.extend(visit.as_ref().is_ok_and(|visit| visit.model.is_none()).then_some(server));
            let samples = match &visit {
                Ok(visit) => samples(visit, options),
                Err(fault) => {
                    vec![Sample::notice(format!("Unit {}", server.unit), briefly(fault.clone()))]
                }
            };
            report(server, visit, samples);
        }
        turns.retain(|(reader, _)| !unnamed.contains(&reader.server));
        match turns.is_empty() {
            true => Err(Fault::Failed(
                "No unit has a profile to be polled by. Read one, and pick its profile.".into(),
            )),
            false => Ok(()),
        }
    };
    let result = repeat(link, interval, round).await;
    result.and(link.set_line(home).await)
}

/// The name under which a unit's `reading` is recorded.
pub fn sample_name(unit: u8, is_guess: bool, reading: &str) -> String {
    format!("Unit {unit}{} {reading}", if is_guess { " (a guess)" } else { "" })
}

/// The latest value of each measurement.
pub(crate) fn samples(visit: &Visit, options: &Options) -> Vec<Sample> {
    // A built-in profile's numbers without a unit are codes and settings. The user's own were all named to be read.
    let is_own =
        visit.picked.as_ref().is_some_and(|id| options.library.own().iter().any(|own| own.id() == id));
    let is_measured = |reading: &&Reading| match reading.value {
        Value::Number(_) if is_own => true,
        Value::Number(_) => !reading.unit.is_empty() || reading.name.to_lowercase().contains("power factor"),
        Value::Invalid(_) => reading.name != "Serial number",
        _ => false,
    };
    let mut samples: Vec<Sample> = Vec::new();
    let doubt = visit.doubt(options).map(|value| format!("not plausible: {value}"));
    for reading in visit.frames(options).iter().flat_map(|frame| frame.readings()).filter(is_measured) {
        let name = sample_name(visit.server.unit, visit.picked.is_some(), &reading.name);
        samples.retain(|earlier| earlier.name != name);
        let value = match &doubt {
            Some(doubt) => Err(doubt.clone()),
            None => reading.value.number().ok_or_else(|| reading.value.friendly_text("")),
        };
        samples.push(Sample::new(name, &reading.unit, value));
    }
    samples
}
