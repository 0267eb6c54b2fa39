//! The C field.

use crate::Direction;

pub const SND_NKE: u8 = 0x40;
pub const SND_UD: u8 = 0x53;
pub const REQ_UD1: u8 = 0x5A;
pub const REQ_UD2: u8 = 0x5B;
pub const RSP_UD: u8 = 0x08;
/// The frame count bit of a master's C field.
pub const FCB: u8 = 0x20;

const FROM_MASTER: u8 = 0x40;

pub(crate) fn direction(control: u8) -> Direction {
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
