//! Changes a meter: check who is there, send once, read back.

use super::exchange::{AN_ACK, close, data, find_ack_or_reply, finder, identify, open, opening};
use crate::{
    Fault, Line, Link,
    fault::Survivable,
    link::{Expect, TRIES},
};
use meterscope_codec::{
    Identity, Value,
    mbus::{self, Address, BAUD_RATES, Telegram},
};
use std::time::Duration;

/// A meter that hears nothing at its new rate may go back to the old one within this time.
const FALLBACK: Duration = Duration::from_secs(45);

pub(crate) const UNACKNOWLEDGED: &str = "The meter did not acknowledge the write. It may or may not have taken it; read it before you send again.";

/// What a write changes that must be checked before and followed after.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Change {
    PrimaryAddress(u8),
    Id(u32),
    Baud(u32),
    Clock,
    Other,
}

#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Write {
    pub target: Address,
    /// The SND_UD, exactly as it is sent.
    pub frame: Vec<u8>,
    pub change: Change,
    /// The meter that the user believes to be at the target.
    pub expected: Option<Identity>,
    /// The frame carries its secondary address itself.
    pub inline: bool,
    /// Sending it twice does no harm.
    pub repeatable: bool,
}

impl Write {
    /// Recognises the standard changes in `frame`.
    pub fn new(target: Address, frame: Vec<u8>) -> Self {
        let telegram = Telegram::decode(&frame);
        let change = match (telegram.ci(), telegram.data().of(&frame)) {
            (Some(0x51), &[0x01, 0x7A, address]) => Change::PrimaryAddress(address),
            (Some(0x51), &[0x0C, 0x79, a, b, c, d] | &[0x07, 0x79, a, b, c, d, _, _, _, _]) => {
                Change::Id(u32::from_le_bytes([a, b, c, d]))
            }
            (Some(0x51), [0x04 | 0x06, 0x6D, ..]) => Change::Clock,
            (Some(ci @ 0xB8..=0xBF), _) => {
                BAUD_RATES.get(usize::from(ci & 7)).map_or(Change::Other, |&baud| Change::Baud(baud))
            }
            _ => Change::Other,
        };
        Self { target, frame, change, expected: None, inline: false, repeatable: false }
    }

    /// The frames that carry the write, for the user to see first.
    pub fn preview(&self) -> Vec<Vec<u8>> {
        let selection = matches!(self.target, Address::Secondary(_)) && !self.inline;
        selection.then(|| opening(self.target)).into_iter().chain([self.frame.clone()]).collect()
    }

    pub fn is_broadcast(&self) -> bool {
        matches!(self.target, Address::Primary(mbus::ALL_WITH_REPLY | mbus::ALL_SILENT))
    }

    /// Says what was done, and where the meter now answers.
    pub async fn run(&self, link: &mut Link) -> Result<(String, Address), Fault> {
        let meter = if self.target == Address::Primary(mbus::ALL_SILENT) {
            None
        } else {
            self.check_target(link).await?
        };
        self.run_on(link, meter).await
    }

    /// Makes sure that exactly one meter, and the expected one, will get the write.
    pub(crate) async fn check_target(&self, link: &mut Link) -> Result<Option<Identity>, Fault> {
        link.report("Checking which meter answers".into(), None);
        let refused =
            |fault| Fault::Refused(format!("No single meter could be read at {}. {fault}", self.target));
        let meter = identify(link, self.target).await.survivable()?.map_err(refused)?.identity();
        if let Some(expected) = self.expected.filter(|&expected| Some(expected) != meter) {
            let found = meter.map_or("one with no ID".into(), Identity::id_text);
            return Err(Fault::Refused(format!(
                "The meter at {} is {found}, not {}. Scan again.",
                self.target,
                expected.id_text()
            )));
        }
        // Two meters can overlay into one good frame, but not twice with an exact read in between.
        if let Some(exact) = meter.map(Address::Secondary).filter(|&exact| exact != self.target) {
            if link.probe(&opening(exact), AN_ACK).await.survivable()?.is_ok()
                && self.target != Address::Primary(mbus::SELECTED)
            {
                super::exchange::probe_data(link, exact, true).await.survivable()?.ok();
                close(link, exact).await?;
            }
            if identify(link, self.target).await.survivable()?.map_err(refused)?.identity() != meter {
                return Err(refused(Fault::Garbled(Vec::new())));
            }
        }
        Ok(meter)
    }

