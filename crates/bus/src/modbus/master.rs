//! Requests to one Modbus device.

use crate::{
    Fault, Link,
    fault::Survivable,
    link::{Expect, Kind, TRIES, finder},
};
use meterscope_codec::{
    Direction, Protocol,
    modbus::{Adu, Framing, Table, read_request},
    profile::Library,
};
use std::time::Duration;

const BROADCAST: u8 = 0;
const BROADCAST_PAUSE: Duration = Duration::from_millis(200);

/// A device on a Modbus line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Server {
    pub framing: Framing,
    pub unit: u8,
}

/// The frame in `bytes` that answers `request`, by unit, function, length and check.
pub(crate) fn find_reply<'a>(bytes: &'a [u8], framing: Framing, request: &Adu) -> Option<&'a [u8]> {
    (0..bytes.len()).find_map(|start| {
        let rest = bytes.get(start..)?;
        // A function with no known layout ends where the check holds.
        let is_unknown = || {
            framing == Framing::Rtu
                && request.problems().iter().any(|problem| problem.code == "unknown-function")
        };
        let frame = rest.get(
            ..framing
                .frame_length(rest, Direction::Response)
                .or_else(|| is_unknown().then_some(rest.len()))?,
        )?;
        let reply = Adu::decode(frame, framing, Some(Direction::Response));
        (reply.is_valid() && reply.answers(request)).then_some(frame)
    })
}

/// An exception is the device's answer, not a fault of the line.
pub(crate) fn accepted(mut reply: Adu, request: &Adu) -> Result<Adu, Fault> {
    reply.pair_with(request);
    reply.exception().map_or(Ok(reply), |code| Err(Fault::Exception(code)))
}

/// Whether a request changes nothing, on any device that `library` knows.
pub fn is_harmless(request: &Adu, library: &Library) -> bool {
    request.is_valid()
        && matches!(request.function(), 0x01..=0x04 | 0x07 | 0x0B | 0x0C | 0x11 | 0x14 | 0x18 | 0x2B)
        && hazard(request, library).is_none()
}

/// What this read sets off on some device.
pub fn hazard(request: &Adu, library: &Library) -> Option<String> {
    let (first, quantity) =
        request.range().filter(|_| request.function() <= 4 || request.function() == 0x17)?;
    library.hazard(request.table()?, first, quantity)
}

impl Server {
    fn protocol(self) -> Protocol {
        if self.framing == Framing::Ascii { Protocol::ModbusAscii } else { Protocol::ModbusRtu }
    }

    /// With no `tries`, it is a probe: one try and no wait for late replies.
    pub(crate) async fn exchange(
        self,
        link: &mut Link,
        pdu: &[u8],
        tries: Option<usize>,
    ) -> Result<Adu, Fault> {
        let frame = self.framing.wrap(self.unit, pdu);
        let request = Adu::decode(&frame, self.framing, Some(Direction::Request));
        let find = finder(|bytes| find_reply(bytes, self.framing, &request));
        let is_copy = request.reply_is_a_copy();
        let expect =
            Expect { protocol: self.protocol(), kind: Kind::Data, find: &find, is_copy, hear_out: false };
        let reply = match tries {
            Some(tries) => link.ask(&frame, expect, tries).await?,
            None => link.probe(&frame, expect).await?,
        };
        accepted(Adu::decode(&reply, self.framing, Some(Direction::Response)), &request)
    }

    /// Refuses a range in which a known device has a register that acts when it is read.
    pub async fn read(
        self,
        link: &mut Link,
        library: &Library,
        table: Table,
        address: u16,
        quantity: u16,
    ) -> Result<Vec<u16>, Fault> {
        if self.unit == BROADCAST {
            return Err(Fault::Refused(
                "Unit 0 is the broadcast, which no device answers. Give 1 to 247.".into(),
            ));
        }
        if let Some(hazard) = library.hazard(table, address, quantity) {
            return Err(Fault::Refused(hazard));
        }
        let pdu = read_request(table, address, quantity).map_err(Fault::Refused)?;
        Ok(self.exchange(link, &pdu, Some(TRIES)).await?.values())
    }

    /// The name and text of each identification object.
    pub async fn identification(self, link: &mut Link) -> Result<Vec<(String, String)>, Fault> {
        let (mut objects, mut category, mut next) = (Vec::new(), 2, 0);
        for _ in 0..16 {
            match self.exchange(link, &[0x2B, 0x0E, category, next], Some(TRIES)).await {
                // Not every device has the regular category.
                Err(Fault::Exception(2 | 3)) if category == 2 && objects.is_empty() => category = 1,
                reply => {
                    let reply = reply?;
                    objects.extend(reply.objects());
                    match *reply.pdu() {
                        [_, _, _, _, 0xFF, following, ..] if following > next => next = following,
                        _ => break,
                    }
                }
            }
        }
        Ok(objects)
    }

    /// Sends a request that the user has confirmed, once, and reads a write back where it can.
    pub async fn send(self, link: &mut Link, library: &Library, pdu: &[u8]) -> Result<String, Fault> {
        let frame = self.framing.wrap(self.unit, pdu);
        if self.unit == BROADCAST {
            link.broadcast(&frame, BROADCAST_PAUSE).await?;
            link.pause(BROADCAST_PAUSE).await?;
            return Ok("Sent to every device. A broadcast gets no reply, so nothing confirms it.".into());
        }
        let request = Adu::decode(&frame, self.framing, Some(Direction::Request));
        if request.reply_is_a_copy() && link.echoes.is_none() {
            // The reply will equal the request, so a read must first show whether the adapter echoes.
            let address = request.first_address().unwrap_or_default();
            self.read(link, library, request.table().unwrap_or_default(), address, 1)
                .await
                .survivable()?
                .ok();
        }
        let sent = self.exchange(link, pdu, Some(1)).await.survivable()?;
        let written = request.values();
        let range = request.table().zip(request.first_address()).filter(|_| !written.is_empty());
        let (Some((table, address)), false) = (range, matches!(sent, Err(Fault::Exception(_)))) else {
            return sent.map(|_| "The device answered.".into());
        };
        let list = |values: &[u16]| values.iter().map(u16::to_string).collect::<Vec<_>>().join(", ");
        match (sent, self.read(link, library, table, address, written.len() as u16).await.survivable()?) {
            (Ok(_), Ok(now)) if now == written => Ok(format!("Written and read back: {}.", list(&now))),
            (Ok(_), Ok(now)) => Err(Fault::Failed(format!(
                "The device confirmed the write, but reads back {}, not {}.",
                list(&now),
                list(&written)
            ))),
            (Ok(_), Err(_)) => Ok("The device confirmed the write. It could not be read back.".into()),
            (Err(_), Ok(now)) if now == written => {
                Ok(format!("The write was not confirmed, but the device now reads {}.", list(&now)))
            }
            (Err(fault), _) => {
                Err(Fault::Failed(format!("The write was not confirmed, and is not repeated. {fault}")))
            }
        }
    }
}
