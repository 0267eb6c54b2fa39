//! Finds Modbus devices by unit, baud rate and parity.

use super::Server;
use crate::{Fault, Line, Link, fault::Survivable};
use meterscope_codec::modbus::Framing;
use std::ops::RangeInclusive;

/// Holding register 0: any answer to it, even a refusal, shows a device.
const PROBE: [u8; 5] = [0x03, 0, 0, 0, 1];
const GARBLED_IN_A_ROW: usize = 5;

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Unit {
    pub unit: u8,
    pub line: Line,
    /// The exception that it answered with, if any.
    pub exception: Option<u8>,
}

/// Scans `units` with each of `lines`, or with the present settings if there are none.
pub async fn scan_units(
    link: &mut Link,
    framing: Framing,
    units: RangeInclusive<u8>,
    lines: &[Line],
    report: &mut dyn FnMut(Unit),
) -> Result<(), Fault> {
    if units.is_empty() || *units.start() == 0 {
        return Err(Fault::Refused("A unit scan runs over a range within 1 to 255.".into()));
    }
    let home = link.settings().line;
    let lines = if lines.is_empty() { &[home] } else { lines };
    let steps = (lines.len() * units.len()) as f64;
    let result = async {
        for (pass, &line) in lines.iter().enumerate() {
            link.set_line(line).await?;
            let mut garbled = 0;
            for (index, unit) in units.clone().enumerate() {
                link.report(
                    format!("Unit {unit} at {line}"),
                    Some((pass * units.len() + index) as f64 / steps),
                );
                let server = Server { framing, unit };
                let mut heard = server.exchange(link, &PROBE, None).await.survivable()?;
                if heard.as_ref().is_err_and(Fault::is_noise) {
                    heard = server.exchange(link, &PROBE, None).await.survivable()?;
                }
                garbled = if heard.as_ref().is_err_and(Fault::is_noise) { garbled + 1 } else { 0 };
                match heard {
                    Ok(_) => report(Unit { unit, line, exception: None }),
                    // These two come from a gateway that has nobody behind it.
                    Err(Fault::Exception(code)) if !matches!(code, 0x0A | 0x0B) => {
                        report(Unit { unit, line, exception: Some(code) })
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
