//! Bytes that belong to no frame. Beside encrypted telegrams they may be a key that was mistyped or pasted askew.

use super::key_shapes::{begins_frame, variety};
use crate::{Frame, Span, capture::has_sure_header, frame::Body};

/// Fewer bytes of a key leave too many to guess.
const FEWEST: usize = 7;
const NEARLY_A_KEY: usize = 14;

/// Where `frame` has such bytes.
pub(super) fn of(frame: &Frame) -> Option<Span> {
    if frame.is_valid() {
        return None;
    }
    let bytes = frame.bytes();
    let start = match &frame.body {
        Body::Noise if !begins_frame(bytes) => 0,
        _ if bytes.len() >= NEARLY_A_KEY && !begins_frame(bytes) => 0,
        _ if !has_sure_header(bytes) => return None,
        Body::Radio(radio) => radio.reframe(&radio.message)?.len(),
        // Its length field counts all but six bytes.
        Body::Wired(_) => usize::from(*bytes.get(1)?) + 6,
        _ => return None,
    };
    let strays = bytes.get(start..).filter(|strays| strays.len() >= FEWEST)?;
    let first = Span::new(0, 16).of(strays);
    let looks_random = 3 * variety(first) >= 2 * first.len();
    looks_random.then(|| Span::new(start, bytes.len()))
}

/// Whether they are about one key, or two.
pub(super) fn are_key_sized(strays: Span) -> bool {
    matches!(strays.len(), NEARLY_A_KEY..=17 | 32)
}

pub(super) fn blank(bytes: &mut [u8], strays: Span) {
    bytes.iter_mut().skip(strays.start).for_each(|byte| *byte = 0xFF);
}
