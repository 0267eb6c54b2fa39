//! Bytes that belong to no frame. Beside encrypted telegrams they may be a key that was mistyped or pasted askew.

use super::key_shapes::{is_key_like_radio, variety};
use crate::{Conversation, Frame, Span, capture::has_sure_header, frame::Body};

/// Fewer bytes of a key leave too many to guess.
const FEWEST: usize = 7;
const KEY_LENGTH: usize = 16;

/// Finds them in one capture.
#[derive(Clone, Copy)]
pub(super) struct Strays {
    /// Any bytes may pass for a damaged Modbus frame, so they count as one only where Modbus is spoken.
    has_modbus: bool,
}

impl Strays {
    /// None where no frame is encrypted, so that nobody had a reason to paste a key.
    pub fn of(conversation: &Conversation) -> Option<Self> {
        let is_sound_modbus = |index: usize| {
            let is_modbus =
                conversation.entries().get(index).is_some_and(|entry| entry.protocol.framing().is_some());
            is_modbus && conversation.thread(index).is_some_and(|thread| thread.valid)
        };
        conversation
            .has_encrypted_frames()
            .then(|| Self { has_modbus: (0..conversation.len()).any(is_sound_modbus) })
    }

    /// They run to the frame's end.
    pub fn within(self, frame: &Frame) -> Option<Span> {
        if frame.is_valid() {
            return None;
        }
        let bytes = frame.bytes();
        let stated_length = match &frame.body {
            Body::Modbus(_) if self.has_modbus => return None,
            Body::Push(_) => return None,
            Body::Radio(radio) => radio.reframe(&radio.message).map(|sound| sound.len()),
            // Its length field counts all but six bytes.
            Body::Wired(_) => bytes.get(1).map(|&length| usize::from(length) + 6),
            _ => None,
        };
        let is_whole_frame = stated_length == Some(bytes.len()) && !are_key_sized(Span::new(0, bytes.len()));
        let begins_frame = is_whole_frame || has_sure_header(bytes) && !is_key_like_radio(bytes);
        let start = if begins_frame { stated_length? } else { 0 };
        let strays = bytes.get(start..).filter(|strays| strays.len() >= FEWEST)?;
        let first = Span::new(0, KEY_LENGTH).of(strays);
        let looks_random = 3 * variety(first) >= 2 * first.len();
        looks_random.then(|| Span::new(start, bytes.len()))
    }
}

/// Whether they are about one key, or two.
pub(super) fn are_key_sized(strays: Span) -> bool {
    matches!(strays.len(), 14..=17 | 32)
}

pub(super) fn blank(bytes: &mut [u8], strays: Span) {
    bytes.iter_mut().skip(strays.start).for_each(|byte| *byte = 0xFF);
}
