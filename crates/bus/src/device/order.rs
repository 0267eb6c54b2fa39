//! A profile's write before it is sent: its bytes, and the procedure that it needs.

use super::{
    energycam::as_it_shows,
    evidence::Expectation,
    handle::Device,
    interface::{FACTORY, camera_place, modbus_unit},
    transport::request_of,
};
use crate::{
    Fault, Line, Link,
    mbus::{Change, Place, Write},
};
use meterscope_codec::{
    command::{Route, Values},
    mbus::{ALL_SILENT, Address},
    modbus::Table,
    profile::{Command, Effect, Message},
};

impl Device {
    /// Fills in the parameters that keep what the device has now. It reads, and writes nothing.
    pub async fn complete(&self, link: &mut Link, id: &str, values: &Values) -> Result<Values, Fault> {
        let command = self.command(id)?;
        let Some(address) = command.modified_register() else { return Ok(values.clone()) };
        let present = self.registers(link, Table::Holding, address, 1).await?;
        Ok(command.keeping(values, present.first().copied().unwrap_or_default()))
    }

    /// The frames that carry a write, for the user to see first. It refuses what can never be sent.
    pub fn preview(&self, id: &str, values: &Values) -> Result<Vec<Vec<u8>>, Fault> {
        let command = self.command(id)?;
        let message = self.checked_message(command, values)?;
        Ok(match self.route {
            Route::Mbus(address) => self.mbus_write(command, values, address, &message)?.preview(),
            Route::Modbus(..) => vec![self.frame(&message)?],
        })
    }

    pub(super) fn checked_message(&self, command: &Command, values: &Values) -> Result<Message, Fault> {
        let message = command.message(values).map_err(Fault::Refused)?;
        if command.is_modbus() || command.destructive {
            self.refuse_broadcast()?;
        }
        if command.effect == Some(Effect::EnergycamFirmware) {
            return Err(Fault::Refused("Choose a firmware image first.".into()));
        }
        // Which line the device is on makes no difference to what is refused.
        self.destination(command, values, FACTORY.line).map(|_| message)
    }

    pub(super) fn refuse_broadcast(&self) -> Result<(), Fault> {
        if matches!(self.route, Route::Mbus(Address::Primary(ALL_SILENT)) | Route::Modbus(_, 0)) {
            return Err(Fault::Refused(
                "This command is not sent as a broadcast. Give the device's own address.".into(),
            ));
        }
        Ok(())
    }

    /// Where the command moves a device that speaks Modbus before or afterwards, and is on `line` now.
    pub(super) fn destination(
        &self,
        command: &Command,
        values: &Values,
        line: Line,
    ) -> Result<Option<Place>, Fault> {
        Ok(match (command.effect, self.route) {
            (Some(Effect::EnergycamInterface), _) => Some(camera_place(command, values)?),
            (Some(Effect::EnergycamToModbus), _) => Some(FACTORY),
            (Some(Effect::PrimaryAddress), Route::Modbus(framing, _)) => Some(Place {
                route: Route::Modbus(framing, modbus_unit(first_number(command, values)?)?),
                line,
            }),
            (Some(Effect::BaudRate), route @ Route::Modbus(..)) => {
                Some(Place { route, line: Line { baud: new_baud(command, values)?, ..line } })
            }
            _ => None,
        })
    }

    pub(super) fn mbus_write(
        &self,
        command: &Command,
        values: &Values,
        address: Address,
        message: &Message,
    ) -> Result<Write, Fault> {
        let write = Write::new(address, self.frame(message)?);
        let change = match (command.effect, write.change) {
            (Some(Effect::PrimaryAddress), _) => {
                Change::PrimaryAddress(u8::try_from(first_number(command, values)?).unwrap_or(u8::MAX))
            }
            (Some(Effect::SecondaryAddress), _) => Change::Id(first_number(command, values)? as u32),
            (Some(Effect::BaudRate), _) => Change::Baud(new_baud(command, values)?),
            // The record of a whole secondary address also serves to set the medium alone.
            (_, Change::Id(_)) => Change::Other,
            (_, recognised) => recognised,
        };
        let inline = self.profile.has_inline_address();
        Ok(Write { change, inline, repeatable: command.repeatable, tries: self.tries(), ..write })
    }

    /// What the command's read-back must show.
    pub(super) fn expectation(&self, command: &Command, message: &Message) -> Option<Expectation> {
        match message {
            Message::Send { ci, data } => Expectation::of_send(&self.profile, command, *ci, data),
            Message::Pdu(pdu) if self.is_energycam() => {
                as_it_shows(Expectation::of_request(&request_of(pdu))?)
            }
            Message::Pdu(pdu) => Expectation::of_request(&request_of(pdu)),
            Message::Short(_) => None,
        }
    }
}

fn first_number(command: &Command, values: &Values) -> Result<u64, Fault> {
    let param =
        command.params.first().ok_or_else(|| Fault::Refused("The command has no parameter.".into()))?;
    param.number(values).map_err(Fault::Refused)
}

/// The label of the first parameter's choice.
fn new_baud(command: &Command, values: &Values) -> Result<u32, Fault> {
    let label = command.params.first().map(|param| values.get(&param.key).unwrap_or(&param.default));
    let baud = label.and_then(|label| label.trim().parse().ok()).filter(|&baud| baud > 0);
    baud.ok_or_else(|| Fault::Refused("The choices of a baud rate must be numbers.".into()))
}
