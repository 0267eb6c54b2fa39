//! Finds meters by primary address.

use super::{
    exchange::{AN_ACK, close, find_reply, opening, probe_data},
    finding::{Finding, Outcome, Reporter},
    read::wake_all,
    sweep::{Pass, sweep},
};
use crate::{Fault, Link, Pace, fault::Survivable, link::Kind, settings::LATEST_REPLY, site::Meter};
use meterscope_codec::mbus::{self, Address, Telegram};
use std::{ops::RangeInclusive, time::Duration};

/// So many garbled addresses in a row are no collisions.
const GARBLED_IN_A_ROW: usize = 5;

/// Scans `range` at each of `bauds`, or at the present rate if there are none.
pub async fn scan_primary(
    link: &mut Link,
    range: RangeInclusive<u8>,
    bauds: &[u32],
    report: &mut dyn FnMut(Finding),
) -> Result<(), Fault> {
    scan_addresses(link, range, bauds, &mut Reporter { report, reads: false }).await
}

pub(super) async fn scan_addresses(
    link: &mut Link,
    range: RangeInclusive<u8>,
    bauds: &[u32],
    reporter: &mut Reporter<'_>,
) -> Result<(), Fault> {
    if range.is_empty() || *range.end() > mbus::LAST_PRIMARY {
        return Err(Fault::Refused("A primary scan runs over a range within 0 to 250.".into()));
    }
    let scan = async |link: &mut Link, pass| {
        Scanner { link, range: range.clone(), reporter, pass, silent: Vec::new(), found: Vec::new() }
            .run()
            .await
    };
    sweep(link, bauds, scan).await
}

struct Scanner<'a, 'r> {
    link: &'a mut Link,
    range: RangeInclusive<u8>,
    reporter: &'a mut Reporter<'r>,
    pass: Pass,
    /// The silent addresses that may still answer, and when each was asked.
    silent: Vec<(u8, Duration)>,
    /// Not asked again when the scan goes back for a late meter.
    found: Vec<u8>,
}

impl Scanner<'_, '_> {
    async fn run(&mut self) -> Result<(), Fault> {
        let (first, last) = (*self.range.start(), *self.range.end());
        let (mut address, mut garbled, mut waits_longer) = (first, 0, false);
        wake_all(self.link).await?;
        self.link.stray_acks = 0;
        while address <= last {
            let done =
                self.pass.done + self.pass.share * f64::from(address - first) / f64::from(last - first + 1);
            self.link
                .report(format!("Address {address} at {} baud", self.link.settings().line.baud), Some(done));
            let asked = self.link.now();
            self.silent.retain(|(_, at)| asked - *at < LATEST_REPLY);
            let outcome = if self.found.contains(&address) {
                Outcome::Acknowledged
            } else {
                self.examine(address).await?
            };
            garbled = if matches!(outcome, Outcome::Garbled(_)) { garbled + 1 } else { 0 };
            if outcome.is_silence() {
                self.silent.push((address, asked));
            }
            (self.reporter.report)(Finding::Address(address, outcome));
            if garbled == GARBLED_IN_A_ROW {
                return Err(Fault::GarbageEverywhere);
            }
            if address == last && !self.silent.is_empty() {
                self.link.settle(Kind::Ack).await?;
            }
            address += 1;
            if std::mem::take(&mut self.link.stray_acks) > 0
                && !waits_longer
                && let Some(earliest) = self.find_late_meter().await?
            {
                (address, waits_longer) = (earliest, true);
            }
        }
        Ok(())
    }

