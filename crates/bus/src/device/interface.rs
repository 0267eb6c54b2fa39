//! A change of a Modbus device's unit, line or protocol: send, look at both places, say where it is.

use super::{handle::Device, transport::request_of};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{
        Place, State, Write, Written,
        write::{
            checks::{Subject, check_primary_is_free},
            locate::look_at,
        },
    },
    modbus::Server,
};
use meterscope_codec::{Identity, command::Route, mbus::Address, modbus::Table};
use std::time::Duration;

const CAMERA_ID: u16 = 0x11;
const CAMERA_INTERFACE: u16 = 0x03;
const TIME_TO_SWITCH: Duration = Duration::from_millis(500);
/// How often each place is tried.
const ROUNDS: usize = 3;

/// "unit 1 at 9600 8E1"
fn name(place: Place) -> String {
    match place.route {
        Route::Modbus(_, unit) => format!("unit {unit} at {}", place.line),
        Route::Mbus(address) => format!("M-Bus address {address} at {}", place.line),
    }
}

/// What tells the device to move.
#[derive(Clone, Copy)]
pub(super) enum Order<'a> {
    Pdu(&'a [u8]),
    Mbus(&'a Write, Subject),
}

struct Move<'a> {
    order: Order<'a>,
    old: Place,
    new: Place,
    /// Tells an EnergyCam from another at the new place.
    camera_id: Option<u32>,
}

impl Device {
    /// Afterwards `self.route` and the link are where the device answers, or else as before.
    pub(super) async fn change_interface(
        &mut self,
        link: &mut Link,
        order: Order<'_>,
        new: Place,
        subject: Option<Subject>,
    ) -> Written {
        let old = Place { line: link.settings().line, route: self.route };
        let mut written = match self.prepare_move(link, order, old, new, subject).await {
            Ok(moving) => {
                link.commit(true);
                let written = self.send_and_follow(link, &moving).await;
                link.commit(false);
                written.unwrap_or_else(Written::cut_short)
            }
            Err(fault) => Written { place: Some(old), ..Written::not_sent(fault) },
        };
        let now = written.place.unwrap_or(old);
        self.route = now.route;
        // A port that cannot be set any more has already given its fault.
        link.set_line(now.line).await.ok();
        if let (Route::Mbus(address), State::Verified, None) = (now.route, written.state, subject) {
            // It came from Modbus, so its secondary address is not known yet.
            match look_at(link, &[(address, now.line)], |_| true).await {
                Ok(seen) => written.after = seen.and_then(|seen| seen.reply.identity()),
                Err(fault) => written.fault = Some(fault),
            }
        }
        let primary = match (written.state, new.route) {
            (State::Verified, Route::Mbus(Address::Primary(primary))) => Some(primary),
            (State::Verified | State::Unknown, _) => None,
            _ => subject.and_then(|subject| subject.primary),
        };
        Written { primary, value_before: Some(name(old)), value_after: written.place.map(name), ..written }
    }

