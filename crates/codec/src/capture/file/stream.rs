//! One direction of a TCP connection: its segments put in order, each byte once, and joined into frames.
//!
//! All segments of the file are added before the first is delivered. So a late one is never taken for a lost one.

use crate::capture::{packet::Segment, shape};
use std::collections::BTreeMap;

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

/// A segment's payload.
struct Payload {
    bytes: Vec<u8>,
    time: Option<Time>,
    /// The bytes at its end that were not captured.
    missing: usize,
    /// How much of the other direction its sender had.
    acknowledged: Option<u32>,
}

impl Payload {
    fn end(&self, start: i64) -> i64 {
        start + self.bytes.len() as i64
    }
}

#[derive(Default)]
pub(super) struct Stream {
    /// The first sequence number seen. Offsets count from it, in both directions, and do not wrap.
    origin: Option<u32>,
    /// The offset of the next byte to deliver.
    next: Option<i64>,
    /// What waits to be delivered, by its offset and the number of its packet.
    waiting: BTreeMap<(i64, usize), Payload>,
    /// The lowest and the highest offset that the other side has acknowledged.
    acknowledged: Option<(i64, i64)>,
    /// The start of a frame.
    pending: Piece,
    pub gaps: usize,
    /// The bytes in the capture, and those of them in frames.
    pub seen: usize,
    pub framed: usize,
}

impl Stream {
    fn offset_of(&self, sequence: u32) -> i64 {
        sequence.wrapping_sub(self.origin.unwrap_or(sequence)).cast_signed().into()
    }

    /// `packet` is the segment's number in the file.
    pub fn add(&mut self, segment: &Segment, packet: usize, time: Option<Time>) {
        if !segment.is_syn && segment.payload.is_empty() {
            return;
        }
        self.origin.get_or_insert(segment.sequence);
        let offset = self.offset_of(segment.sequence.wrapping_add(segment.is_syn.into()));
        // A keep-alive repeats one byte of nothing.
        let start = offset + i64::from(segment.payload == [0]);
        self.next = Some(self.next.map_or(start, |lowest| lowest.min(start)));
        if !segment.payload.is_empty() {
            let payload = Payload {
                bytes: segment.payload.into(),
                time,
                missing: segment.missing,
                acknowledged: segment.acknowledged,
            };
            self.waiting.insert((offset, packet), payload);
        }
    }

    /// The other side has all bytes before `sequence`.
    pub fn acknowledge(&mut self, sequence: u32) {
        self.origin.get_or_insert(sequence);
        let offset = self.offset_of(sequence);
        let (lowest, highest) = self.acknowledged.unwrap_or((offset, offset));
        self.acknowledged = Some((lowest.min(offset), highest.max(offset)));
    }

    /// Whether the next payload has come once the file has reached `packet`.
    pub fn is_due(&self, packet: usize) -> bool {
        self.waiting.keys().next().is_some_and(|&(_, arrival)| arrival <= packet)
    }

    /// Whether the next payload acknowledges one that `other` has yet to deliver.
    pub fn answers(&self, other: &Self) -> bool {
        let Some(sequence) = self.waiting.values().next().and_then(|payload| payload.acknowledged) else {
            return false;
        };
        let offset = other.offset_of(sequence);
        let last = other.waiting.range(..(offset, 0)).next_back();
        last.is_some_and(|(&(start, _), payload)| payload.end(start) == offset)
    }

    /// Delivers the next payload, and gives its length.
    pub fn deliver(&mut self, out: &mut Vec<Piece>) -> usize {
        let Some(((start, _), payload)) = self.waiting.pop_first() else { return 0 };
        let next = self.next.unwrap_or(start);
        if start > next {
            self.skip_to(start, out);
        }
        let repeated = usize::try_from(next - start).unwrap_or(0);
        if let Some(new) = payload.bytes.get(repeated..).filter(|new| !new.is_empty()) {
            self.join(new, payload.time, out);
            self.next = Some(payload.end(start));
        }
        self.drop_repeats();
        if payload.missing > 0 && self.is_at_gap() {
            self.skip_to(payload.end(start) + payload.missing as i64, out);
        }
        payload.bytes.len()
    }

    /// The other side speaks: on a serial line behind a gateway, no more of this frame will come.
    pub fn interrupt(&mut self, out: &mut Vec<Piece>) {
        let may_be_modbus_tcp = self.pending.bytes.iter().skip(2).take(3).all(|&byte| byte == 0);
        let is_cut = self.lacks_acknowledged_bytes();
        if is_cut || !may_be_modbus_tcp {
            self.flush(is_cut, out);
        }
    }

    pub fn close(&mut self, out: &mut Vec<Piece>) {
        let is_cut = self.lacks_acknowledged_bytes();
        self.gaps += usize::from(is_cut);
        self.flush(is_cut, out);
    }

    /// Whether the file lacks the next byte.
    fn is_at_gap(&self) -> bool {
        self.waiting.keys().next().is_none_or(|&(start, _)| Some(start) > self.next)
    }

    fn lacks_acknowledged_bytes(&self) -> bool {
        let Some((lowest, highest)) = self.acknowledged else { return false };
        // A FIN counts as one byte.
        self.is_at_gap() && highest > self.next.unwrap_or(lowest).max(lowest) + 1
    }

    fn drop_repeats(&mut self) {
        while let Some(first) = self.waiting.first_entry()
            && Some(first.get().end(first.key().0)) <= self.next
        {
            first.remove();
        }
    }

    fn skip_to(&mut self, offset: i64, out: &mut Vec<Piece>) {
        self.gaps += 1;
        self.flush(true, out);
        self.next = Some(offset);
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
