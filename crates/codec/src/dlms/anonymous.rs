//! A push as it may be shared. Each frame keeps its length, so the segments still join.

use super::{
    cipher::{AUTHENTICATED, ENCRYPTED},
    hdlc,
    message::Message,
    part::Carrier,
    push::Push,
    segment,
};
use crate::{Span, hex, mbus::link::checksum};

fn write(bytes: &mut [u8], span: Span, with: impl IntoIterator<Item = u8>) {
    bytes.iter_mut().take(span.end).skip(span.start).zip(with).for_each(|(byte, new)| *byte = new);
}

fn blank(bytes: &mut [u8], span: Span) {
    write(bytes, span, std::iter::repeat(0));
}

fn withhold(bytes: &mut [u8], span: Span) {
    write(bytes, span, std::iter::repeat(0xFF));
}

impl Message {
    /// Where the system title has more than the maker's letters.
    fn serial(&self) -> Span {
        self.envelope
            .map(|envelope| Span::new(envelope.title_span.start + 3, envelope.title_span.end))
            .unwrap_or_default()
    }

    fn without_identity(&self, bytes: &mut [u8], is_plain: bool) {
        blank(bytes, self.serial());
        match &self.values {
            Some((_, contents)) if is_plain => {
                for register in contents.registers.iter().filter(|register| register.identifies()) {
                    let filler = if register.value.number().is_some() { 0 } else { b'9' };
                    write(bytes, register.item.content, std::iter::repeat(filler));
                }
            }
            // What is encrypted or not understood may hold the meter number anywhere.
            _ => withhold(bytes, self.envelope.map_or(self.span, |envelope| envelope.content)),
        }
    }
}

impl Push {
    /// The system title and the serial numbers, as people would write them.
    pub fn identifiers(&self) -> Vec<String> {
        let title = self.message.as_ref().and_then(|message| message.envelope).map(|envelope| envelope.title);
        let registers = self.contents().into_iter().flat_map(|contents| &contents.registers);
        let serials =
            registers.filter(|register| register.identifies()).filter_map(|register| register.value.exact());
        let titles = title.into_iter().flat_map(|title| [hex::compact(&title), hex::spaced(&title)]);
        titles.chain(serials).filter(|text| text.len() >= 5).collect()
    }

    /// The frame `bytes` with no system title or serial number, or with its plain content, or both.
    /// A checksum that was wrong stays wrong by as much.
    pub fn rewritten(&self, bytes: &[u8], hide_identity: bool, decrypted: bool) -> Vec<u8> {
        let mut frame = bytes.to_vec();
        match &self.message {
            Some(message) => {
                let is_opened = decrypted && message.was_decrypted();
                let mut whole = message.bytes.clone();
                match message.envelope {
                    Some(envelope) if is_opened => {
                        let security = envelope.security & !(ENCRYPTED | AUTHENTICATED);
                        write(&mut whole, Span::at(envelope.security_at, 1), [security]);
                        blank(&mut whole, envelope.tag);
                    }
                    _ => write(&mut whole, self.share, self.part.data.of(bytes).iter().copied()),
                }
                if hide_identity {
                    let is_plain =
                        is_opened || message.envelope.is_none_or(|envelope| !envelope.is_encrypted());
                    message.without_identity(&mut whole, is_plain);
                }
                write(&mut frame, self.part.data, self.share.of(&whole).iter().copied());
            }
            None if hide_identity => withhold(&mut frame, self.part.data),
            None => {}
        }
        self.mend_check(&mut frame, bytes);
        frame
    }

    fn mend_check(&self, frame: &mut [u8], original: &[u8]) {
        match self.part.carrier {
            Carrier::Segment { end, .. } => {
                let body = Span::new(segment::BODY, end);
                let change = checksum(body.of(frame)).wrapping_sub(checksum(body.of(original)));
                frame.get_mut(end).into_iter().for_each(|sum| *sum = sum.wrapping_add(change));
            }
            Carrier::Hdlc(layout) => {
                let covered = Span::new(layout.format.start, layout.frame_check.start);
                let change =
                    hdlc::check(covered.of(frame)).into_iter().zip(hdlc::check(covered.of(original)));
                let sent = layout.frame_check.of(original).iter();
                write(frame, layout.frame_check, sent.zip(change).map(|(sent, (new, old))| sent ^ new ^ old));
            }
        }
    }
}
