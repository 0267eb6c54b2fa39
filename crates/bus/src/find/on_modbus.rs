//! Where a Modbus device is likely to be.

use super::attempt::{Attempt, Found, PATIENT_MS, distinct, first_to_answer};
use crate::{
    Fault, Line, Link, Parity, Settings,
    modbus::{Server, probe_unit, usual_lines, wake_line},
};
use meterscope_codec::{command::Route, modbus::Framing, profile::Library};

/// Most devices answer well within this time. Unit 1 is also asked patiently.
const BRIEF_MS: u32 = 250;
/// So many lines are tried with every unit.
const LIKELY_LINES: usize = 4;
const COMMON_UNITS: [u8; 11] = [2, 3, 4, 5, 6, 7, 8, 9, 10, 100, 247];
const ADVICE: &str = "Swap A and B, and check the device's power. At the rarer line settings only the common units \
                      were tried; “Scan units” with a sweep tries them all.";

/// The likeliest first.
fn lines(home: Line, framing: Framing, _library: &Library) -> Vec<Line> {
    let even = |baud| Line { data_bits: if framing == Framing::Ascii { 7 } else { 8 }, ..Line::at(baud) };
    let bare = |baud| Line { parity: Parity::None, ..Line::at(baud) };
    let likely = [home, bare(9600), even(9600), even(19200), bare(19200), even(115_200)];
    let two_stop_bits = [9600, 19200].map(|baud| Line { stop_bits: 2, ..bare(baud) });
    distinct(likely.into_iter().chain(usual_lines(even(9600))).chain(two_stop_bits))
}

fn attempts(home: Settings, framing: Framing, lines: &[Line]) -> Vec<Attempt> {
    let brief = Settings { timeout_ms: home.timeout_ms.or(Some(BRIEF_MS)), ..home };
    let patient = Settings { timeout_ms: Some(PATIENT_MS), ..home };
    let (likely, rare) = lines.split_at(LIKELY_LINES.min(lines.len()));
    let other_units: Vec<u8> = (2..=u8::MAX).filter(|unit| !COMMON_UNITS.contains(unit)).collect();
    let stages: [(Settings, &[Line], &[u8]); 5] = [
        // A device may miss any one frame.
        (brief, lines, &[1, 1]),
        (brief, likely, &COMMON_UNITS),
        (patient, likely, &[1]),
        (brief, rare, &COMMON_UNITS),
        (brief, likely, &other_units),
    ];
    let mut attempts = Vec::new();
    for (settings, lines, units) in stages {
        for &line in lines {
            let settings = Settings { line, ..settings };
            attempts
                .extend(units.iter().map(|&unit| Attempt { settings, route: Route::Modbus(framing, unit) }));
        }
    }
    attempts
}

pub(super) async fn find(link: &mut Link, framing: Framing, library: &Library) -> Result<Found, Fault> {
    let attempts = attempts(link.settings(), framing, &lines(link.settings().line, framing, library));
    let mut awake_at = None;
    let ask = async |link: &mut Link, route| {
        let Route::Modbus(framing, unit) = route else { return Err(Fault::Silent) };
        if awake_at.replace(link.settings().line) != Some(link.settings().line) {
            wake_line(link, framing).await?;
        }
        probe_unit(link, Server { framing, unit }).await?;
        Ok((route, None, format!("unit {unit}")))
    };
    first_to_answer(link, &attempts, ADVICE, ask).await
}
