//! Builds the frame that goes out.

use super::{
    key_shapes::variety,
    known_keys::KnownKeys,
    parts::{self, Part},
    reframe,
    stand_ins::StandIns,
};
use crate::{Frame, Protocol, Span, frame::Body};

/// In place of bytes that do not go out. As a DIF it is reserved, so they never read as a value.
const BLANK: u8 = 0xFF;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Privacy {
    /// Sends stand-ins for IDs, serial numbers and customer fields, and blanks what is not understood.
    pub hide_identity: bool,
    /// Sends the plain content of frames that a key has opened.
    pub decrypted: bool,
}

impl Privacy {
    /// In plain, a frame would no longer show that its key may be wrong.
    pub(super) fn for_frame(self, frame: &Frame) -> Self {
        Self { decrypted: self.decrypted && !frame.is_unproven(), ..self }
    }
}

/// A frame's message, from `parts` alone.
pub(super) fn from_parts(message: &[u8], parts: &[Part], stand_ins: &mut StandIns) -> Vec<u8> {
    let mut built = vec![BLANK; message.len()];
    let mut is_neutral = vec![false; message.len()];
    for part in parts {
        let (span, bytes) = match part {
            Part::Measurement(span) | Part::Neutral(span) => (*span, span.of(message).to_vec()),
            Part::Name { span, value, spelling } => (*span, stand_ins.spelled(value, *spelling, span.len())),
            Part::Mask { span, id, order } => (*span, order.arrange(&stand_ins.for_mask(*id).to_be_bytes())),
        };
        overwrite(&mut built, span.start, &bytes);
        overwrite(&mut is_neutral, span.start, &vec![matches!(part, Part::Neutral(_)); bytes.len()]);
    }
    // Where a name has been read as something else, it is still known by its spelling.
    let mut start = 0;
    for run in is_neutral.chunk_by(|a, b| a == b) {
        let end = start + run.len();
        for at in (start..end).filter(|_| run.first() == Some(&true)) {
            if let Some(stand_in) = stand_ins.at_start_of(Span::new(at, end).of(message)) {
                overwrite(&mut built, at, &stand_in);
            }
        }
        start = end;
    }
    built
}

fn overwrite<T: Copy>(all: &mut [T], at: usize, with: &[T]) {
    all.iter_mut().skip(at).zip(with).for_each(|(old, new)| *old = *new);
}

fn blank_keys(frame: &Frame, message: &mut [u8], keys: &KnownKeys) {
    for span in parts::keys(frame) {
        overwrite(message, span.start, &vec![0; span.len()]);
    }
    let is_bare_key = frame.protocol() == Protocol::Unknown && message.len() == 16 && variety(message) >= 10;
    if is_bare_key {
        message.fill(BLANK);
    }
    keys.blank(message, !frame.is_valid() || !frame.has_checksum(), BLANK);
}

/// The data that the fragments of `joined` are to carry, if its message is to be `message`. None where they keep
/// their own.
pub(super) fn joined_data(
    joined: &Frame,
    mut message: Vec<u8>,
    keys: &KnownKeys,
    privacy: Privacy,
) -> Option<Vec<u8>> {
    let application = joined.application()?;
    // A compact frame has grown by its DIFs and VIFs, and fits its fragments no longer.
    if !matches!(&joined.body, Body::Radio(radio) if radio.whole().message.len() == message.len()) {
        return None;
    }
    blank_keys(joined, &mut message, keys);
    if let Some(cipher) = application.cipher
        && !privacy.decrypted
    {
        if message == parts::message(joined) {
            return None;
        }
        message.get_mut(cipher.start..)?.fill(BLANK);
    }
    message.get(application.afl?.span.end..).map(Into::into)
}

/// The bytes to send for `frame`, whose message is to be `message`, but for any key in that. With
/// `is_expanded`, a compact frame goes as the full frame that it stands for.
pub(super) fn frame_bytes(
    frame: &Frame,
    mut message: Vec<u8>,
    keys: &KnownKeys,
    privacy: Privacy,
    is_expanded: bool,
) -> Vec<u8> {
    if let Some(push) = frame.push() {
        let mut bytes = push.rewritten(frame.bytes(), privacy.hide_identity, privacy.decrypted);
        keys.blank(&mut bytes, !frame.is_valid(), BLANK);
        return bytes;
    }
    blank_keys(frame, &mut message, keys);
    let cipher = frame.application().and_then(|application| application.cipher);
    let is_opened = cipher.is_some() && privacy.decrypted;
    let is_changed = is_expanded || message != parts::message(frame);
    // What a damaged frame holds beyond its message is not understood either.
    let mut bytes = if is_changed || is_opened || privacy.hide_identity && !frame.is_valid() {
        // A cipher text cannot be changed without its key, so it stays out whole.
        let withheld = cipher.filter(|_| !is_opened).map(|cipher| cipher.start);
        reframe::frame_around(frame, message, withheld, BLANK).unwrap_or(vec![BLANK; frame.bytes().len()])
    } else {
        frame.bytes().to_vec()
    };
    if !frame.is_valid() {
        keys.blank(&mut bytes, true, BLANK);
    }
    bytes
}
