//! Runs a profile's commands on a device, over M-Bus, Modbus, or Modbus tunnelled in M-Bus.

mod energycam;
mod firmware;
mod transport;

pub use firmware::Firmware;

use crate::{
    Fault, Link,
    fault::Survivable,
    link::TRIES,
    mbus::{self, Change, Write, exchange},
    modbus,
};
use meterscope_codec::{
    Direction, Identity,
    command::{Route, Values, frame_message},
    mbus::{Address, FCB, REQ_UD1, SND_NKE},
    modbus::{Adu, Framing, Table, read_request},
    profile::{Command, Effect, Library, Message, Profile},
};
use std::sync::Arc;

#[derive(Clone, Debug)]
pub struct Device {
    pub profile: Arc<Profile>,
    pub route: Route,
    /// The other profiles, to notice a device that is not what the user takes it for.
    pub library: Library,
}

impl Device {
    fn command(&self, id: &str) -> Result<&Command, Fault> {
        self.profile
            .commands_on(self.route)
            .find(|command| command.id == id)
            .ok_or_else(|| Fault::Refused(format!("There is no command “{id}” on this protocol.")))
    }

    fn frame(&self, message: &Message) -> Result<Vec<u8>, Fault> {
        frame_message(message, self.route, self.profile.has_inline_address(), true).map_err(Fault::Refused)
    }

    /// Runs a command that changes nothing. Its replies are in the link's transcript.
    pub async fn read(&self, link: &mut Link, id: &str, values: &Values) -> Result<(), Fault> {
        for first in &self.command(id)?.read_first {
            self.read_one(link, self.command(first)?, &Values::default()).await?;
        }
        self.read_one(link, self.command(id)?, values).await
    }

    async fn read_one(&self, link: &mut Link, command: &Command, values: &Values) -> Result<(), Fault> {
        if !command.read {
            return Err(Fault::Refused(format!(
                "“{}” changes the device, and needs a confirmation.",
                command.title
            )));
        }
        let result = match (command.message(values).map_err(Fault::Refused)?, self.route) {
            (Message::Pdu(pdu), _) => {
                let request =
                    Adu::decode(&Framing::Rtu.wrap(1, &pdu), Framing::Rtu, Some(Direction::Request));
                match modbus::hazard(&request, &self.library.clone().with((*self.profile).clone())) {
                    Some(hazard) => Err(Fault::Refused(hazard)),
                    None => self.pdu(link, &pdu, self.tries()).await.map(drop),
                }
            }
            (Message::Short(SND_NKE), Route::Mbus(address)) => exchange::open(link, address).await,
            (Message::Short(control), Route::Mbus(address)) if control & !FCB == REQ_UD1 => {
                mbus::read_alarms(link, address).await.map(drop)
            }
            (Message::Short(_), Route::Mbus(address)) => mbus::read(link, address).await.map(drop),
            (selection, Route::Mbus(address)) => self.select_and_read(link, address, &selection).await,
            (_, Route::Modbus(..)) => Ok(()),
        };
        result.map_err(|fault| explain_silence(command, fault))
    }

    async fn select_and_read(
        &self,
        link: &mut Link,
        address: Address,
        selection: &Message,
    ) -> Result<(), Fault> {
        exchange::open_to_read(link, address).await?;
        link.ask(&self.frame(selection)?, exchange::AN_ACK, TRIES).await?;
        let find = exchange::finder(|bytes| exchange::find_reply(bytes, address));
        link.ask(&exchange::request_data(address, false), exchange::data(&find), TRIES).await?;
        exchange::close(link, address).await
    }

