//! Reads meters or registers round after round.

use super::{item::Item, measurements, samples::Sample};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    mbus::{self, Readout},
    site::{MeterList, Row},
};
use meterscope_codec::{
    Options,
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
            let (line, mut options) = (link.settings().line, Options::default());
            options.library = library.clone();
            let meters = addresses.iter().map(|&address| (line, address)).collect();
            poll_meters(link, meters, (&MeterList::default(), &options), interval, report).await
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

/// Like [`poll`], with each meter read by the profile that was picked for it in `list`. It polls the meter at `only`,
/// or else every meter of the list, each at its own baud rate.
pub async fn poll_list(
    link: &mut Link,
    list: &MeterList,
    only: Option<Address>,
    options: &Options,
    interval: Duration,
    report: &mut dyn FnMut(Vec<Sample>),
) -> Result<(), Fault> {
    let home = link.settings().line;
    let meters = only.map_or_else(|| listed(list, home), |address| vec![(home, address)]);
    let result = poll_meters(link, meters, (list, options), interval, report).await;
    result.and(link.set_line(home).await)
}

fn listed(list: &MeterList, home: Line) -> Vec<(Line, Address)> {
    let rows = list.rows().iter().filter(|row| !row.unresolved && !row.is_replaced());
    let way_to =
        |row: &Row| Some((Line { baud: row.line.unwrap_or(home).baud, ..home }, row.mbus_address()?));
    let mut meters: Vec<_> = rows.filter_map(way_to).collect();
    // Each change of rate reopens the port.
    meters.sort_by_key(|(line, _)| line.baud);
    meters
}

/// By who answered, so that a pick does not pass to another meter that has taken the address.
fn picked_profile(list: &MeterList, address: Address, readout: &Readout) -> Option<String> {
    let meter = readout.telegrams.first().and_then(Telegram::identity);
    list.row(list.key_at(meter.map_or(address, Address::Secondary))?)?.profile.clone()
}

async fn poll_meters(
    link: &mut Link,
    meters: Vec<(Line, Address)>,
    (list, options): (&MeterList, &Options),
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
                Ok(readout) => {
                    let mut options = options.clone();
                    options.profile = picked_profile(list, address, &readout);
                    measurements::samples(address, &readout, options)
                }
                Err(fault) => vec![Sample::notice(format!("Address {address}"), briefly(fault))],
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