    async fn prepare_move<'a>(
        &self,
        link: &mut Link,
        order: Order<'a>,
        old: Place,
        mut new: Place,
        subject: Option<Subject>,
    ) -> Result<Move<'a>, Fault> {
        let camera_id = if self.is_energycam() { Some(self.camera_id(link).await?) } else { None };
        let keeps_address = match (old.route, new.route) {
            (Route::Modbus(_, old), Route::Modbus(_, new)) => old == new,
            (_, Route::Mbus(Address::Primary(new))) => {
                subject.is_some_and(|meter| meter.primary == Some(new))
            }
            _ => false,
        };
        if !keeps_address {
            link.set_line(new.line).await?;
            check_is_free(link, new.route, subject.and_then(|subject| subject.identity)).await?;
            link.set_line(old.line).await?;
        }
        // Other meters may wait at address 0, and must not get the camera's requests.
        if let (Route::Mbus(Address::Primary(0)), Some(id)) = (new.route, camera_id) {
            new.route = Route::Mbus(Address::Secondary(Identity { id, ..Identity::ANY }));
        }
        link.check_stop().map(|()| Move { order, old, new, camera_id })
    }

    async fn camera_id(&self, link: &mut Link) -> Result<u32, Fault> {
        let words = self.registers(link, Table::Input, CAMERA_ID, 2).await?;
        Ok(words.into_iter().fold(0, |id, word| id << 16 | u32::from(word)))
    }

    /// The order is repeated only to a device that neither confirmed it nor moved.
    async fn send_and_follow(&mut self, link: &mut Link, moving: &Move<'_>) -> Result<Written, Fault> {
        let (old, new) = (name(moving.old), name(moving.new));
        let mut tries_left = self.tries();
        loop {
            tries_left -= 1;
            let receipt = self.send_order(link, moving.order).await.survivable()?;
            let Some((place, has_moved)) = self.look(link, moving).await? else {
                return Ok(Written::new(
                    State::Unknown,
                    format!(
                        "The device answers at neither {new} nor {old}. This adapter may not carry its new protocol and settings; connect one that does."
                    ),
                ));
            };
            let (state, sentence) = match receipt {
                _ if has_moved => (
                    State::Verified,
                    format!("The device answers as {new}, and the console has followed it."),
                ),
                Ok(()) => (
                    State::Failed,
                    format!(
                        "The device confirmed the change, but still answers as {old}. Some devices change only at their next restart."
                    ),
                ),
                Err(fault @ Fault::Exception(_)) => {
                    (State::Failed, format!("{fault} It still answers as {old}."))
                }
                Err(_) if tries_left > 0 => continue,
                Err(_) => (
                    State::Failed,
                    format!("The device did not take the change, and still answers as {old}."),
                ),
            };
            return Ok(Written { place: Some(place), ..Written::new(state, sentence) });
        }
    }

    async fn send_order(&self, link: &mut Link, order: Order<'_>) -> Result<(), Fault> {
        match order {
            Order::Pdu(pdu) => self.pdu(link, pdu, 1).await.map(drop),
            Order::Mbus(write, subject) => {
                let written = write.send_to(link, subject).await;
                link.commit(true);
                match written.state {
                    State::Unverified => Ok(()),
                    _ => Err(written.fault.unwrap_or(Fault::Silent)),
                }
            }
        }
    }

    /// Where the device answers, and whether it took the order. The device and the link stay there.
    async fn look(&mut self, link: &mut Link, moving: &Move<'_>) -> Result<Option<(Place, bool)>, Fault> {
        for place in [[moving.new, moving.old]; ROUNDS].into_iter().flatten() {
            link.report(format!("Looking for the device as {}", name(place)), None);
            self.route = place.route;
            link.set_line(place.line).await?;
            link.pause(TIME_TO_SWITCH).await?;
            if let Ok(Some(has_moved)) = self.has_moved(link, moving, place).await.survivable()? {
                return Ok(Some((place, has_moved)));
            }
        }
        Ok(None)
    }

    /// None if what answers at `place` is another device.
    async fn has_moved(
        &self,
        link: &mut Link,
        moving: &Move<'_>,
        place: Place,
    ) -> Result<Option<bool>, Fault> {
        let Some(id) = moving.camera_id else {
            if let Route::Modbus(framing, unit) = place.route {
                knock(link, Server { framing, unit }, self.tries()).await?;
            }
            return self.check_signature(link).await.map(|()| Some(place == moving.new));
        };
        if self.camera_id(link).await? != id {
            return Ok(None);
        }
        // By secondary address, from address 0 and at an unchanged place, it answers either way.
        let is_proof = moving.old.line != moving.new.line
            || matches!(moving.old.route, Route::Mbus(_)) != matches!(moving.new.route, Route::Mbus(_));
        match moving.order {
            Order::Pdu(pdu) if !is_proof => {
                let settings = self.registers(link, Table::Holding, CAMERA_INTERFACE, 2).await?;
                Ok(Some(settings == request_of(pdu).values()))
            }
            _ => Ok(Some(place == moving.new)),
        }
    }
}

/// Succeeds if any device answers, even with a refusal.
async fn knock(link: &mut Link, server: Server, tries: usize) -> Result<(), Fault> {
    match server.exchange(link, &[0x03, 0, 0, 0, 1], Some(tries)).await {
        // These two come from a gateway that has nobody behind it.
        Err(Fault::Exception(0x0A | 0x0B)) => Err(Fault::Silent),
        Ok(_) | Err(Fault::Exception(_)) => Ok(()),
        Err(fault) => Err(fault),
    }
}

async fn check_is_free(link: &mut Link, route: Route, meter: Option<Identity>) -> Result<(), Fault> {
    match route {
        Route::Mbus(address) => check_primary_is_free(link, address.field(), meter).await.map(drop),
        Route::Modbus(framing, unit) => match knock(link, Server { framing, unit }, 3).await.survivable()? {
            Err(fault) if fault.is_silence() => Ok(()),
            Err(fault) => Err(Fault::Refused(format!("Unit {unit} may be taken. {fault}"))),
            Ok(()) => Err(Fault::Refused(format!("Another device answers as unit {unit}."))),
        },
    }
}
