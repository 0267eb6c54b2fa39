//! A profile's commands as forms and as frames.

use super::{
    form::{Filled, Form},
    mbus_forms::fcb,
    refusal::Refusal,
};
use crate::{
    mbus::{self, Address, FCB, SND_NKE, SND_UD, encode},
    modbus::Framing,
    profile::{Message, Param, Profile, Route},
};

/// The Modbus unit inside an M-Bus tunnel, which the device does not look at.
const TUNNEL_UNIT: u8 = 0xFF;

/// Frames `message`. With `inline_address`, a secondary address goes into the frame; else it must be selected.
pub fn frame_message(
    message: &Message,
    route: Route,
    inline_address: bool,
    fcb: bool,
) -> Result<Vec<u8>, String> {
    let control = |function: u8| if fcb && function != SND_NKE { function | FCB } else { function };
    match (message, route) {
        (Message::Pdu(pdu), Route::Modbus(framing, unit)) => Ok(framing.wrap(unit, pdu)),
        (_, Route::Modbus(..)) => Err("This is an M-Bus command, and the device is on Modbus.".into()),
        (Message::Pdu(pdu), Route::Mbus(address)) => encode::long(
            control(SND_UD),
            address.field(),
            0x51,
            &[vec![0x0F], Framing::Rtu.wrap(TUNNEL_UNIT, pdu)].concat(),
        ),
        (Message::Short(function), Route::Mbus(address)) => {
            Ok(encode::short(control(*function), address.field()))
        }
        (Message::Send { ci, data }, Route::Mbus(Address::Secondary(meter))) if inline_address => {
            encode::long(control(SND_UD), mbus::SELECTED, *ci, &[meter.to_wire().as_slice(), data].concat())
        }
        (Message::Send { ci, data }, Route::Mbus(address)) => {
            encode::long(control(SND_UD), address.field(), *ci, data)
        }
    }
}

pub(super) fn forms(profile: &Profile) -> impl Iterator<Item = Form> {
    profile.commands().iter().map(|command| {
        let mut params = vec![Param::text("address", "Address").or(1)];
        // With no device to read from, the bits that a command would keep must be typed.
        params.extend(command.params.iter().cloned().map(|mut param| {
            if std::mem::take(&mut param.keep) && param.label.is_empty() {
                param.label = "Reserved bits, as read".into();
            }
            param
        }));
        if command.is_modbus() {
            let ways: &[&str] =
                if profile.has_tunnel() { &["RTU", "ASCII", "M-Bus"] } else { &["RTU", "ASCII"] };
            params.push(Param::one_of("via", "Sent over", ways));
        }
        if !command.is_modbus() || profile.has_tunnel() {
            params.push(fcb(1));
        }
        Form {
            profile: Some(profile.id().into()),
            ..Form::new(profile.name(), &command.id, &command.title, params)
        }
    })
}

pub(super) fn build(profile: &Profile, filled: &Filled) -> Result<Vec<u8>, Refusal> {
    let command = profile.command(&filled.form.id).ok_or("The profile has no such command.")?;
    let address: Address = filled.parsed("address")?;
    let refuse = |why: &str| Err(Refusal::at("address")(why.into()));
    let route = match (if command.is_modbus() { filled.number("via")? } else { 2 }, address) {
        (2, Address::Secondary(_)) if !profile.inline_address => {
            return refuse("This device must be selected first; then send the command to address 253.");
        }
        (2, _) => Route::Mbus(address),
        (via, Address::Primary(unit)) => {
            Route::Modbus(if via == 0 { Framing::Rtu } else { Framing::Ascii }, unit)
        }
        _ => return refuse("A Modbus unit is 0 to 255."),
    };
    let fcb = matches!(route, Route::Mbus(_)) && filled.number("fcb")? == 1;
    Ok(frame_message(&command.message(&filled.draft.values)?, route, profile.inline_address, fcb)?)
}