    pub(crate) async fn run_on(
        &self,
        link: &mut Link,
        meter: Option<Identity>,
    ) -> Result<(String, Address), Fault> {
        let moved = match self.change {
            Change::PrimaryAddress(new @ ..=mbus::LAST_PRIMARY) => Some(Address::Primary(new)),
            Change::PrimaryAddress(_) => return Err(Fault::Refused("A primary address is 0 to 250.".into())),
            Change::Id(id) => Some(Address::Secondary(Identity { id, ..Identity::ANY })),
            _ => None,
        };
        if let Some(new) = moved {
            self.check_free(link, new, meter).await?;
        }
        if self.target == Address::Primary(mbus::ALL_SILENT) {
            link.broadcast(&self.frame, Duration::from_millis(200)).await?;
            link.pause(Duration::from_millis(200)).await?;
            return Ok((
                "Sent to every meter. A broadcast gets no reply, so nothing confirms it.".into(),
                self.target,
            ));
        }
        self.aim(link, meter).await?;
        link.report("Writing".into(), None);
        let find = finder(|bytes| find_ack_or_reply(bytes, self.target));
        link.settle(crate::link::Kind::Ack).await?;
        link.check_stop()?;
        link.commit(true);
        let sent = link
            .ask(&self.frame, Expect { find: &find, ..AN_ACK }, if self.repeatable { TRIES } else { 1 })
            .await
            .survivable();
        let result = async { self.read_back(link, meter, moved, sent?).await }.await;
        link.commit(false);
        result.map_err(|fault| {
            if fault == Fault::Unplugged {
                Fault::Port(
                    "the adapter was unplugged during the write. Read the meter to see whether it arrived."
                        .into(),
                )
            } else {
                fault
            }
        })
    }

    /// Points the link at the meter again, just before the write.
    async fn aim(&self, link: &mut Link, meter: Option<Identity>) -> Result<(), Fault> {
        let not_ready = |fault| Fault::Refused(format!("The meter stopped answering. {fault}"));
        match self.target {
            Address::Secondary(_) if self.inline => close(link, self.target).await,
            // A lost selection would leave another meter selected, so only a clean acknowledgement will do,
            // and a wait for late replies would let a short-lived selection lapse.
            Address::Secondary(_) => {
                link.ask(&opening(self.target), AN_ACK, TRIES).await.survivable()?.map_err(not_ready)?;
                let selected = super::exchange::probe_data(link, self.target, true)
                    .await
                    .survivable()?
                    .map_err(not_ready)?;
                if selected.identity() != meter {
                    return Err(not_ready(Fault::Garbled(Vec::new())));
                }
                link.probe(&opening(self.target), AN_ACK).await.survivable()?.map(drop).map_err(not_ready)
            }
            Address::Primary(_) => open(link, self.target).await.survivable().map(drop),
        }
    }

    async fn check_free(&self, link: &mut Link, new: Address, meter: Option<Identity>) -> Result<(), Fault> {
        let name = match new {
            Address::Primary(address) => format!("Address {address}"),
            Address::Secondary(mask) => format!("ID {}", mask.id_text()),
        };
        // Address 0 is where unconfigured meters wait together, and a meter may keep its own ID.
        if new == Address::Primary(0)
            || matches!((self.change, meter), (Change::Id(id), Some(meter)) if id == meter.id)
        {
            return Ok(());
        }
        link.report(format!("Checking that {name} is free"), None);
        match link.ask(&opening(new), AN_ACK, TRIES).await.survivable()? {
            Err(fault) if fault.is_silence() => Ok(()),
            Err(fault) => Err(Fault::Refused(format!("{name} may be taken. {fault}"))),
            Ok(_) => Err(Fault::Refused(
                match identify(link, new).await.survivable()?.ok().and_then(|reply| reply.identity()) {
                    Some(owner) if Some(owner) == meter => format!("{name} is this meter's already."),
                    Some(owner) => format!("{name} is taken by meter {}.", owner.id_text()),
                    None => format!("{name} is taken."),
                },
            )),
        }
    }

