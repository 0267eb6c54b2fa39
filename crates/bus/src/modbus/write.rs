//! A request that may change a device: sent once, and read back.

use super::master::{BROADCAST, Server};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{Place, State, Written},
};
use meterscope_codec::{
    Direction,
    command::Route,
    modbus::{Adu, Table},
    profile::Library,
};
use std::time::Duration;

const BROADCAST_PAUSE: Duration = Duration::from_millis(200);
const STILL_WORKING: Fault = Fault::Exception(0x05);
/// A device that is still working is looked at again after each of these pauses.
const WORKING_PAUSES: [Duration; 3] = [Duration::from_secs(1); 3];

fn list(values: &[u16]) -> String {
    values.iter().map(u16::to_string).collect::<Vec<_>>().join(", ")
}

/// Where a write's values go, and how many they are.
fn written_range(request: &Adu) -> Option<((Table, u16), usize)> {
    let count = Some(request.values().len()).filter(|&count| count > 0);
    request.table().zip(request.first_address()).zip(count)
}

/// A fault's own text is written for M-Bus, so the sentence that `outcome` makes gets the diagnosis instead.
fn diagnosed(link: &Link, fault: Fault, outcome: fn(Fault) -> Written) -> Written {
    if !fault.is_silence() && !fault.is_noise() {
        return outcome(fault);
    }
    let diagnosis = Fault::Failed(link.diagnose(&fault).to_string());
    Written { fault: Some(fault), ..outcome(diagnosis) }
}

impl Server {
    /// Like [`Self::apply`], as a sentence or a fault, and with no look at the values before.
    pub async fn send(self, link: &mut Link, library: &Library, pdu: &[u8]) -> Result<String, Fault> {
        self.send_once(link, library, pdu).await.into_result()
    }

    /// Sends a request that the user has confirmed, once. A write's values are read before and after, where they can be.
    pub async fn apply(self, link: &mut Link, library: &Library, pdu: &[u8]) -> Written {
        let request = Adu::decode(&self.framing.wrap(self.unit, pdu), self.framing, Some(Direction::Request));
        let before = match written_range(&request) {
            Some((start, count)) => self.read_back(link, library, start, count).await,
            None => Ok(None),
        };
        match before {
            Ok(before) => Written {
                value_before: before.as_deref().map(list),
                ..self.send_once(link, library, pdu).await
            },
            Err(fault) => Written::not_sent(fault),
        }
    }

    async fn send_once(self, link: &mut Link, library: &Library, pdu: &[u8]) -> Written {
        let frame = self.framing.wrap(self.unit, pdu);
        let request = Adu::decode(&frame, self.framing, Some(Direction::Request));
        let mut written = match self.prepare(link, library, &request).await {
            Err(fault) => diagnosed(link, fault, Written::not_sent),
            Ok(()) if self.unit == BROADCAST => {
                broadcast(link, &frame).await.unwrap_or_else(Written::cut_short)
            }
            Ok(()) => self.write(link, library, &request).await.unwrap_or_else(Written::cut_short),
        };
        written.what = match request.table().zip(request.first_address()) {
            Some((Table::Coil, address)) => format!("Coil {}", Table::Coil.describe(address)),
            Some((table, address)) => format!("Register {}", table.describe(address)),
            None => format!("Function {:02X}", request.function()),
        };
        if self.unit != BROADCAST && !matches!(written.state, State::Unknown | State::NotSent) {
            written.place =
                Some(Place { route: Route::Modbus(self.framing, self.unit), line: link.settings().line });
        }
        written
    }

    async fn prepare(self, link: &mut Link, library: &Library, request: &Adu) -> Result<(), Fault> {
        if self.unit != BROADCAST && request.reply_is_a_copy() && link.echoes.is_none() {
            // The reply will equal the request, so a read must first show whether the adapter echoes.
            let (table, address) =
                (request.table().unwrap_or_default(), request.first_address().unwrap_or_default());
            self.read(link, library, table, address, 1).await.survivable()?.ok();
        }
        self.catch_up(link, request.pdu()).await?;
        link.check_stop()
    }

    async fn write(self, link: &mut Link, library: &Library, request: &Adu) -> Result<Written, Fault> {
        let sent = self.ask(link, request.pdu(), 1).await.survivable()?.map(drop);
        let is_working = sent == Err(STILL_WORKING);
        if let (Err(fault @ Fault::Exception(_)), false) = (&sent, is_working) {
            return Ok(Written {
                fault: Some(fault.clone()),
                ..Written::new(State::Failed, fault.to_string())
            });
        }
        let values = request.values();
        let Some((start, _)) = written_range(request) else {
            return Ok(match sent {
                Ok(()) => Written::new(State::Unverified, "The device answered."),
                Err(fault) if is_working => Written::new(State::Unverified, fault.to_string()),
                Err(fault) => diagnosed(link, fault, Written::cut_short),
            });
        };
        let mut now = self.read_back(link, library, start, values.len()).await?;
        for pause in WORKING_PAUSES {
            if is_working && now.as_ref().is_some_and(|now| *now != values) {
                link.pause(pause).await?;
                now = self.read_back(link, library, start, values.len()).await?;
            }
        }
        let (state, sentence) = judge(link, sent, &values, now.as_deref());
        Ok(Written { value_after: now.as_deref().map(list), ..Written::new(state, sentence) })
    }

    async fn read_back(
        self,
        link: &mut Link,
        library: &Library,
        (table, address): (Table, u16),
        count: usize,
    ) -> Result<Option<Vec<u16>>, Fault> {
        Ok(self.read(link, library, table, address, count as u16).await.survivable()?.ok())
    }
}

async fn broadcast(link: &mut Link, frame: &[u8]) -> Result<Written, Fault> {
    link.broadcast(frame, BROADCAST_PAUSE).await?;
    link.pause(BROADCAST_PAUSE).await?;
    Ok(Written::new(
        State::Unverified,
        "Sent to every device. A broadcast gets no reply, so nothing confirms it.",
    ))
}

/// What the reply to a write of `values`, and what is read `now`, say together.
fn judge(link: &Link, sent: Result<(), Fault>, values: &[u16], now: Option<&[u16]>) -> (State, String) {
    let (wanted, is_there) = (list(values), now == Some(values));
    match (sent, now) {
        (Ok(()), _) if is_there => (State::Verified, format!("Written and read back: {wanted}.")),
        (Ok(()), Some(now)) => (
            State::Failed,
            format!("The device confirmed the write, but reads back {}, not {wanted}.", list(now)),
        ),
        (Ok(()), None) => {
            (State::Unverified, "The device confirmed the write. It could not be read back.".into())
        }
        (Err(STILL_WORKING), _) if is_there => (
            State::Verified,
            format!("The device accepted the write and was still working on it. It now reads {wanted}."),
        ),
        (Err(STILL_WORKING), _) => (State::Unverified, STILL_WORKING.to_string()),
        (Err(_), _) if is_there => {
            (State::Verified, format!("The write was not confirmed, but the device now reads {wanted}."))
        }
        (Err(fault), now) => (
            if now.is_some() { State::Failed } else { State::Unknown },
            format!("The write was not confirmed, and is not repeated. {}", link.diagnose(&fault)),
        ),
    }
}
