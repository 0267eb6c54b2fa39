//! A profile's commands that change nothing.

use super::{energycam::Obstacle, handle::Device, replies::ReadBack, transport::request_of};
use crate::{
    Fault, Link,
    fault::Survivable,
    mbus::{
        Verdict, exchange,
        read::ask_for_alarms,
        verdict::{errors_in, list_with},
    },
    modbus,
};
use meterscope_codec::{
    Identity, Notation,
    command::{Route, Values},
    mbus::{FCB, REQ_UD1, SND_NKE},
    profile::{Command, Message, Place, Prominence, Reading},
};

impl Device {
    /// Runs a command that changes nothing. Its replies are in the link's transcript.
    pub async fn read(&self, link: &mut Link, id: &str, values: &Values) -> Result<(), Fault> {
        self.command(id)?;
        self.reach(link, None).await?.read_reached(link, id, values).await
    }

    /// As [`Self::read`], for the device that [`Self::reach`] has given.
    pub(crate) async fn read_reached(&self, link: &mut Link, id: &str, values: &Values) -> Result<(), Fault> {
        self.read_with_context(link, self.command(id)?, values).await.map(drop)
    }

    /// As [`Self::read`], and says what was read. Errors that the device reports make that a warning. A reply
    /// that names no meter is taken only from the `listed` one.
    pub(crate) async fn read_in_words(
        &self,
        link: &mut Link,
        listed: Option<Identity>,
        id: &str,
        values: &Values,
        notation: Notation,
    ) -> Result<Verdict, Fault> {
        let command = self.command(id)?;
        let asks_for_alarms =
            matches!(command.message(values), Ok(Message::Short(control)) if control & !FCB == REQ_UD1);
        let expected = if asks_for_alarms || command.is_modbus() { listed } else { None };
        let read_back = self.reach(link, expected).await?.read_with_context(link, command, values).await?;
        let decoder = self.decoder();
        let replies = decoder.replies(&read_back);

        if asks_for_alarms {
            return Ok(match replies.as_slice() {
                [] => Verdict::good("The device reports no errors."),
                alarm => Verdict::warning(
                    errors_in(alarm).unwrap_or_else(|| "The device reports an error; see its reply.".into()),
                ),
            });
        }

        let mut readings = decoder.readings(&read_back);
        readings.retain(|reading| !matches!(reading.place, Place::Status(_)));
        let errors = errors_in(&replies);
        // A warning can be sent in a link, and a link is the same in every locale.
        let notation = if errors.is_some() { Notation::PLAIN } else { notation };
        let phrases: Vec<String> = readings.iter().map(|reading| phrase(reading, notation)).collect();
        let sentence = match phrases.as_slice() {
            [] if replies.is_empty() => "The device acknowledged the request.".into(),
            [] => "The device answered; see its reply.".into(),
            phrases => format!("The device reports {}.", list_with("; ", phrases)),
        };
        Ok(match errors {
            Some(errors) => Verdict::warning(format!("{errors} {sentence}")),
            None => Verdict::good(sentence),
        })
    }

    /// Runs the reads that `command` depends on, and then itself.
    pub(super) async fn read_with_context(
        &self,
        link: &mut Link,
        command: &Command,
        values: &Values,
    ) -> Result<ReadBack, Fault> {
        let mut earlier = ReadBack::default();
        for first in &command.read_first {
            earlier = self.read_one(link, self.command(first)?, &Values::default()).await??.after(earlier);
        }
        Ok(self.read_one(link, command, values).await??.after(earlier))
    }