    async fn read_back(
        &self,
        link: &mut Link,
        meter: Option<Identity>,
        moved: Option<Address>,
        sent: Result<Vec<u8>, Fault>,
    ) -> Result<(String, Address), Fault> {
        let refusal = sent.as_ref().ok().and_then(|reply| Telegram::decode(reply).application_error());
        if let Some(error) = refusal {
            return Err(Fault::Failed(format!("The meter refused the write with {error}.")));
        }
        let unacknowledged = || Fault::Failed(UNACKNOWLEDGED.into());
        match (self.change, moved) {
            (Change::Baud(baud), _) => self.follow_baud(link, baud).await,
            (_, Some(new)) => {
                // Other meters may wait at address 0.
                let at = meter.filter(|_| new == Address::Primary(0)).map_or(new, Address::Secondary);
                let reply = identify(link, at).await.survivable()?.ok();
                close(link, at).await?;
                let took_it = reply.is_some_and(|reply| match new {
                    Address::Primary(address) => {
                        reply.identity() == meter && reply.address() == Some(address)
                    }
                    Address::Secondary(_) => true,
                });
                let (name, still) = match new {
                    Address::Primary(address) => {
                        (format!("address {address}"), matches!(self.target, Address::Secondary(_)))
                    }
                    Address::Secondary(mask) => {
                        (format!("ID {}", mask.id_text()), matches!(self.target, Address::Primary(_)))
                    }
                };
                match (took_it, sent.is_ok()) {
                    (true, _) => Ok((
                        format!("The meter now has {name}, and was read back there."),
                        if still { self.target } else { new },
                    )),
                    (false, true) => Err(Fault::Failed(format!(
                        "The meter acknowledged the write, but does not answer at {name}. It may be locked."
                    ))),
                    (false, false) => Err(unacknowledged()),
                }
            }
            _ if sent.is_err() => Err(unacknowledged()),
            (Change::Clock, _) => {
                let readout = super::read(link, self.target).await.survivable()?.unwrap_or_default();
                let mut records = readout.telegrams.iter().flat_map(Telegram::records);
                let clock = records.find(|record| {
                    record.full_name() == "Date and time" && matches!(record.value, Value::DateTime(_))
                });
                let shown = clock.map_or("It sends no clock to check it by.".into(), |clock| {
                    format!("Its clock now reads {}.", clock.friendly_text())
                });
                Ok((format!("The meter acknowledged the time. {shown}"), self.target))
            }
            _ => close(link, self.target)
                .await
                .map(|()| ("The meter acknowledged the write.".into(), self.target)),
        }
    }

    async fn follow_baud(&self, link: &mut Link, baud: u32) -> Result<(String, Address), Fault> {
        let old = link.settings().line;
        link.report(format!("Following the meter to {baud} baud"), None);
        link.set_line(Line { baud, ..old }).await?;
        link.pause(Duration::from_millis(100)).await?;
        if identify(link, self.target).await.survivable()?.is_ok() {
            close(link, self.target).await?;
            return Ok((
                format!(
                    "The meter answers at {baud} baud, and the console has followed it. Other meters keep their rate."
                ),
                self.target,
            ));
        }
        link.set_line(old).await?;
        link.commit(false);
        let give_up = link.now() + FALLBACK;
        while link.now() < give_up {
            if identify(link, self.target).await.survivable()?.is_ok() {
                return Err(Fault::Failed(format!(
                    "The meter did not answer at {baud} baud. It answers at {} again, and so does the console.",
                    old.baud
                )));
            }
            link.report(format!("No answer at {baud} baud: waiting for the meter to fall back"), None);
        }
        Err(Fault::Failed(format!(
            "The meter answers at neither {baud} nor {} baud. The adapter may not carry the new rate; try another, or “One meter attached”.",
            old.baud
        )))
    }
}

/// Sends any bytes once, as they are, and gives whatever frame comes back.
pub async fn send_raw(link: &mut Link, bytes: &[u8]) -> Result<Option<Vec<u8>>, Fault> {
    if Telegram::decode(bytes).address() == Some(mbus::ALL_SILENT) {
        link.broadcast(bytes, Duration::ZERO).await?;
        return link.pause(Duration::from_millis(200)).await.map(|()| None);
    }
    let find = finder(|bytes| find_ack_or_reply(bytes, Address::Primary(mbus::ALL_WITH_REPLY)));
    link.ask(bytes, data(&find), 1).await.map(Some)
}
