//! A readout as samples, named and scaled as on the meter's card.

use super::samples::Sample;
use crate::mbus::Readout;
use meterscope_codec::{
    Conversation, Frame, Options, Overview, Protocol, Value,
    capture::Entry,
    mbus::Address,
    profile::{Place, Reading},
};

struct Measurement<'a> {
    name: String,
    value: &'a Value,
    unit: &'a str,
}

/// Every value that has a unit and is no history.
pub(super) fn samples(address: Address, readout: &Readout, options: Options) -> Vec<Sample> {
    let mut conversation = Conversation::new(options);
    readout.frames.iter().for_each(|bytes| conversation.push(Entry::new(bytes.clone(), Protocol::Mbus)));
    let frames: Vec<Frame> = conversation.frames().collect();
    let meter = frames.first().and_then(Frame::identity).map_or(address.to_string(), |meter| meter.id_text());
    of_frames(&meter, &frames)
}

/// Each is named after `meter`.
pub(crate) fn of_frames(meter: &str, frames: &[Frame]) -> Vec<Sample> {
    let mut main = Overview::of(frames).and_then(|overview| overview.headline).map(|figure| figure.text());
    let mut samples: Vec<Sample> = Vec::new();
    // A sample has no place to say that its key may be wrong.
    let proven = frames.iter().filter(|frame| !frame.is_unproven());
    for Measurement { name, value, unit } in proven.flat_map(measurements).filter(|one| !one.unit.is_empty())
    {
        // Some meters send two records with one header, and they are two series.
        let name = format!("{meter} {name}");
        let twins = samples.iter().filter(|sample| sample.name.split(" #").next() == Some(&name)).count();
        let name = if twins == 0 { name } else { format!("{name} #{}", twins + 1) };
        let mut sample = Sample::new(name, unit, value.number().ok_or_else(|| value.friendly_text("")));
        sample.is_main = main.take_if(|main| *main == value.friendly_text(unit)).is_some();
        samples.push(sample);
    }
    samples
}

/// The profile's readings, and by the standard each record that the profile does not name.
fn measurements(frame: &Frame) -> impl Iterator<Item = Measurement<'_>> {
    let is_named = |index| frame.readings().iter().any(|reading| reading.place == Place::Record(index));
    let is_measured = |reading: &&Reading| matches!(reading.value, Value::Number(_) | Value::Invalid(_));
    let readings = frame.readings().iter().filter(is_measured).map(|reading| Measurement {
        name: reading.name.clone(),
        value: &reading.value,
        unit: &reading.unit,
    });
    let records = frame
        .records()
        .iter()
        .enumerate()
        .filter(move |&(index, record)| record.storage <= 1 && !is_named(index));
    readings.chain(records.map(|(_, record)| Measurement {
        name: record.full_name(),
        value: &record.value,
        unit: record.unit(),
    }))
}
