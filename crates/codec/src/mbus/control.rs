//! The C and A fields.

use crate::{Direction, Field, Role, Span};

pub const SND_NKE: u8 = 0x40;
pub const SND_UD: u8 = 0x53;
pub const REQ_UD1: u8 = 0x5A;
pub const REQ_UD2: u8 = 0x5B;
pub const RSP_UD: u8 = 0x08;
/// The frame count bit of a master's C field.
pub const FCB: u8 = 0x20;

pub const LAST_PRIMARY: u8 = 250;
pub const SELECTED: u8 = 253;
pub const ALL_WITH_REPLY: u8 = 254;
pub const ALL_SILENT: u8 = 255;

const FROM_MASTER: u8 = 0x40;

pub(super) fn direction(control: u8) -> Direction {
    if control & FROM_MASTER == 0 { Direction::Response } else { Direction::Request }
}

/// The short name and the meaning, for wired and wireless frames.
pub(crate) fn control_name(control: u8) -> Option<(&'static str, &'static str)> {
    Some(match (control & 0xC0, control & 0x0F) {
        (0x40, 0x0) => ("SND_NKE", "reset the link"),
        (0x40, 0x3) if control == 0x43 => ("SND_UD2", "send data and ask for a reply"),
        (0x40, 0x3) => ("SND_UD", "send data to the meter"),
        (0x40, 0x4) => ("SND_NR", "data sent unasked, no reply expected"),
        (0x40, 0x6) => ("SND_IR", "installation request"),
        (0x40, 0x7) => ("ACC_NR", "offer of access, no data"),
        (0x40, 0x8) => ("ACC_DMD", "demand for access"),
        (0x40, 0x9) => ("REQ_SKE", "request the link status"),
        (0x40, 0xA) => ("REQ_UD1", "request alarms"),
        (0x40, 0xB) => ("REQ_UD2", "request data"),
        (0x00, 0x0) => ("ACK", "acknowledged"),
        (0x00, 0x1) => ("NACK", "not acknowledged"),
        (0x00, 0x6) => ("CNF_IR", "installation confirmed"),
        (0x00, 0x8) => ("RSP_UD", "data from the meter"),
        (0x00, 0xB) => ("RSP_SKE", "link status"),
        _ => return None,
    })
}

pub(crate) fn control_field(control: u8, at: usize) -> Field {
    let (name, meaning) = control_name(control).unwrap_or(("unknown", "not defined by the standard"));
    let field = Field::leaf(Role::Control, "C field", format!("{name}: {meaning}"), Span::at(at, 1)).flag(
        control,
        0x40,
        "Starts an exchange (PRM)",
    );
    match direction(control) {
        Direction::Request => {
            field.number(control, 0x20, "Frame count bit (FCB)").flag(control, 0x10, "FCB is valid (FCV)")
        }
        Direction::Response => field.flag(control, 0x20, "Alarm data waiting (ACD)").flag(
            control,
            0x10,
            "Can take no more data (DFC)",
        ),
    }
    .bits(control, 0x0F, "Function", name)
}

pub(super) fn address_meaning(address: u8) -> String {
    match address {
        0 => "0 (factory setting)".into(),
        251 => "251 (reserved, for a repeater)".into(),
        252 => "252 (reserved)".into(),
        SELECTED => "253 (the selected meter)".into(),
        ALL_WITH_REPLY => "254 (every meter, with reply)".into(),
        ALL_SILENT => "255 (every meter, no reply)".into(),
        primary => primary.to_string(),
    }
}
