//! A frame's content in its profile's words.

use crate::{
    Direction, Frame, Value,
    frame::meaning::{Meaning, listed},
    mbus::Telegram,
    modbus::{Adu, FunctionCode},
    profile::Profile,
};

const SECONDARY_ADDRESS_LENGTH: usize = 8;

/// Where an M-Bus request names its meter.
#[derive(Clone, Copy)]
pub(super) enum AddressPlace {
    LinkLayer,
    /// A secondary address stands between the CI field and the command.
    Inline,
}

/// The command, or the first readings, in the profile's words.
pub(super) fn meaning(frame: &Frame, profile: &Profile, address_place: AddressPlace) -> Option<Meaning> {
    let is_request = frame.direction() == Some(Direction::Request);

    if let Some(adu) = frame.modbus() {
        return if is_request {
            modbus_request(frame, adu, profile)
        } else {
            modbus_reply(frame, adu, profile)
        };
    }
    let Some(telegram) = frame.telegram() else { return listed_readings(frame, None) };
    if is_request {
        return mbus_command(frame, telegram, profile, address_place).map(Meaning::Words);
    }
    match telegram.records().len() {
        0 => listed_readings(frame, None),
        1 => Some(Meaning::FirstReading),
        _ => None,
    }
}

fn modbus_request(frame: &Frame, request: &Adu, profile: &Profile) -> Option<Meaning> {
    if let Some(command) = profile.describe_pdu(request.pdu()) {
        return Some(Meaning::Words(command));
    }
    let verb = if counts_as_write(request.function_code()) { "write" } else { "read" };
    let registers = || Some(Meaning::Words(format!("{verb} {}", listed_registers(request, profile)?)));
    listed_readings(frame, Some(verb)).or_else(registers)
}

fn modbus_reply(frame: &Frame, reply: &Adu, profile: &Profile) -> Option<Meaning> {
    if counts_as_write(reply.function_code()) && reply.exception_code().is_none() {
        return Some(Meaning::Words(format!("confirms the write of {}", listed_registers(reply, profile)?)));
    }
    listed_readings(frame, None)
}

/// Every function does but the four reads of a table. Code 0 is no function.
fn counts_as_write(function: FunctionCode) -> bool {
    !function.is_table_read() && function != FunctionCode::Other(0)
}

fn mbus_command(
    frame: &Frame,
    request: &Telegram,
    profile: &Profile,
    address_place: AddressPlace,
) -> Option<String> {
    let address_length = match address_place {
        AddressPlace::LinkLayer => 0,
        AddressPlace::Inline => SECONDARY_ADDRESS_LENGTH,
    };
    let mut command = vec![request.ci()?];
    command.extend(request.data().of(frame.bytes()).iter().skip(address_length));
    profile.describe_send(&command)
}

fn listed_readings(frame: &Frame, verb: Option<&'static str>) -> Option<Meaning> {
    let has_value = frame.readings.iter().any(|reading| reading.value != Value::None);
    has_value.then_some(Meaning::Readings { verb })
}

fn listed_registers(adu: &Adu, profile: &Profile) -> Option<String> {
    listed(profile.register_names(adu).into_iter().map(Into::into))
}
