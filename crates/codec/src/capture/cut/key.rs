//! Tells a bare key from sixteen bytes of traffic. Frames go into links, so in doubt it is a key.

use super::window::Window;
use crate::{Protocol, Span, capture::shape, modbus};

pub(super) const LENGTH: usize = 16;

fn looks_random(bytes: &[u8]) -> bool {
    let distinct = bytes.iter().enumerate().filter(|&(at, byte)| !Span::new(0, at).of(bytes).contains(byte));
    distinct.count() >= 13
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
        let is_wired = matches!(bytes, [0x68, length, again, 0x68, ..] if length == again);
        let is_radio = shape::opens_radio(bytes) && matches!(bytes.get(10), Some(0x72..=0x90 | 0xA0..=0xA2));
        return !is_wired && !is_radio;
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
