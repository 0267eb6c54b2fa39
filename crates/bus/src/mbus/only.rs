//! Finds the one meter on a bus.

use super::exchange::{AN_ACK, identify, opening, probe_data};
use crate::{Fault, Line, Link, site::Meter};
use meterscope_codec::mbus::{self, Address};

/// Every rate of the standard, the usual ones first.
pub const USUAL_BAUDS: [u32; 8] = [2400, 9600, 300, 1200, 4800, 600, 19200, 38400];

/// Finds the baud rate and address of the only meter on the bus, and stays at that rate.
pub async fn find_only_meter(link: &mut Link) -> Result<Meter, Fault> {
    let (home, everyone) = (link.settings().line, Address::Primary(mbus::ALL_WITH_REPLY));
    let others = USUAL_BAUDS.into_iter().filter(|&baud| baud != home.baud);
    let mut worst = Fault::Silent;
    for (index, baud) in (0..).zip([home.baud].into_iter().chain(others)) {
        link.report(format!("Trying {baud} baud"), Some(f64::from(index) / 8.0));
        link.set_line(Line { baud, ..home }).await?;
        let mut heard = link.probe(&opening(everyone), AN_ACK).await.map(drop);
        if heard.as_ref().is_err_and(Fault::is_silence) {
            heard = probe_data(link, everyone, true).await.map(drop);
        }
        let found = match heard {
            Err(fault) if !fault.is_noise() => Err(fault),
            _ => identify(link, everyone).await,
        };
        match found {
            Ok(telegram) => return Ok(Meter::found(telegram.identity(), telegram.address(), baud)),
            Err(fault) if fault.ends_work() => return link.set_line(home).await.and(Err(fault)),
            Err(fault) if worst.is_silence() => worst = fault,
            Err(_) => {}
        }
    }
    link.set_line(home).await.and(Err(worst))
}
