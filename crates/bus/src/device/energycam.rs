//! EnergyCam's actions and its change of interface, over either transport.

use super::Device;
use crate::{Fault, Line, Link, Parity, fault::Survivable, mbus::exchange, modbus::Server};
use meterscope_codec::{
    command::{Route, Values},
    mbus::Address,
    modbus::{Framing, Table},
    profile::Command,
};
use std::time::Duration;

const STATUS: u16 = 0x1F;
const RESULT_INSTALLATION: u16 = 0x20;
const ONGOING: u16 = 2;
const FAILED: u16 = 4;
const POLL: Duration = Duration::from_millis(500);
const LONGEST_OCR: Duration = Duration::from_secs(60);

/// Where the device answers after a change.
#[derive(Clone, Copy)]
pub(super) struct Interface {
    line: Line,
    route: Route,
}

impl Interface {
    pub const FACTORY: Self = Self { line: Line::at(115_200), route: Route::Modbus(Framing::Rtu, 1) };

    pub fn of(command: &Command, values: &Values) -> Result<Self, Fault> {
        let number = |key: &str| {
            let param = command
                .params
                .iter()
                .find(|param| param.key == key)
                .ok_or_else(|| format!("The command has no parameter “{key}”."));
            param.and_then(|param| param.number(values)).map_err(Fault::Refused)
        };
        let baud = values
            .get("baud")
            .and_then(|baud| baud.trim().parse().ok())
            .ok_or_else(|| Fault::Refused("New baud rate: give a value.".into()))?;
        let parity = [Parity::Even, Parity::None, Parity::Odd]
            .into_iter()
            .nth(number("parity")? as usize)
            .unwrap_or(Parity::Even);
        let line = Line { baud, data_bits: 8, parity, stop_bits: number("stopBits")? as u8 + 1 };
        let route = match (number("protocol")?, number("newAddress")? as u8) {
            (0, unit @ 1..=247) => Route::Modbus(Framing::Rtu, unit),
            (0, _) => return Err(Fault::Refused("A Modbus unit is 1 to 247.".into())),
            (_, address) if line == Line::at(baud) && [1200, 2400, 9600, 19200, 38400].contains(&baud) => Route::Mbus(Address::Primary(address)),
            _ => return Err(Fault::Refused("On M-Bus the device runs at 1200, 2400, 9600, 19200 or 38400 baud, with even parity and 1 stop bit.".into())),
        };
        Ok(Self { line, route })
    }
}

impl Device {
    async fn input(&self, link: &mut Link, address: u16) -> Result<u16, Fault> {
        Ok(self.registers(link, Table::Input, address, 1).await?.first().copied().unwrap_or_default())
    }

    /// The status once no action is going on.
    pub(super) async fn wait_until_idle(
        &self,
        link: &mut Link,
        doing: &str,
        longest: Duration,
    ) -> Result<u16, Fault> {
        let started = link.now();
        loop {
            let status = self.input(link, STATUS).await?;
            let waited = link.now() - started;
            if status != ONGOING {
                return Ok(status);
            }
            if waited > longest {
                return Err(Fault::Failed(format!("The device is still busy after {} s.", waited.as_secs())));
            }
            link.report(format!("{doing} ({} s)", waited.as_secs()), None);
            link.pause(POLL).await?;
        }
    }

    /// Idle, start, wait. A start whose reply is lost is repeated only if the device is not already at work.
    async fn act(&self, link: &mut Link, pdu: &[u8], doing: &str, longest: Duration) -> Result<u16, Fault> {
        self.wait_until_idle(link, "Waiting for the device to finish", LONGEST_OCR).await?;
        for tries_left in (0..self.tries()).rev() {
            match self.pdu(link, pdu, 1).await.survivable()? {
                Err(fault) if tries_left == 0 || matches!(fault, Fault::Exception(_)) => return Err(fault),
                Err(_) if self.input(link, STATUS).await? != ONGOING => {}
                _ => break,
            }
        }
        self.wait_until_idle(link, doing, longest).await
    }

    async fn is_installed(&self, link: &mut Link) -> Result<bool, Fault> {
        Ok(matches!(self.input(link, RESULT_INSTALLATION).await?, 0x0100..0xFFFD))
    }