    /// Runs every read that the profile lists for it. Gives the title and fault of each that failed.
    pub async fn read_everything(&self, link: &mut Link) -> Result<Vec<(String, Fault)>, Fault> {
        let mut steps = Vec::new();
        for command in
            self.profile.commands_on(self.route).filter(|command| command.everything && command.read)
        {
            match command.params.first() {
                Some(param) => steps.extend(
                    param.choices().map(|choice| (command, Values::default().with(&param.key, choice))),
                ),
                None => steps.push((command, Values::default())),
            }
        }
        let mut failed = Vec::new();
        for (index, (command, values)) in steps.iter().enumerate() {
            link.report(command.title.clone(), Some(index as f64 / steps.len() as f64));
            match self.read_one(link, command, values).await.survivable()? {
                Err(fault) if index == 0 && !matches!(fault, Fault::Exception(_)) => return Err(fault),
                Err(fault) => failed.push((command.title.clone(), fault)),
                Ok(()) => {}
            }
        }
        Ok(failed)
    }

    /// Fills in the parameters that keep what the device has now. It reads, and writes nothing.
    pub async fn complete(&self, link: &mut Link, id: &str, values: &Values) -> Result<Values, Fault> {
        let command = self.command(id)?;
        let Some(address) = command.modified_register() else { return Ok(values.clone()) };
        let present = self.registers(link, Table::Holding, address, 1).await?;
        Ok(command.keeping(values, present.first().copied().unwrap_or_default()))
    }

    /// The frames that carry a write, for the user to see first.
    pub fn preview(&self, id: &str, values: &Values) -> Result<Vec<Vec<u8>>, Fault> {
        let command = self.command(id)?;
        if command.effect == Some(Effect::EnergycamInterface) {
            energycam::Interface::of(command, values)?;
        }
        let frame = self.frame(&command.message(values).map_err(Fault::Refused)?)?;
        Ok(match self.route {
            Route::Mbus(address) => self.mbus_write(command, values, address, frame)?.preview(),
            Route::Modbus(..) => vec![frame],
        })
    }

    fn mbus_write(
        &self,
        command: &Command,
        values: &Values,
        address: Address,
        frame: Vec<u8>,
    ) -> Result<Write, Fault> {
        let first = command.params.first();
        let number = || {
            first
                .ok_or("The command has no parameter.".to_owned())
                .and_then(|param| param.number(values))
                .map_err(Fault::Refused)
        };
        let change = match command.effect {
            Some(Effect::PrimaryAddress) => Change::PrimaryAddress(number()? as u8),
            Some(Effect::SecondaryAddress) => Change::Id(number()? as u32),
            Some(Effect::BaudRate) => {
                let baud = first
                    .and_then(|param| values.get(&param.key).unwrap_or(&param.default).trim().parse().ok());
                Change::Baud(
                    baud.ok_or_else(|| Fault::Refused("The choices of a baud rate must be numbers.".into()))?,
                )
            }
            _ => Change::Other,
        };
        Ok(Write {
            change,
            inline: self.profile.has_inline_address(),
            repeatable: command.repeatable,
            ..Write::new(address, frame)
        })
    }

    /// Runs a confirmed write and reads it back. Afterwards `self.route` is where the device answers.
    pub async fn write(&mut self, link: &mut Link, id: &str, values: &Values) -> Result<String, Fault> {
        let command = self.command(id)?.clone();
        let message = command.message(values).map_err(Fault::Refused)?;
        if matches!(self.route, Route::Mbus(Address::Primary(255)) | Route::Modbus(_, 0))
            && (command.is_modbus() || command.destructive)
        {
            return Err(Fault::Refused(
                "This command is not sent as a broadcast. Give the device's own address.".into(),
            ));
        }
        let meter = self.check_kind(link, &message).await?;
        let done = match (&message, self.route, command.effect) {
            (Message::Pdu(pdu), ..) => self.write_registers(link, &command, values, pdu).await,
            (_, Route::Mbus(address), effect) => {
                let written = self
                    .mbus_write(&command, values, address, self.frame(&message)?)?
                    .run_on(link, meter)
                    .await;
                match (written.survivable()?, effect) {
                    (_, Some(Effect::EnergycamToModbus)) => {
                        self.follow(link, energycam::Interface::FACTORY).await
                    }
                    (written, _) => written.map(|(done, address)| {
                        // A new medium or manufacturer is a new secondary address, but the ID still finds the meter.
                        let by_id =
                            |meter: Identity| Address::Secondary(Identity { id: meter.id, ..Identity::ANY });
                        self.route = Route::Mbus(if let Address::Secondary(meter) = address {
                            by_id(meter)
                        } else {
                            address
                        });
                        done
                    }),
                }
            }
            (_, Route::Modbus(..), _) => Err(Fault::Refused("This is an M-Bus command.".into())),
        };
        let done = done.map_err(|fault| explain_silence(&command, fault))?;
        let Some(id) =
            command.read_back.as_ref().filter(|_| self.route != Route::Mbus(Address::Primary(255)))
        else {
            return Ok(done);
        };
        link.take_transcript();
        Ok(match self.read(link, id, &Values::default()).await.survivable()? {
            Ok(()) => format!("{done} What it reads back is shown below."),
            Err(fault) => format!("{done} It could not be read back. {fault}"),
        })
    }

