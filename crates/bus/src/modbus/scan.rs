//! Finds Modbus devices by unit, baud rate and parity.

use super::master::Server;
use crate::{Fault, Line, Link, Parity, fault::Survivable};
use meterscope_codec::modbus::{Framing, exception_name};
use std::{collections::BTreeSet, ops::RangeInclusive, time::Duration};

/// Holding register 0: any answer to it, even a refusal, shows a device.
pub(crate) const PROBE: [u8; 5] = [0x03, 0, 0, 0, 1];
const GARBLED_IN_A_ROW: usize = 5;
/// The most common first.
const BAUD_RATES: [u32; 8] = [9600, 19200, 38400, 115_200, 57600, 4800, 2400, 1200];
/// How long a woken device is given to boot. No manual names a time, and a scan asks only once.
const BOOT_TIME: Duration = Duration::from_millis(600);

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unit {
    pub unit: u8,
    pub line: Line,
    /// The exception that it answered with, if any.
    pub exception: Option<u8>,
}

impl Unit {
    /// What it made of the scan's read.
    pub fn answer(&self) -> String {
        self.exception.map_or("answers".into(), |code| format!("answers, with “{}”", exception_name(code)))
    }
}

/// The usual rates and parities, with the data and stop bits of `home`.
pub fn usual_lines(home: Line) -> Vec<Line> {
    let parities =
        |baud| [Parity::Even, Parity::None, Parity::Odd].map(|parity| Line { baud, parity, ..home });
    BAUD_RATES.into_iter().flat_map(parities).collect()
}

/// What to say after a scan that found so many devices.
pub fn scan_summary(found: usize) -> String {
    match found {
        0 => {
            "No device was found. Sweep the baud rate and parity, check the adapter's power, or swap A and B."
                .into()
        }
        1 => "Found 1 device.".into(),
        _ => format!("Found {found} devices."),
    }
}

/// Any edge wakes a sleeping device, which loses what woke it. The others drop the lone byte as a bad frame;
/// but one that cuts frames by their length drops the next request with it, so that must be made twice.
pub(crate) async fn wake_line(link: &mut Link, framing: Framing) -> Result<(), Fault> {
    if framing == Framing::Rtu { link.broadcast(&[0], BOOT_TIME).await } else { Ok(()) }
}

/// Asks once whether a device is there, and once more after noise.
pub(crate) async fn probe_unit(link: &mut Link, server: Server, probe: &[u8]) -> Result<Unit, Fault> {
    let mut heard = server.exchange(link, probe, None).await;
    if heard.as_ref().is_err_and(Fault::is_noise) {
        heard = server.exchange(link, probe, None).await;
    }
    let exception = match heard {
        Ok(_) => None,
        // These two come from a gateway that has nobody behind it.
        Err(Fault::Exception(code)) if !matches!(code, 0x0A | 0x0B) => Some(code),
        Err(fault) => return Err(fault),
    };
    Ok(Unit { unit: server.unit, line: link.settings().line, exception })
}

/// Scans `units` with each of `lines`, or with the present settings if there are none.
///
/// Many devices ignore parity, so a unit is reported once for a baud rate, with the first line at which it answers.
pub async fn scan_units(
    link: &mut Link,
    framing: Framing,
    units: RangeInclusive<u8>,
    lines: &[Line],
    report: &mut dyn FnMut(Unit),
) -> Result<(), Fault> {
    let tell = async |_: &mut Link, unit| {
        report(unit);
        Ok(())
    };
    scan_each(link, framing, units, lines, tell).await
}

/// As [`scan_units`], but `meet` has the link while a unit is found.
pub(crate) async fn scan_each(
    link: &mut Link,
    framing: Framing,
    units: RangeInclusive<u8>,
    lines: &[Line],
    mut meet: impl AsyncFnMut(&mut Link, Unit) -> Result<(), Fault>,
) -> Result<(), Fault> {
    if units.is_empty() || *units.start() == 0 {
        return Err(Fault::Refused("A unit scan runs over a range within 1 to 255.".into()));
    }
    let home = link.settings().line;
    let lines = if lines.is_empty() { &[home] } else { lines };
    let steps = (lines.len() * units.len()) as f64;
    let mut answered = BTreeSet::new();
    let result = async {
        for (pass, &line) in lines.iter().enumerate() {
            let missing =
                Vec::from_iter(units.clone().filter(|&unit| !answered.contains(&(unit, line.baud))));
            if missing.is_empty() {
                continue;
            }
            link.set_line(line).await?;
            wake_line(link, framing).await?;
            let mut garbled = 0;
            for (index, unit) in missing.into_iter().enumerate() {
                let step = pass * units.len() + usize::from(unit - units.start());
                link.report(format!("Unit {unit} at {line}"), Some(step as f64 / steps));
                let mut heard = probe_unit(link, Server { framing, unit }, &PROBE).await.survivable()?;
                if index == 0 && heard.as_ref().is_err_and(Fault::is_silence) {
                    heard = probe_unit(link, Server { framing, unit }, &PROBE).await.survivable()?;
                }
                garbled = if heard.as_ref().is_err_and(Fault::is_noise) { garbled + 1 } else { 0 };
                match heard {
                    Ok(found) => {
                        answered.insert((unit, line.baud));
                        meet(link, found).await?;
                    }
                    Err(Fault::AllZeros) if garbled == GARBLED_IN_A_ROW && lines.len() == 1 => {
                        return Err(Fault::AllZeros);
                    }
                    Err(_) if garbled == GARBLED_IN_A_ROW && lines.len() == 1 => {
                        return Err(Fault::GarbageEverywhere);
                    }
                    Err(_) if garbled == GARBLED_IN_A_ROW => break,
                    Err(_) => {}
                }
            }
        }
        Ok(())
    }
    .await;
    result.and(link.set_line(home).await)
}