    pub(super) async fn ocr(&self, link: &mut Link, pdu: &[u8]) -> Result<String, Fault> {
        self.wait_until_idle(link, "Waiting for the device to finish", LONGEST_OCR).await?;
        if !self.is_installed(link).await? {
            return Err(Fault::Refused(
                "The camera has not found the dial yet. Run the installation first.".into(),
            ));
        }
        match self.act(link, pdu, "Reading the dial", LONGEST_OCR).await? {
            FAILED => Err(Fault::Failed(
                "The camera could not read all digits. Check that it sits straight on a clean dial.".into(),
            )),
            _ => Ok("The dial was read.".into()),
        }
    }

    pub(super) async fn install(&self, link: &mut Link, pdu: &[u8]) -> Result<String, Fault> {
        let timeout =
            pdu.get(6..).and_then(<[u8]>::first_chunk).map_or(100, |&seconds| u16::from_be_bytes(seconds));
        let status =
            self.act(link, pdu, "Looking for the dial", Duration::from_secs(u64::from(timeout) + 10)).await?;
        if status == FAILED || !self.is_installed(link).await? {
            return Err(Fault::Failed(
                "The installation found no digits. Check that the camera sits straight over the dial.".into(),
            ));
        }
        Ok("The installation found the digits.".into())
    }

    pub(super) async fn power_down(&self, link: &mut Link, pdu: &[u8]) -> Result<String, Fault> {
        self.wait_until_idle(link, "Waiting for the device to finish", LONGEST_OCR).await?;
        self.pdu(link, pdu, self.tries()).await?;
        link.forget_activity();
        Ok("The device confirmed the power down. Reading it back would wake it.".into())
    }

    pub(super) async fn set_interface(
        &mut self,
        link: &mut Link,
        pdu: &[u8],
        new: Interface,
    ) -> Result<String, Fault> {
        self.check_address_is_free(link, new).await?;
        link.commit(true);
        // If the reply is lost, the device may have changed all the same: following it shows which.
        let result = match self.pdu(link, pdu, 1).await.survivable() {
            Err(fault) | Ok(Err(fault @ Fault::Exception(_))) => Err(fault),
            Ok(_) => self.follow(link, new).await,
        };
        link.commit(false);
        result
    }

    async fn check_address_is_free(&self, link: &mut Link, new: Interface) -> Result<(), Fault> {
        let heard = match (self.route, new.route) {
            (Route::Modbus(framing, old), Route::Modbus(_, unit)) if old != unit => {
                Server { framing, unit }.exchange(link, &[0x03, 0, 0, 0, 1], Some(2)).await.map(drop)
            }
            (Route::Mbus(Address::Primary(old @ ..=250)), Route::Mbus(address))
                if old != address.field() && old != 0 =>
            {
                link.ask(&exchange::opening(address), exchange::AN_ACK, 2).await.map(drop)
            }
            _ => return Ok(()),
        };
        match heard.survivable()? {
            Err(fault) if fault.is_silence() => Ok(()),
            _ => Err(Fault::Refused("Another device answers at the new address.".into())),
        }
    }

    /// Looks for the device at its new settings, and goes back if it is not there.
    pub(super) async fn follow(&mut self, link: &mut Link, new: Interface) -> Result<String, Fault> {
        let old = Interface { line: link.settings().line, route: self.route };
        link.report(format!("Following the device to {}", new.line), None);
        link.commit(true);
        for (interface, is_new) in [(new, true), (old, false)] {
            self.route = interface.route;
            link.set_line(interface.line).await?;
            link.pause(POLL).await?;
            match self.input(link, STATUS).await.survivable()? {
                Ok(_) if is_new => {
                    return Ok(format!(
                        "The device answers at its new settings, {}, and the console has followed it.",
                        new.line
                    ));
                }
                Ok(_) => {
                    return Err(Fault::Failed(
                        "The device did not change its interface; it still answers as before.".into(),
                    ));
                }
                Err(_) => {}
            }
        }
        Err(Fault::Failed(format!(
            "The device no longer answers at {}, and this adapter does not reach it at {}. Connect an adapter for its new protocol and settings.",
            old.line, new.line
        )))
    }
}
