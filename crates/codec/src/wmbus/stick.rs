//! What radio sticks wrap around a telegram, and around their replies to commands.

use super::{
    blocks::{LINK_LENGTH, checked_length, resembles_radio},
    radio::Radio,
};
use crate::{hex, mbus::transport::Setting};
use crc::{CRC_16_IBM_SDLC, Crc};

const X25: Crc<u16> = Crc::<u16>::new(&CRC_16_IBM_SDLC);
const SLIP_END: u8 = 0xC0;
const SLIP_ESCAPE: u8 = 0xDB;
/// The longest telegram with two characters for each byte, and room for what wraps it.
const LONGEST: usize = 640;

/// One thing that a stick says.
#[derive(Clone, Debug, PartialEq)]
pub enum Said {
    /// From its L field on, with the signal strength in dBm.
    Telegram(Vec<u8>, Option<i16>),
    /// A telegram that was cut short, or whose CRC fails.
    Damaged,
    /// An IMST stick's `code` is its endpoint and message, an Amber's its command. A line of text has none.
    Reply { code: u16, payload: Vec<u8> },
}

/// What the bytes at the start of a stream are.
#[derive(Clone, Debug, PartialEq)]
pub enum Cut {
    /// Unless it `is_checked`, a lost byte would not show.
    Whole {
        said: Said,
        length: usize,
        is_checked: bool,
    },
    Unfinished,
    Noise,
}

/// How a stick writes the signal strength.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Rssi {
    Im871a,
    /// Of the Amber and CUL sticks.
    Cc1101,
    Rc1180,
}

impl Rssi {
    fn dbm(self, byte: u8) -> i16 {
        match self {
            Self::Im871a => i16::from(byte) / 2 - 122,
            Self::Cc1101 => i16::from(byte as i8) / 2 - 74,
            Self::Rc1180 => -i16::from(byte) / 2,
        }
    }
}

fn with_length(body: &[u8]) -> Vec<u8> {
    [&[body.len() as u8], body].concat()
}

/// `content` is a telegram from its C field on, and then the signal strength if there is an `rssi`.
fn counted(content: &[u8], rssi: Option<Rssi>) -> Said {
    match (rssi, content) {
        (Some(rssi), [body @ .., last]) => Said::Telegram(with_length(body), Some(rssi.dbm(*last))),
        _ => Said::Telegram(with_length(content), None),
    }
}

fn crc_holds(bytes: &[u8]) -> bool {
    bytes.split_last_chunk().is_some_and(|(data, sent)| X25.checksum(data).to_le_bytes() == *sent)
}

pub fn im871a(bytes: &[u8]) -> Cut {
    let (control, message, length) = match *bytes {
        [] | [0xA5] | [0xA5, _] | [0xA5, _, _] => return Cut::Unfinished,
        [0xA5, control, message, length, ..] if matches!(control & 0x1F, 1 | 2) => (control, message, length),
        _ => return Cut::Noise,
    };
    let size_if = |bit: u8, size: usize| if control & bit == 0 { 0 } else { size };
    let (payload_end, is_checked) = (4 + usize::from(length), control & 0x80 != 0);
    let rssi_at = payload_end + size_if(0x20, 4);
    let length = rssi_at + size_if(0x40, 1) + size_if(0x80, 2);
    let (Some(frame), Some(payload)) = (bytes.get(1..length), bytes.get(4..payload_end)) else {
        return Cut::Unfinished;
    };
    let said = match u16::from_be_bytes([control & 0x0F, message]) {
        _ if is_checked && !crc_holds(frame) => return Cut::Noise,
        0x0203 => {
            let rssi = bytes.get(rssi_at).filter(|_| control & 0x40 != 0);
            Said::Telegram(with_length(payload), rssi.map(|&byte| Rssi::Im871a.dbm(byte)))
        }
        code => Said::Reply { code, payload: payload.into() },
    };
    Cut::Whole { said, length, is_checked }
}

/// An iU891A's request, with its CRC, in SLIP.
pub fn iu891a_request(content: &[u8]) -> Vec<u8> {
    let checked = content.iter().copied().chain(X25.checksum(content).to_le_bytes());
    let escaped = checked.flat_map(|byte| match byte {
        SLIP_END => vec![SLIP_ESCAPE, 0xDC],
        SLIP_ESCAPE => vec![SLIP_ESCAPE, 0xDD],
        byte => vec![byte],
    });
    [SLIP_END].into_iter().chain(escaped).chain([SLIP_END]).collect()
}

fn unescaped(bytes: &[u8]) -> Option<Vec<u8>> {
    let mut bytes = bytes.iter().copied();
    let next = || match bytes.next()? {
        SLIP_ESCAPE => Some(bytes.next().and_then(|code| match code {
            0xDC => Some(SLIP_END),
            0xDD => Some(SLIP_ESCAPE),
            _ => None,
        })),
        byte => Some(Some(byte)),
    };
    std::iter::from_fn(next).collect()
}

