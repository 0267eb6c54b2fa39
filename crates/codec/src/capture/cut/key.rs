//! Tells a bare key from sixteen bytes of traffic. Frames go into links, so in doubt it is a key.

use super::window::Window;
use crate::{Protocol, Span, capture::shape, modbus, wmbus};

pub(super) const LENGTH: usize = 16;

fn variety(bytes: &[u8]) -> usize {
    bytes.iter().enumerate().filter(|&(at, byte)| !Span::new(0, at).of(bytes).contains(byte)).count()
}

fn looks_random(bytes: &[u8]) -> bool {
    variety(bytes) >= 13
}

/// Whether sixteen bytes are like a key, and unlike the start of a frame.
pub(in crate::capture) fn resembles_key(bytes: &[u8]) -> bool {
    // One key in 2,000 repeats four bytes or more, but hardly its zeros, as traffic does.
    let is_sparse = bytes.iter().filter(|&&byte| byte == 0).count() > 1;
    let is_rtu_sized = modbus::resembles_rtu(bytes, LENGTH) == Some(LENGTH);
    (looks_random(bytes) || variety(bytes) >= 11 && !is_sparse && !is_rtu_sized) && !has_sure_header(bytes)
}

/// One key in 200 begins like a radio frame, so the header must also have a decimal ID and a usual CI.
pub(crate) fn has_sure_header(bytes: &[u8]) -> bool {
    let is_decimal = |byte: &u8| byte >> 4 <= 9 && byte & 15 <= 9;
    let has_usual_ci = matches!(bytes.get(10), Some(0x72 | 0x78..=0x7A | 0x8C | 0x8D | 0x90 | 0xA0..=0xA2));
    let is_radio = shape::opens_radio(bytes)
        && (has_usual_ci && Span::new(4, 8).of(bytes).iter().all(is_decimal)
            || shape::ends_in_radio_crc(Span::new(0, 12).of(bytes)));
    is_radio || shape::opens_tcp(bytes) || matches!(bytes, [0x68, length, again, 0x68, ..] if length == again)
}

fn is_key_line(window: &Window) -> bool {
    window.line_at(0).is_some_and(|line| line.chunk.may_be_key)
        && resembles_key(Span::new(0, LENGTH).of(window.bytes))
}

/// Whether the line at the start of `window` can only be a further row of what stands above it.
fn is_further_row(window: &Window) -> bool {
    let end = window.breaks_within(window.bytes.len()).next().unwrap_or(window.bytes.len());
    let line = Span::new(0, end).of(window.bytes);
    (1..=LENGTH).contains(&line.len()) && !is_key_line(window) && !shape::is_verified(line)
}

/// Whether the line at the start of `window` is a key, whatever frame its first bytes suggest. `frame` is the one
/// that would be taken there as sound.
pub(super) fn outweighs(window: &Window, frame: Option<(Protocol, usize)>, follows_key: bool) -> bool {
    let is_in_dump = window.line_at(0).is_some_and(|line| line.is_like_last) && !follows_key;
    if is_in_dump || !is_key_line(window) {
        return false;
    }
    let Some((protocol, length)) = frame else { return !is_further_row(&window.from(LENGTH)) };
    let may_be_chance = match protocol {
        Protocol::Wmbus => {
            wmbus::checked_length(window.bytes).is_none() && wmbus::stick::unwrapped(window.bytes).is_none()
        }
        // An unknown function states no length, so in a list of keys its CRC has a chance at every line's end.
        Protocol::ModbusRtu => length > LENGTH && !matches!(window.bytes, [_, 1..=0x18 | 0x2B, ..]),
        _ => false,
    };
    if may_be_chance {
        return !window.breaks_within(length).any(|at| is_further_row(&window.from(at)));
    }
    // A short frame that leaves most of its line unexplained is chance.
    length <= LENGTH / 2
        && !shape::starts_with_frame(window.from(length).bytes)
        && !shape::holds_frame(Span::new(length, LENGTH).of(window.bytes))
        && !is_further_row(&window.from(LENGTH))
}

/// Whether the line at the start of `window` may be a key rather than more of the damaged frame above it.
pub(super) fn may_begin(window: &Window) -> bool {
    let Some(line) = window.line_at(0).filter(|line| line.chunk.may_be_key) else { return false };
    let after = window.from(LENGTH).bytes;
    let is_last_row = || after.is_empty() || shape::framed_length(after) > 0;
    !line.is_like_last || looks_random(Span::new(0, LENGTH).of(window.bytes)) && is_last_row()
}

/// Whether a frame with no checksum, which states one length and would take `length` bytes, is only
/// filled up by a key.
pub(super) fn is_swallowed(window: &Window, stated: usize, length: usize) -> bool {
    window.breaks_within(length).any(|at| {
        let is_wrapped = window.line_at(at).is_some_and(|line| line.is_like_last);
        let fits = stated == length && window.is_break(length) && (is_wrapped || at + LENGTH < length);
        !fits && may_begin(&window.from(at))
    })
}

/// Whether the line at the start of `window` is a key. It begins no frame that checks; `guess` is what
/// it would be taken for.
pub(super) fn is_key(window: &Window, guess: Protocol, follows_damage: bool) -> bool {
    let Some(line) = window.line_at(0).filter(|line| line.chunk.may_be_key) else { return false };
    let bytes = Span::new(0, LENGTH).of(window.bytes);
    if follows_damage && may_begin(window) {
        return !has_sure_header(bytes);
    }
    if guess == Protocol::Wmbus && !line.is_like_last && resembles_key(bytes) {
        return true;
    }
    let is_rtu_sized = modbus::resembles_rtu(bytes, LENGTH).is_some_and(|length| {
        length == LENGTH || length > LENGTH && matches!(bytes, [_, 3 | 4, ..]) && !looks_random(bytes)
    });
    if line.chunk.words > 1 {
        let is_row = |at| window.line_at(at).is_some_and(|line| line.is_like_last);
        let is_in_dump = line.is_like_last || is_row(LENGTH) && is_row(2 * LENGTH);
        let is_no_frame = matches!(guess, Protocol::Unknown | Protocol::ModbusRtu) && !is_rtu_sized;
        return is_no_frame && !is_in_dump && looks_random(bytes);
    }
    let has_zeros = guess != Protocol::Unknown && bytes.iter().filter(|&&byte| byte == 0).count() >= 3;
    let is_frame =
        matches!((guess, bytes), (Protocol::Mbus, [0x68, ..]) | (Protocol::Wmbus | Protocol::ModbusAscii, _));
    !is_rtu_sized && !has_zeros && !is_frame
}