    /// The inner error says why the device must not be asked for this.
    async fn read_one(
        &self,
        link: &mut Link,
        command: &Command,
        values: &Values,
    ) -> Result<Result<ReadBack, Obstacle>, Fault> {
        if !command.read {
            return Err(Fault::Refused(format!(
                "“{}” changes the device, and needs a confirmation.",
                command.title
            )));
        }
        let message = command.message(values).map_err(Fault::Refused)?;
        if let Some(obstacle) = self.obstacle(link, &message).await? {
            return Ok(Err(obstacle));
        }
        match self.ask(link, &message).await {
            Err(fault) if fault.is_silence() && !command.if_silent.is_empty() => {
                Err(Fault::Failed(format!("The device stayed silent. {}", command.if_silent)))
            }
            answer => answer.map(Ok),
        }
    }

    async fn ask(&self, link: &mut Link, message: &Message) -> Result<ReadBack, Fault> {
        match (message, self.route) {
            (Message::Pdu(pdu), _) => {
                let library = self.library.clone().with((*self.profile).clone());
                if let Some(hazard) = modbus::hazard(&request_of(pdu), &library) {
                    return Err(Fault::Refused(hazard));
                }
                self.exchange_pdu(link, pdu, self.tries())
                    .await
                    .map(|reply| ReadBack::of_registers(pdu, &reply))
            }
            (Message::Short(SND_NKE), Route::Mbus(address)) => {
                exchange::open(link, address).await.map(|()| ReadBack::default())
            }
            (Message::Short(control), Route::Mbus(address)) if control & !FCB == REQ_UD1 => {
                ask_for_alarms(link, address).await.map(|alarm| ReadBack::of_frames(alarm.as_slice()))
            }
            (Message::Short(_), Route::Mbus(address)) => self.read_standard_data(link, address).await,
            (selection, Route::Mbus(address)) => self.select_and_read(link, address, selection).await,
            (_, Route::Modbus(..)) => Err(Fault::Refused("This is an M-Bus command.".into())),
        }
    }

    /// Runs every read that the profile lists for it, but for registers that this device does not have.
    /// Gives the title and fault of each that failed.
    pub async fn read_everything(&self, link: &mut Link) -> Result<Vec<(String, Fault)>, Fault> {
        let device = self.reach(link, None).await?;
        let steps = self.reads_for_everything();

        let mut failed = Vec::new();
        for (index, (command, values)) in steps.iter().enumerate() {
            link.report(command.title.clone(), Some(index as f64 / steps.len() as f64));
            let fault = match device.read_one(link, command, values).await.survivable()? {
                // The values that can be selected are still to be had.
                Err(fault @ Fault::StillSelected) => fault,
                // If not even the first read is answered, the device is not there.
                Err(fault) if index == 0 && fault.exception_code().is_none() => return Err(fault),
                Err(fault) => fault,
                Ok(Err(obstacle @ Obstacle::NoResult(_))) => obstacle.into(),
                Ok(Ok(_) | Err(Obstacle::NoTestRegisters(_))) => continue,
            };
            failed.push((command.title.clone(), fault));
        }
        Ok(failed)
    }

    fn reads_for_everything(&self) -> Vec<(&Command, Values)> {
        let mut reads = self.each_read();
        reads.retain(|(command, _)| command.everything);
        reads
    }

    /// [`Self::read_everything`], with its outcome in words.
    pub async fn read_all(&self, link: &mut Link) -> Result<Verdict, Fault> {
        let mut failed = self.read_everything(link).await?;
        failed.dedup_by(|(title, _), (earlier, _)| title == earlier);
        let titles: Vec<&str> = failed.iter().map(|(title, _)| title.as_str()).collect();
        Ok(match failed.first() {
            None => Verdict::good("Everything was read."),
            Some((_, fault)) => Verdict::warning(format!("Not read: {}. {fault}", titles.join("; "))),
        })
    }
}

/// "KTA: 20". A main reading keeps its note, which may say that it is not a fresh one.
fn phrase(reading: &Reading, notation: Notation) -> String {
    let phrase = format!("{}: {}", reading.name, reading.text(notation));
    match reading.prominence {
        Prominence::Main(_) if !reading.note.is_empty() => format!("{phrase} ({})", reading.note),
        _ => phrase,
    }
}