    async fn examine(&mut self, primary: u8) -> Result<Outcome, Fault> {
        let address = Address::Primary(primary);
        let acknowledged = match self.link.probe(&opening(address), AN_ACK).await.survivable()? {
            Err(Fault::Silent) => return Ok(Outcome::Silent),
            Err(Fault::EchoOnly) => return Ok(Outcome::EchoOnly),
            other => other.is_ok(),
        };
        let mut reply = probe_data(self.link, address, true).await.survivable()?;
        if reply.is_err() {
            reply = probe_data(self.link, address, true).await.survivable()?;
        }
        match reply {
            Ok(telegram) if self.is_one_meter(primary, &telegram).await? => {
                let meter = Meter::found(telegram.identity(), Some(primary), self.link.settings().line.baud);
                self.reporter.found(self.link, meter, address).await?;
                self.found.push(primary);
                Ok(Outcome::Acknowledged)
            }
            Ok(_) => Ok(Outcome::Garbled(Fault::Failed(
                "Several meters answer here at once. Try a secondary search.".into(),
            ))),
            Err(Fault::Garbled(bytes))
                if primary != 0 && find_reply(&bytes, Address::Primary(0)).is_some() =>
            {
                Ok(Outcome::FromAddressZero)
            }
            Err(fault) if fault.is_noise() => Ok(Outcome::Garbled(fault)),
            // An E5 carries no address, so it may have been an earlier address's.
            Err(silence) => {
                self.link.settle(Kind::Ack).await?;
                Ok(match self.link.probe(&opening(address), AN_ACK).await.survivable()? {
                    Ok(_) => Outcome::Unreadable,
                    Err(fault) if fault.is_noise() => Outcome::Garbled(fault),
                    Err(_) => {
                        self.link.stray_acks += usize::from(acknowledged);
                        if silence == Fault::EchoOnly { Outcome::EchoOnly } else { Outcome::Silent }
                    }
                })
            }
        }
    }

    /// Equal replies overlay, and can give a good checksum with an ID that no meter has.
    async fn is_one_meter(&mut self, primary: u8, telegram: &Telegram) -> Result<bool, Fault> {
        // New meters all sit at address 0; elsewhere the fast pace takes a good frame for one meter.
        let Some(meter) =
            telegram.identity().filter(|_| primary == 0 || self.link.settings().pace != Pace::Fast)
        else {
            return Ok(true);
        };
        let exact = Address::Secondary(meter);
        if self.link.probe(&opening(exact), AN_ACK).await.survivable()?.is_ok() {
            let alone = probe_data(self.link, exact, true).await.survivable()?;
            close(self.link, exact).await?;
            // That read moved one access number on, so two meters can no longer agree.
            if alone.is_ok() {
                return self.answers_again(primary, telegram, 1).await;
            }
        }
        self.answers_again(primary, telegram, 4).await
    }

    async fn answers_again(&mut self, primary: u8, first: &Telegram, times: usize) -> Result<bool, Fault> {
        let address = Address::Primary(primary);
        let mut failures = 0;
        for _ in 0..times {
            loop {
                self.link.probe(&opening(address), AN_ACK).await.survivable()?.ok();
                match probe_data(self.link, address, true).await.survivable()? {
                    Ok(again) if again.identity() == first.identity() => break,
                    // One failure may be the line's.
                    Err(_) if failures == 0 && times == 1 => failures += 1,
                    _ => return Ok(false),
                }
            }
        }
        Ok(true)
    }

    /// Asks the last silent addresses again, patiently. If one answers, the scan goes back and waits longer.
    async fn find_late_meter(&mut self) -> Result<Option<u8>, Fault> {
        let suspects = std::mem::take(&mut self.silent);
        self.link.settle(Kind::Ack).await?;
        let usual = self.link.settings().timeout(false);
        let timeout = self.link.set_timeout(Some(LATEST_REPLY.as_millis() as u32));
        for &(address, _) in suspects.iter().rev() {
            self.link.report(format!("A late reply came: asking address {address} again"), None);
            if self.link.probe(&opening(Address::Primary(address)), AN_ACK).await.survivable()?.is_ok() {
                let delay = self.link.response_time().unwrap_or_default();
                let better = (delay > usual).then(|| self.link.note_late(delay));
                self.link.set_timeout(better.or(timeout));
                return Ok(suspects.first().map(|(earliest, _)| *earliest));
            }
        }
        self.link.set_timeout(timeout);
        self.link.stray_acks = 0;
        Ok(None)
    }
}
