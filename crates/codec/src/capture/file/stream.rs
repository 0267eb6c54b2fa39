//! One direction of a TCP connection: its segments put in order, each byte once, and joined into frames.

use crate::capture::{packet::Segment, shape};
use std::collections::BTreeMap;

/// So many segments may overtake one before it counts as lost.
const MOST_EARLY: usize = 64;

/// Seconds since 1970, and microseconds.
pub(super) type Time = (u32, u32);

/// Whole frames, or bytes that will not become one.
#[derive(Default)]
pub(super) struct Piece {
    pub bytes: Vec<u8>,
    pub time: Option<Time>,
    /// The capture lacks the bytes after these.
    pub is_cut: bool,
}

#[derive(Default)]
pub(super) struct Stream {
    /// The sequence number of the next byte, once one is known.
    next: Option<u32>,
    /// How many bytes came before it. Unlike sequence numbers, this does not wrap.
    offset: u64,
    /// What the other side has acknowledged, as an offset.
    acknowledged: u64,
    /// Segments that came before their turn, with the number of bytes that each lacks.
    early: BTreeMap<u64, (Piece, usize)>,
    /// The start of a frame.
    pending: Piece,
    pub gaps: usize,
    /// The bytes in the capture, and those of them in frames.
    pub seen: usize,
    pub framed: usize,
}

impl Stream {
    fn offset_of(&self, sequence: u32) -> Option<u64> {
        self.offset.checked_add_signed(sequence.wrapping_sub(self.next?).cast_signed().into())
    }

    pub fn acknowledge(&mut self, sequence: u32, out: &mut Vec<Piece>) {
        self.acknowledged = self.acknowledged.max(self.offset_of(sequence).unwrap_or_default());
        self.deliver(false, out);
        // The other side has more of this frame than the capture. A FIN counts as one byte.
        if self.acknowledged > self.offset + 1 {
            self.flush(true, out);
        }
    }

    pub fn add(&mut self, segment: &Segment, time: Option<Time>, out: &mut Vec<Piece>) {
        let sequence = segment.sequence.wrapping_add(segment.is_syn.into());
        if self.next.is_none() && (segment.is_syn || !segment.payload.is_empty()) {
            // A keep-alive repeats one byte of nothing.
            self.next = Some(sequence.wrapping_add((segment.payload == [0]).into()));
        }
        let Some(offset) = self.offset_of(sequence).filter(|_| !segment.payload.is_empty()) else { return };
        let known = self.early.get(&offset).map_or(0, |(piece, _)| piece.bytes.len());
        if segment.payload.len() > known {
            self.early.insert(
                offset,
                (Piece { bytes: segment.payload.into(), time, is_cut: false }, segment.missing),
            );
        }
        self.deliver(false, out);
    }

    /// The other side speaks: on a serial line behind a gateway, no more of this frame will come.
    pub fn interrupt(&mut self, out: &mut Vec<Piece>) {
        let may_be_modbus_tcp = self.pending.bytes.iter().skip(2).take(3).all(|&byte| byte == 0);
        if !may_be_modbus_tcp {
            self.flush(false, out);
        }
    }

    pub fn close(&mut self, out: &mut Vec<Piece>) {
        self.deliver(true, out);
        self.flush(false, out);
    }

    fn deliver(&mut self, is_last: bool, out: &mut Vec<Piece>) {
        while let Some((&start, _)) = self.early.first_key_value() {
            if start > self.offset {
                // Bytes that the other side has are not sent again: the capture missed them.
                if !is_last && self.acknowledged < start && self.early.len() <= MOST_EARLY {
                    return;
                }
                self.skip(start - self.offset, out);
            }
            let Some((_, (piece, missing))) = self.early.pop_first() else { return };
            let repeated = usize::try_from(self.offset - start).unwrap_or(usize::MAX);
            if let Some(new) = piece.bytes.get(repeated..).filter(|new| !new.is_empty()) {
                self.advance(new.len() as u64);
                self.join(new, piece.time, out);
                if missing > 0 {
                    self.skip(missing as u64, out);
                }
            }
        }
    }

    fn advance(&mut self, length: u64) {
        self.offset += length;
        self.next = self.next.map(|next| next.wrapping_add(length as u32));
    }

    fn skip(&mut self, length: u64, out: &mut Vec<Piece>) {
        self.gaps += 1;
        self.flush(true, out);
        self.advance(length);
    }

    fn join(&mut self, bytes: &[u8], time: Option<Time>, out: &mut Vec<Piece>) {
        if shape::is_frame(bytes)
            && bytes.len() > 1
            && !shape::is_frame(&[&self.pending.bytes, bytes].concat())
        {
            self.flush(false, out);
        }
        self.pending.bytes.extend(bytes);
        self.pending.time = time;
        let framed = shape::framed_length(&self.pending.bytes);
        (self.seen, self.framed) = (self.seen + bytes.len(), self.framed + framed);
        let rest = self.pending.bytes.split_off(framed);
        self.flush(false, out);
        self.pending = Piece { bytes: rest, time, is_cut: false };
        if !shape::is_unfinished(&self.pending.bytes) {
            self.flush(false, out);
        }
    }

    fn flush(&mut self, is_cut: bool, out: &mut Vec<Piece>) {
        if !self.pending.bytes.is_empty() {
            out.push(Piece { is_cut, ..std::mem::take(&mut self.pending) });
        }
    }
}
