//! Reads meters or registers round after round.

use super::{item::Item, samples::Sample};
use crate::{Fault, Line, Link, fault::Survivable, mbus, site::Site};
use meterscope_codec::{
    Value,
    command::{Param, Values},
    mbus::{Address, Telegram},
    modbus::Framing,
    profile::Library,
};
use std::time::Duration;

pub const BATTERY_WARNING: &str =
    "A battery meter allows only so many readouts a day. Polling one drains it, or locks it for hours.";

/// What is polled.
#[derive(Clone, Debug)]
pub enum Source {
    /// Every present measurement of each meter.
    Meters(Vec<Address>),
    Registers(Framing, Vec<Item>),
}

/// Whole seconds, from one to a day.
pub fn parse_interval(text: &str) -> Result<Duration, String> {
    let seconds =
        Param::whole("seconds", "Interval", 0, 86_400).number(&Values::default().with("seconds", text))?;
    Ok(Duration::from_secs(seconds.max(1)))
}

/// Polls until stopped. The samples' time is left for the caller, who has the calendar.
pub async fn poll(
    link: &mut Link,
    source: &Source,
    library: &Library,
    interval: Duration,
    report: &mut dyn FnMut(Vec<Sample>),
) -> Result<(), Fault> {
    match source {
        Source::Meters(addresses) => {
            let line = link.settings().line;
            poll_meters(link, addresses.iter().map(|&address| (line, address)).collect(), interval, report)
                .await
        }
        Source::Registers(_, items) if items.is_empty() => {
            Err(Fault::Refused("Add a value to the watch list first.".into()))
        }
        Source::Registers(framing, items) => {
            let round = async |link: &mut Link| {
                for item in items {
                    let value = item.read(link, *framing, library).await.survivable()?;
                    report(vec![Sample::new(item.name.clone(), &item.unit, value.map_err(briefly))]);
                }
                Ok(())
            };
            repeat(link, interval, round).await
        }
    }
}

/// Like [`poll`], for every meter of a list, each at its own baud rate.
pub async fn poll_site(
    link: &mut Link,
    site: &Site,
    interval: Duration,
    report: &mut dyn FnMut(Vec<Sample>),
) -> Result<(), Fault> {
    let home = link.settings().line;
    let mut meters = Vec::new();
    for meter in site.meters.iter().filter(|meter| !meter.unresolved) {
        let line = if meter.is_missing() { home } else { Line { baud: meter.baud, ..home } };
        meters.extend(site.address_of(meter).map(|address| (line, address)));
    }
    // Each change of rate reopens the port.
    meters.sort_by_key(|(line, _)| line.baud);
    let result = poll_meters(link, meters, interval, report).await;
    result.and(link.set_line(home).await)
}

async fn poll_meters(
    link: &mut Link,
    meters: Vec<(Line, Address)>,
    interval: Duration,
    report: &mut dyn FnMut(Vec<Sample>),
) -> Result<(), Fault> {
    if meters.is_empty() {
        return Err(Fault::Refused("The meter list has no meter to poll. Scan first.".into()));
    }
    let round = async |link: &mut Link| {
        for &(line, address) in &meters {
            link.set_line(line).await?;
            report(match mbus::read(link, address).await.survivable()? {
                Ok(readout) => measurements(address, &readout.telegrams),
                Err(fault) => vec![Sample::new(format!("Address {address}"), "", Err(briefly(fault)))],
            });
        }
        Ok(())
    };
    repeat(link, interval, round).await
}

pub(crate) async fn repeat(
    link: &mut Link,
    interval: Duration,
    mut round: impl AsyncFnMut(&mut Link) -> Result<(), Fault>,
) -> Result<(), Fault> {
    let mut due = link.now();
    loop {
        link.report(format!("Polling every {} s", interval.as_secs()), None);
        round(link).await?;
        link.take_transcript();
        // A slow round is not made up for by a burst of polls.
        due = (due + interval).max(link.now());
        link.drain(due).await?;
    }
}

/// The first sentence: a record of a day's failures need not repeat the advice.
pub(crate) fn briefly(fault: Fault) -> String {
    fault.to_string().split(". ").next().unwrap_or_default().into()
}

fn measurements(address: Address, telegrams: &[Telegram]) -> Vec<Sample> {
    let meter =
        telegrams.first().and_then(Telegram::identity).map_or(address.to_string(), |meter| meter.id_text());
    let mut samples: Vec<Sample> = Vec::new();
    for record in telegrams
        .iter()
        .flat_map(Telegram::records)
        .filter(|record| record.storage <= 1 && !record.unit().is_empty())
    {
        let value = match &record.value {
            Value::Number(number) => Ok(*number),
            other => Err(other.friendly_text("")),
        };
        // Some meters send two records with one header, and they are two series.
        let name = format!("{meter} {}", record.full_name());
        let twins = samples.iter().filter(|sample| sample.name.split(" #").next() == Some(&name)).count();
        samples.push(Sample::new(
            if twins == 0 { name } else { format!("{name} #{}", twins + 1) },
            record.unit(),
            value,
        ));
    }
    samples
}
