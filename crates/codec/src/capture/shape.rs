//! Whether some bytes are a frame, or the start of one.

use crate::{
    Protocol, Span, dlms,
    mbus::{self, ACK, RADIO_CRC, link::Opening},
    modbus, wmbus,
};

/// What a receiver may append to a radio frame: its signal strength and link quality.
pub(super) const MOST_TRAILING: usize = 3;
/// L, C, manufacturer and address: the first block of a radio frame.
const RADIO_HEADER: usize = 10;

/// The frame at the start of `bytes` whose length and checksum hold.
pub(super) fn checked_frame(
    bytes: &[u8],
    only: Option<Protocol>,
    is_break: &dyn Fn(usize) -> bool,
) -> Option<(Protocol, usize)> {
    if let Some(push) = dlms::checked_frame(bytes, only) {
        return Some(push);
    }
    if let (None | Some(Protocol::Wmbus), Some((length, ..))) = (only, wmbus::stick::unwrapped(bytes)) {
        return Some((Protocol::Wmbus, length));
    }
    let order =
        [Protocol::Mbus, Protocol::ModbusAscii, Protocol::Wmbus, Protocol::ModbusRtu, Protocol::ModbusTcp];
    // Noise is searched at every byte, so the first bytes rule a protocol out before it is asked.
    let may_be = |&protocol: &Protocol| {
        only.is_none_or(|only| only == protocol)
            && match protocol {
                Protocol::ModbusAscii => matches!(bytes, [b':', ..]),
                Protocol::ModbusTcp => matches!(bytes, [_, _, 0, 0, 0, ..]),
                _ => true,
            }
    };
    order.into_iter().filter(may_be).find_map(|protocol| {
        let length = match protocol.framing() {
            Some(framing) => modbus::checked_length(framing, bytes, is_break),
            None if protocol == Protocol::Mbus => mbus::frame_length(bytes),
            None => wmbus::checked_length(bytes),
        };
        Some((protocol, length?))
    })
}

/// The length of the whole frame at the start of `bytes`, with or without a checksum.
pub(super) fn frame_length(bytes: &[u8]) -> Option<usize> {
    let with_trailing = |length: usize| match bytes.len().checked_sub(length)? {
        0..=MOST_TRAILING => Some(bytes.len()),
        _ => Some(length),
    };
    match checked_frame(bytes, None, &|at| at == bytes.len()) {
        Some((Protocol::Wmbus, length)) => with_trailing(length),
        Some((_, length)) => Some(length),
        None if matches!(bytes, [ACK] | [ACK, ACK | 0x10 | 0x68, ..]) => Some(1),
        None => with_trailing(wmbus::resembles_radio(bytes).map(|[length, _]| length)?),
    }
}

pub(super) fn is_frame(bytes: &[u8]) -> bool {
    frame_length(bytes) == Some(bytes.len())
}

/// Whether `bytes` are exactly one frame, and a checksum says so.
pub(super) fn is_verified(bytes: &[u8]) -> bool {
    checked_frame(bytes, None, &|at| at == bytes.len())
        .is_some_and(|(protocol, length)| protocol != Protocol::ModbusTcp && length == bytes.len())
}

pub(super) fn starts_with_frame(bytes: &[u8]) -> bool {
    is_frame(bytes) || checked_frame(bytes, None, &|_| false).is_some()
}

pub(super) fn holds_frame(bytes: &[u8]) -> bool {
    let mut tails = (1..bytes.len().min(600)).filter_map(|at| bytes.get(at..));
    starts_with_frame(bytes) || tails.any(|tail| checked_frame(tail, None, &|_| false).is_some())
}

/// How many bytes at the start of `bytes` are whole frames.
pub(super) fn framed_length(bytes: &[u8]) -> usize {
    let mut end = 0;
    while let Some(length) = bytes.get(end..).filter(|rest| !rest.is_empty()).and_then(frame_length) {
        end += length;
    }
    end
}

pub(super) fn opens_radio(bytes: &[u8]) -> bool {
    matches!(bytes.get(1), Some(0x44 | 0x46)) && wmbus::resembles_radio(bytes).is_some()
}

