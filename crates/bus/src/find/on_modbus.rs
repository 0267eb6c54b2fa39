//! Where a Modbus device is likely to be.

use super::attempt::{Attempt, Found, PATIENT_MS, distinct, first_to_answer};
use crate::{
    Fault, Line, Link, Parity, Settings,
    modbus::{PROBE, Server, probe_unit, usual_lines, wake_line},
};
use meterscope_codec::{command::Route, modbus::Framing, profile::Library};
use std::cmp::Reverse;

/// Most devices answer well within this time. Unit 1 is also asked patiently.
const BRIEF_MS: u32 = 250;
/// So many lines are tried with every unit.
const LIKELY_LINES: usize = 4;
const COMMON_UNITS: [u8; 11] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 100, 247];
/// Some meters keep silent on a table that they lack, or on an odd count.
const SECOND_PROBE: [u8; 5] = [0x04, 0, 0, 0, 2];
const ADVICE: &str = "Swap A and B, and check the device's power. At the rarer line settings only the common units \
                      were tried; “Scan units” with a sweep tries them all.";
const ONE_UNIT_ADVICE: &str = "Only this unit was tried. If it may be wrong, press “Find my meter”.";

/// The line and unit with which each known Modbus device leaves its factory, the most common first.
fn factory_settings(library: &Library) -> Vec<(Line, u8)> {
    let mut all = Vec::new();
    for factory in library.catalogue().filter(|entry| entry.speaks_modbus()).flat_map(|entry| &entry.lines) {
        all.push((Line::from(factory), factory.address.filter(|&unit| unit != 0).unwrap_or(1)));
    }
    let mut kinds = distinct(all.iter().copied());
    kinds.sort_by_key(|kind| Reverse(all.iter().filter(|other| *other == kind).count()));
    kinds
}

/// The likeliest first.
fn lines(home: Line, framing: Framing, factory: &[(Line, u8)]) -> Vec<Line> {
    let even = |baud| Line { data_bits: if framing == Framing::Ascii { 7 } else { 8 }, ..Line::at(baud) };
    let bare = |baud| Line { parity: Parity::None, ..Line::at(baud) };
    let likely = [home, bare(9600), even(9600), even(19200), bare(19200)];
    let two_stop_bits = [9600, 19200].map(|baud| Line { stop_bits: 2, ..bare(baud) });
    let known = factory.iter().map(|&(line, _)| line);
    distinct(likely.into_iter().chain(known).chain(usual_lines(even(9600))).chain(two_stop_bits))
}

fn attempts(home: Settings, framing: Framing, factory: &[(Line, u8)]) -> Vec<Attempt> {
    let lines = &lines(home.line, framing, factory);
    let brief = Settings { timeout_ms: home.timeout_ms.or(Some(BRIEF_MS)), ..home };
    let patient = Settings { timeout_ms: Some(PATIENT_MS), ..home };
    let (likely, rare) = lines.split_at(LIKELY_LINES.min(lines.len()));
    let other_units: Vec<u8> = (2..=u8::MAX).filter(|unit| !COMMON_UNITS.contains(unit)).collect();
    let stage = |settings, lines: &[Line], units: &[u8]| {
        let at = |&line| units.iter().map(move |&unit| attempt(Settings { line, ..settings }, framing, unit));
        lines.iter().flat_map(at).collect::<Vec<_>>()
    };
    // A device may miss the first request at a line.
    let insisting = |lines: &[Line], units: &[u8]| {
        stage(brief, lines, &units.first().into_iter().chain(units).copied().collect::<Vec<_>>())
    };
    let as_delivered =
        factory.iter().filter(|(_, unit)| *unit != 1).flat_map(|&(line, unit)| insisting(&[line], &[unit]));
    [
        insisting(lines, &[1]),
        as_delivered.collect(),
        insisting(likely, &COMMON_UNITS),
        stage(patient, likely, &[1]),
        insisting(rare, &COMMON_UNITS),
        insisting(likely, &other_units),
    ]
    .concat()
}

fn attempt(settings: Settings, framing: Framing, unit: u8) -> Attempt {
    Attempt { settings, route: Route::Modbus(framing, unit) }
}

pub(super) async fn find(link: &mut Link, framing: Framing, library: &Library) -> Result<Found, Fault> {
    let attempts = attempts(link.settings(), framing, &factory_settings(library));
    try_each(link, &attempts, ADVICE).await
}

/// Asks `unit` twice at each line, and then patiently at the likeliest.
pub(super) async fn find_unit(
    link: &mut Link,
    framing: Framing,
    unit: u8,
    library: &Library,
) -> Result<Found, Fault> {
    let home = link.settings();
    let lines = lines(home.line, framing, &factory_settings(library));
    let at = |line, millis| attempt(Settings { line, timeout_ms: Some(millis), ..home }, framing, unit);
    let brief = lines.iter().flat_map(|&line| [at(line, home.timeout_ms.unwrap_or(BRIEF_MS)); 2]);
    let patient = lines.iter().take(LIKELY_LINES).map(|&line| at(line, PATIENT_MS));
    try_each(link, &brief.chain(patient).collect::<Vec<_>>(), ONE_UNIT_ADVICE).await
}

async fn try_each(link: &mut Link, attempts: &[Attempt], advice: &str) -> Result<Found, Fault> {
    let mut awake_at = None;
    let mut last_asked = None;
    let ask = async |link: &mut Link, route| {
        let Route::Modbus(framing, unit) = route else { return Err(Fault::Silent) };
        if awake_at.replace(link.settings().line) != Some(link.settings().line) {
            wake_line(link, framing).await?;
        }
        let here = (link.settings().line, unit);
        let probe = if last_asked.replace(here) == Some(here) { SECOND_PROBE } else { PROBE };
        probe_unit(link, Server { framing, unit }, &probe).await?;
        Ok((route, None, format!("unit {unit}")))
    };
    first_to_answer(link, attempts, advice, ask).await
}