/// One `C0` may end a message and begin the next, so the first may lack.
pub fn iu891a(bytes: &[u8]) -> Cut {
    let inner = bytes.strip_prefix(&[SLIP_END]).unwrap_or(bytes);
    if !matches!(inner, [] | [0x01 | 0x09, ..]) {
        return Cut::Noise;
    }
    let Some(end) = inner.iter().take(LONGEST).position(|&byte| byte == SLIP_END) else {
        return if inner.len() < LONGEST { Cut::Unfinished } else { Cut::Noise };
    };
    let said = match inner.get(..end).and_then(unescaped).filter(|content| crc_holds(content)).as_deref() {
        Some(&[0x09, 0x20, _, _, _, _, _, _, _, rssi, ref telegram @ .., _, _]) => {
            Said::Telegram(telegram.into(), Some((rssi as i8).into()))
        }
        Some(&[endpoint, message, ref payload @ .., _, _]) => {
            Said::Reply { code: u16::from_be_bytes([endpoint, message]), payload: payload.into() }
        }
        _ => return Cut::Noise,
    };
    Cut::Whole { said, length: bytes.len() - inner.len() + end + 1, is_checked: true }
}

fn xor(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, byte| sum ^ byte)
}

pub fn amber_request(command: u8, payload: &[u8]) -> Vec<u8> {
    let frame = [&[0xFF, command, payload.len() as u8], payload].concat();
    [frame.as_slice(), &[xor(&frame)]].concat()
}

/// An AMB8465 with command framing.
pub fn amber(bytes: &[u8], rssi: Option<Rssi>) -> Cut {
    let length = match *bytes {
        [] | [0xFF] | [0xFF, _] => return Cut::Unfinished,
        [0xFF, 0x03 | 0x80..=0x91, length, ..] => usize::from(length) + 4,
        _ => return Cut::Noise,
    };
    let said = match bytes.get(..length) {
        None => return Cut::Unfinished,
        Some(frame) if xor(frame) != 0 => return Cut::Noise,
        Some([_, 0x03, _, content @ .., _]) => counted(content, rssi),
        Some(&[_, command, _, ref payload @ .., _]) => {
            Said::Reply { code: command.into(), payload: payload.into() }
        }
        Some(_) => return Cut::Noise,
    };
    // One XOR in 256 holds by chance, which is too many for a reading.
    Cut::Whole { is_checked: !matches!(said, Said::Telegram(..)), said, length }
}

/// A telegram with nothing but a length before it, as an RC1180 and an AMB8465 without framing give it.
pub fn bare(bytes: &[u8], rssi: Option<Rssi>) -> Cut {
    let length = match *bytes {
        [] | [10..=255] => return Cut::Unfinished,
        [length @ 10..=255, ..] if resembles_radio(bytes).is_some() => usize::from(length) + 1,
        [10..=255, ..] if bytes.len() <= LINK_LENGTH => return Cut::Unfinished,
        _ => return Cut::Noise,
    };
    let whole = |content| Cut::Whole { said: counted(content, rssi), length, is_checked: false };
    bytes.get(1..length).map_or(Cut::Unfinished, whole)
}

/// A line from a CUL. Its telegrams keep their CRCs.
pub fn cul(bytes: &[u8]) -> Cut {
    let Some(end) = bytes.iter().take(LONGEST).position(|&byte| byte == b'\n') else {
        return if bytes.len() < LONGEST { Cut::Unfinished } else { Cut::Noise };
    };
    let line = bytes.get(..end).unwrap_or_default().trim_ascii();
    let telegram = |digits: &[u8]| {
        let all = hex::pairs(digits)?;
        let (frame, rest) = all.split_at_checked(checked_length(&all)?)?;
        let signal_dbm = if let &[_quality, rssi] = rest { Some(Rssi::Cc1101.dbm(rssi)) } else { None };
        Some(Said::Telegram(frame.into(), signal_dbm))
    };
    let said = match line {
        [b'b', b'Y', digits @ ..] | [b'b', digits @ ..] => telegram(digits).unwrap_or(Said::Damaged),
        _ => Said::Reply { code: 0, payload: line.into() },
    };
    Cut::Whole { said, length: end + 1, is_checked: true }
}

/// A capture does not show whether an Amber was set to append the signal strength. It was, unless the telegram
/// needs that byte.
fn ends_in_rssi(content: &[u8]) -> bool {
    let faults = |body| {
        let application = Radio::decode(&with_length(body), Setting::default()).application;
        application.problems.len() + application.records.problems.len()
    };
    let is_filled = content.ends_with(&[0x2F, 0x2F]);
    !is_filled && content.split_last().is_some_and(|(_, body)| faults(body) <= faults(content))
}

/// A stick's frame at the start of captured `bytes`: its length, its telegram and the signal strength.
pub(crate) fn unwrapped(bytes: &[u8]) -> Option<(usize, Vec<u8>, Option<i16>)> {
    let cut = match *bytes {
        [0xA5, _, 0x03, ..] => im871a(bytes),
        [SLIP_END, 0x09, 0x20, ..] => iu891a(bytes),
        [0xFF, 0x03, length, 0x44 | 0x46, ..] => {
            let content = bytes.get(3..usize::from(length) + 3)?;
            amber(bytes, ends_in_rssi(content).then_some(Rssi::Cc1101))
        }
        _ => return None,
    };
    let Cut::Whole { said: Said::Telegram(telegram, signal_dbm), length, .. } = cut else { return None };
    resembles_radio(&telegram).map(|_| (length, telegram, signal_dbm))
}