    /// The same bytes mean different things to different devices, so a write goes only to the kind it is for.
    async fn check_kind(&self, link: &mut Link, message: &Message) -> Result<Option<Identity>, Fault> {
        let mut meter = None;
        if let Route::Mbus(address @ (Address::Secondary(_) | Address::Primary(..=254))) = self.route {
            meter = Write::new(address, Vec::new()).check_target(link).await?;
            let is_standard = matches!(message, Message::Send { ci, data } if matches!((ci, data.as_slice()), (0x50 | 0xB8..=0xBF, []) | (0x51, [_, 0x79 | 0x7A, ..])));
            let other = meter
                .and_then(|meter| self.library.for_meter(meter))
                .filter(|other| other.id() != self.profile.id() && !is_standard);
            if let Some(other) =
                other.filter(|_| meter.is_none_or(|meter| !self.profile.detects_meter(meter)))
            {
                return Err(Fault::Refused(format!(
                    "The device at {address} is a {}, which would read these bytes differently.",
                    other.name()
                )));
            }
        }
        if let (Message::Pdu(_), Some((table, address, expected))) = (message, self.profile.signature()) {
            let found = self.registers(link, table, address, expected.len() as u16).await.survivable()?;
            if found.as_ref() != Ok(&expected) {
                let why = found.err().map(|fault| fault.to_string()).unwrap_or_default();
                return Err(Fault::Refused(format!(
                    "The device does not identify itself as a {}. {why}",
                    self.profile.name()
                )));
            }
        }
        Ok(meter)
    }

    async fn write_registers(
        &mut self,
        link: &mut Link,
        command: &Command,
        values: &Values,
        pdu: &[u8],
    ) -> Result<String, Fault> {
        match command.effect {
            Some(Effect::EnergycamOcr) => self.ocr(link, pdu).await,
            Some(Effect::EnergycamInstallation) => self.install(link, pdu).await,
            Some(Effect::EnergycamPowerDown) => self.power_down(link, pdu).await,
            Some(Effect::EnergycamInterface) => {
                self.set_interface(link, pdu, energycam::Interface::of(command, values)?).await
            }
            Some(Effect::EnergycamFirmware) => Err(Fault::Refused("Choose a firmware image first.".into())),
            _ => {
                let reply = self.pdu(link, pdu, if command.repeatable { self.tries() } else { 1 }).await;
                reply.map(|_| "The device confirmed the write.".into())
            }
        }
    }

    async fn registers(
        &self,
        link: &mut Link,
        table: Table,
        address: u16,
        quantity: u16,
    ) -> Result<Vec<u16>, Fault> {
        if let Some(hazard) = self.library.hazard(table, address, quantity) {
            return Err(Fault::Refused(hazard));
        }
        Ok(self
            .pdu(link, &read_request(table, address, quantity).map_err(Fault::Refused)?, self.tries())
            .await?
            .values())
    }
}

fn explain_silence(command: &Command, fault: Fault) -> Fault {
    let is_unanswered =
        fault.is_silence() || matches!(&fault, Fault::Failed(message) if message == mbus::UNACKNOWLEDGED);
    if is_unanswered && !command.if_silent.is_empty() {
        return Fault::Failed(format!("The device stayed silent. {}", command.if_silent));
    }
    fault
}