/// Whether `bytes` begin in a way that other numbers hardly do.
pub(super) fn opens_surely(bytes: &[u8]) -> bool {
    bytes.len() >= 4 && Opening::of(bytes).is_some()
        || opens_radio(bytes)
        || opens_tcp(bytes)
        || dlms::stated_length(bytes).is_some()
}

pub(super) fn opens_tcp(bytes: &[u8]) -> bool {
    matches!(bytes, [_, _, 0, 0, 0, 2..=255, _, 1..=0x18 | 0x2B | 0x81..=0x98, ..])
}

/// Whether `bytes` may be a damaged frame, or the first part of a sound one.
pub(super) fn opens_frame(bytes: &[u8]) -> bool {
    let is_rtu = || {
        matches!(bytes, [_, function, ..] if matches!(function & 0x7F, 1..=6 | 15 | 16 | 23))
            && modbus::resembles_rtu(bytes, bytes.len()).is_some_and(|length| length + 3 >= bytes.len())
    };
    let is_first_piece = || {
        matches!(bytes, [0x68, _, ..] | [0x10, 0x40 | 0x5B | 0x7B, ..] | [_, 0x44, ..] | [_, _, 0, 0, ..])
            && is_unfinished(bytes)
    };
    opens_surely(bytes) || is_rtu() || is_first_piece()
}

/// Whether more bytes could make a frame of these.
pub(super) fn is_unfinished(bytes: &[u8]) -> bool {
    let lacks = |stated: u8, rest: usize| usize::from(stated) + rest > bytes.len();
    let as_mbus = match *bytes {
        [0x68, length, again, ..] => length == again && lacks(length, 6),
        [0x10, ..] => bytes.len() < 5,
        _ => false,
    };
    let as_tcp = match *bytes {
        [_, _, 0, 0, 0, length, ..] => lacks(length, 6),
        [_, _, ref zeros @ ..] => zeros.len() < 4 && zeros.iter().all(|&byte| byte == 0),
        _ => true,
    };
    let as_rtu = match *bytes {
        [_, 1..=4, count, ..] => bytes.len() < 8 || lacks(count, 5),
        [_, 15 | 16, _, _, _, _, count, ..] => lacks(count, 9),
        _ => modbus::resembles_rtu(bytes, bytes.len()).is_some_and(|length| length > bytes.len()),
    };
    let as_ascii = bytes.strip_prefix(b":").is_some_and(|digits| {
        digits.len() < 515 && digits.iter().all(|digit| digit.is_ascii_hexdigit() || *digit == b'\r')
    });
    let as_radio = match wmbus::resembles_radio(bytes) {
        Some([length, _]) => length > bytes.len(),
        None => matches!(bytes, [9..=255, 0x44 | 0x46, ..]) && bytes.len() <= RADIO_HEADER,
    };
    !bytes.is_empty() && (as_mbus || as_tcp || as_rtu || as_ascii || as_radio || dlms::is_unfinished(bytes))
}

pub(super) fn ends_in_radio_crc(block: &[u8]) -> bool {
    block.split_last_chunk().is_some_and(|(data, sent)| RADIO_CRC.checksum(data).to_be_bytes() == *sent)
}

/// What a whole radio frame says from its C field on, however a receiver has printed it.
pub(super) fn radio_message(bytes: &[u8]) -> Option<Vec<u8>> {
    let stated = usize::from(*bytes.first().filter(|_| opens_radio(bytes))?) + 1;
    let blocks: Vec<&[u8]> = match wmbus::checked_length(bytes) {
        None => return bytes.get(1..stated).map(Vec::from),
        Some(length) if length == stated => bytes.get(..length)?.chunks(128).collect(),
        Some(length) => {
            let (header, rest) = bytes.get(..length)?.split_at_checked(RADIO_HEADER + 2)?;
            [header].into_iter().chain(rest.chunks(18)).collect()
        }
    };
    let data = blocks.into_iter().flat_map(|block| Span::new(0, block.len().saturating_sub(2)).of(block));
    Some(data.skip(1).copied().collect())
}
