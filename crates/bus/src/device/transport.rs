//! One Modbus exchange with a device, directly or through its M-Bus tunnel.

use super::handle::Device;
use crate::{
    Fault, Link,
    link::TRIES,
    mbus::exchange::{self, finder},
    modbus::{self, Server},
};
use meterscope_codec::{
    Direction,
    command::Route,
    mbus::{ACK, Address},
    modbus::{Adu, Framing, Table, read_request},
    profile::Message,
};
use std::time::Duration;

/// A sleeping device powers down after 5 s; this leaves a margin.
const MAY_SLEEP_AFTER: Duration = Duration::from_secs(4);
/// The manual gives no boot time; the repeats cover a longer one.
const BOOT_TIME: Duration = Duration::from_millis(100);
/// A request and four repeats, as the vendor's own program has it.
const SLEEPY_TRIES: usize = 5;

/// A PDU as it travels in the tunnel, where the unit does not count.
pub(super) fn request_of(pdu: &[u8]) -> Adu {
    Adu::decode(&Framing::Rtu.wrap(0xFF, pdu), Framing::Rtu, Some(Direction::Request))
}

impl Device {
    pub(super) fn tries(&self) -> usize {
        if self.profile.sleeps() { SLEEPY_TRIES } else { TRIES }
    }

    pub(super) async fn pdu(&self, link: &mut Link, pdu: &[u8], tries: usize) -> Result<Adu, Fault> {
        match self.route {
            Route::Modbus(framing, unit) => {
                if self.profile.sleeps() && link.idle_for() > MAY_SLEEP_AFTER {
                    link.broadcast(&[0], BOOT_TIME).await?;
                }
                Server { framing, unit }.exchange(link, pdu, Some(tries)).await
            }
            Route::Mbus(address) => self.tunnel(link, address, pdu, tries).await,
        }
    }

    pub(super) async fn registers(
        &self,
        link: &mut Link,
        table: Table,
        address: u16,
        quantity: u16,
    ) -> Result<Vec<u16>, Fault> {
        if let Some(hazard) = self.library.hazard(table, address, quantity) {
            return Err(Fault::Refused(hazard));
        }
        let pdu = read_request(table, address, quantity).map_err(Fault::Refused)?;
        Ok(self.pdu(link, &pdu, self.tries()).await?.values())
    }

    async fn tunnel(
        &self,
        link: &mut Link,
        address: Address,
        pdu: &[u8],
        tries: usize,
    ) -> Result<Adu, Fault> {
        let frame = self.frame(&Message::Pdu(pdu.into()))?;
        let request = request_of(pdu);
        let inner = |outer: &[u8]| {
            let reply = modbus::find_reply(outer.get(7..)?, Framing::Rtu, &request)?;
            Some(Adu::decode(reply, Framing::Rtu, Some(Direction::Response)))
        };
        let find_tunnelled =
            finder(|bytes| exchange::find_reply(bytes, address).filter(|outer| inner(outer).is_some()));
        let find_either = finder(|bytes| if bytes == [ACK] { Some(bytes) } else { find_tunnelled(bytes) });
        // The reset wakes the device, and lets every request carry the same frame count bit.
        exchange::open(link, address).await?;
        let mut reply = link.ask(&frame, exchange::data(&find_either), tries).await?;
        if reply == [ACK] {
            reply = link
                .ask(&exchange::request_data(address, false), exchange::data(&find_tunnelled), TRIES)
                .await?;
        }
        modbus::accepted(inner(&reply).ok_or(Fault::Garbled(reply))?, &request)
    }
}
