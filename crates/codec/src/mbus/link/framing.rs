//! What surrounds a frame's body: start, length, checksum and stop.

use crate::Span;

/// The single character that acknowledges a request.
pub const ACK: u8 = 0xE5;
pub(crate) const SHORT_START: u8 = 0x10;
pub(crate) const LONG_START: u8 = 0x68;
pub(crate) const STOP: u8 = 0x16;

pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// The length of the short, control or long frame at the start of `bytes`, if it is whole and checks.
pub fn frame_length(bytes: &[u8]) -> Option<usize> {
    let body = match *bytes {
        [SHORT_START, ..] => Span::at(1, 2),
        [LONG_START, length @ 3..=255, again, LONG_START, ..] if length == again => {
            Span::at(4, length.into())
        }
        _ => return None,
    };
    let &[sum, STOP] = bytes.get(body.end..)?.first_chunk()? else { return None };
    (sum == checksum(body.of(bytes))).then_some(body.end + 2)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ack,
    Short,
    /// A long frame, or a control frame, which is one with no data.
    Long,
    /// Records with no frame around them.
    Bare,
}

pub fn short(control: u8, address: u8) -> Vec<u8> {
    vec![SHORT_START, control, address, checksum(&[control, address]), STOP]
}

/// A long frame, or a control frame if `data` is empty.
pub fn long(control: u8, address: u8, ci: u8, data: &[u8]) -> Result<Vec<u8>, String> {
    let body = [&[control, address, ci], data].concat();
    let length = u8::try_from(body.len()).map_err(|_| {
        format!("An M-Bus frame holds 252 bytes after its CI field, and these are {}.", data.len())
    })?;
    Ok([&[LONG_START, length, length, LONG_START], body.as_slice(), &[checksum(&body), STOP]].concat())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_has_a_length_only_when_it_checks() -> Result<(), String> {
        assert_eq!(short(0x5B, 0xFE), [0x10, 0x5B, 0xFE, 0x59, 0x16]);
        assert_eq!(frame_length(&[long(0x53, 1, 0x50, &[0x10])?, vec![ACK]].concat()), Some(10));
        assert_eq!(frame_length(&[0x10, 0x5B, 0xFE, 0x58, 0x16]), None);
        assert!(long(0x53, 1, 0x51, &[0; 253]).is_err());
        Ok(())
    }
}
