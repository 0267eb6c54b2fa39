//! Joins chunks of bytes that went the same way, and splits them into frames by length and checksum.

use super::{Entry, Mark, damage};
use crate::{
    Key, Protocol, Span, hex,
    mbus::{self, ACK},
    modbus, wmbus,
};
use std::collections::VecDeque;

/// Enough for the longest frame, the longest wake-up run and the frame after either.
const LOOKAHEAD: usize = 2048;
const SEARCH: usize = 640;
const SHORTEST_RUN: usize = 8;

/// The bytes of one line, or of a part of one.
#[derive(Clone, Debug, Default)]
pub(super) struct Chunk {
    pub bytes: Vec<u8>,
    pub mark: Option<Mark>,
    pub time: Option<String>,
    pub cut: bool,
    /// One word of sixteen bytes, which is a key unless a frame takes it.
    pub is_key_sized: bool,
}

/// Where a chunk began. Offsets count from the start of the capture.
struct Start {
    offset: usize,
    mark: Option<Mark>,
    time: Option<String>,
    is_key_sized: bool,
}

/// The bytes from the present position to the next change of direction, with their line breaks.
pub(super) struct Window<'a> {
    pub bytes: &'a [u8],
    position: usize,
    starts: &'a VecDeque<Start>,
    is_closed: bool,
}

impl Window<'_> {
    pub fn is_break(&self, at: usize) -> bool {
        at == self.bytes.len() && self.is_closed
            || at <= self.bytes.len()
                && self.starts.binary_search_by_key(&(self.position + at), |start| start.offset).is_ok()
    }

    /// The line breaks after the start and before `limit`.
    pub fn breaks_within(&self, limit: usize) -> impl Iterator<Item = usize> + Clone {
        let offsets = self.starts.iter().filter_map(|start| start.offset.checked_sub(self.position));
        offsets.skip_while(|&at| at == 0).take_while(move |&at| at < limit)
    }

    /// Whether a word of sixteen bytes begins here, after words of other lengths.
    fn may_begin_key(&self, at: usize) -> bool {
        let is_key_sized = |index: usize| self.starts.get(index).is_some_and(|start| start.is_key_sized);
        let index = self.starts.binary_search_by_key(&(self.position + at), |start| start.offset);
        index.is_ok_and(|index| is_key_sized(index) && !is_key_sized(index.wrapping_sub(1)))
    }

    fn from(&self, at: usize) -> Self {
        Self { bytes: self.bytes.get(at..).unwrap_or_default(), position: self.position + at, ..*self }
    }
}

/// The frame at the start of `bytes` whose length and checksum hold.
pub(super) fn checked_frame(
    bytes: &[u8],
    only: Option<Protocol>,
    is_break: &dyn Fn(usize) -> bool,
) -> Option<(Protocol, usize)> {
    let order =
        [Protocol::Mbus, Protocol::ModbusAscii, Protocol::Wmbus, Protocol::ModbusRtu, Protocol::ModbusTcp];
    order.into_iter().filter(|&protocol| only.is_none_or(|only| only == protocol)).find_map(|protocol| {
        let length = match protocol.framing() {
            Some(framing) => modbus::checked_length(framing, bytes, is_break),
            None if protocol == Protocol::Mbus => mbus::frame_length(bytes),
            None => wmbus::checked_length(bytes),
        };
        Some((protocol, length?))
    })
}

#[derive(Default)]
pub(super) struct Splitter {
    only: Option<Protocol>,
    buffer: Vec<u8>,
    /// The offset of the buffer's first byte.
    base: usize,
    position: usize,
    starts: VecDeque<Start>,
    /// Offsets that no frame reaches across, and whether a tool cut the bytes off there.
    walls: VecDeque<(usize, bool)>,
    mark: Option<Mark>,
    /// No frame that checks begins between the position and this offset.
    searched_to: usize,
    pub keys: Vec<Key>,
    /// Bytes in frames whose checksum holds.
    checked_bytes: usize,
    /// Bytes in radio frames with no CRC, where only the length and the header fit.
    fitting_bytes: usize,
}

impl Splitter {
    pub fn new(only: Option<Protocol>) -> Self {
        Self { only, ..Self::default() }
    }

    pub fn total_bytes(&self) -> usize {
        self.base + self.buffer.len()
    }

    /// The bytes in frames, if they are more than `length` bytes of noise give by chance.
    pub fn evidence(&self, length: usize) -> Option<usize> {
        let framed = self.checked_bytes + self.fitting_bytes;
        (framed > 0 && (self.checked_bytes * 50 >= length || framed * 3 >= length)).then_some(framed)
    }

    pub fn push(&mut self, chunk: Chunk) {
        if chunk.bytes.is_empty() {
            return;
        }
        if chunk.mark.is_some() && std::mem::replace(&mut self.mark, chunk.mark) != chunk.mark {
            self.close();
        }
        let Chunk { mark, time, is_key_sized, .. } = chunk;
        self.starts.push_back(Start { offset: self.total_bytes(), mark, time, is_key_sized });
        self.buffer.extend(chunk.bytes);
        if chunk.cut {
            self.walls.push_back((self.total_bytes(), true));
        }
    }

    /// Starts a chunk whose bytes come through [`Self::extend`].
    pub fn open(&mut self, heading: Option<(Mark, Option<String>)>) {
        let (mark, time) = heading.unzip();
        self.starts.push_back(Start {
            offset: self.total_bytes(),
            mark,
            time: time.flatten(),
            is_key_sized: false,
        });
    }

    /// Adds to the last chunk, with no line break.
    pub fn extend(&mut self, bytes: &[u8]) {
        self.buffer.extend(bytes);
    }

    /// Ends the present run of bytes.
    pub fn close(&mut self) {
        let end = self.total_bytes();
        if end > self.position && self.walls.back().is_none_or(|&(last, _)| last < end) {
            self.walls.push_back((end, false));
        }
    }

    /// The entries whose ends are certain, up to about `most_bytes` of them.
    pub fn take_entries(&mut self, most_bytes: usize) -> Vec<Entry> {
        let (mut entries, from) = (Vec::new(), self.position);
        while self.position - from < most_bytes && self.next_entry(&mut entries) {}
        if self.position - self.base > self.buffer.len() / 2 {
            self.buffer.drain(..self.position - self.base);
            self.base = self.position;
        }
        entries
    }

    pub fn is_drained(&self) -> bool {
        self.position == self.total_bytes()
    }

    /// Whether enough bytes wait that no more are needed to go on.
    pub fn is_backed_up(&self) -> bool {
        self.total_bytes() - self.position > 4 * LOOKAHEAD
    }

    fn next_entry(&mut self, entries: &mut Vec<Entry>) -> bool {
        while self.walls.front().is_some_and(|&(wall, _)| wall <= self.position) {
            self.walls.pop_front();
        }
        while self.starts.get(1).is_some_and(|next| next.offset <= self.position) {
            self.starts.pop_front();
        }
        let wall = self.walls.front().copied().filter(|&(wall, _)| wall <= self.position + LOOKAHEAD);
        let end = wall.map_or(self.position + LOOKAHEAD, |(wall, _)| wall);
        let Some(bytes) = self.buffer.get(self.position - self.base..end - self.base) else { return false };
        let window =
            Window { bytes, position: self.position, starts: &self.starts, is_closed: wall.is_some() };
        let start = self.starts.front();

        let (mut protocol, mut length) = match self.sure_piece(&window) {
            Some((protocol, length)) => {
                match protocol {
                    Protocol::Wmbus if wmbus::checked_length(bytes).is_none() => self.fitting_bytes += length,
                    Protocol::Unknown => {}
                    _ => self.checked_bytes += if length == 1 { 0 } else { length },
                }
                (protocol, length)
            }
            None => {
                let limit = self.next_sure_frame(&window);
                self.searched_to = self.position + limit;
                damage::piece(&window, limit, self.only)
            }
        };
        let is_whole_line = start.is_some_and(|start| start.offset == self.position && start.is_key_sized);
        let is_key = is_whole_line
            && self.searched_to >= self.position + 16
            && is_random(Span::new(0, 16).of(bytes), protocol);
        if is_key {
            (protocol, length) = (Protocol::Unknown, 16);
        }
        let bytes = Span::new(0, length.max(1)).of(bytes).to_vec();
        self.position += bytes.len();
        if is_key {
            self.keys.extend(Key::parse(&hex::compact(&bytes)));
        } else {
            let (mark, time) = start.map_or((None, None), |start| (start.mark, start.time.clone()));
            let cut = wall == Some((self.position, true));
            entries.push(Entry { mark, time, cut, ..Entry::new(bytes, protocol) });
        }
        true
    }

    fn checked(&self, window: &Window) -> Option<(Protocol, usize)> {
        let frame = checked_frame(window.bytes, self.only, &|at| window.is_break(at));
        let allows_radio = self.only.is_none_or(|only| only == Protocol::Wmbus);
        match frame {
            // A receiver's signal strength may follow on the same line.
            Some((Protocol::Wmbus, length)) => {
                let end = (length..=length + 3).find(|&end| window.is_break(end));
                Some((
                    Protocol::Wmbus,
                    end.filter(|&end| {
                        end == length || checked_frame(window.from(length).bytes, None, &|_| false).is_none()
                    })
                    .unwrap_or(length),
                ))
            }
            // An exception code and five bytes of chance are too little to outweigh a whole radio frame.
            None | Some((Protocol::ModbusRtu | Protocol::ModbusTcp, ..=5)) if allows_radio => {
                let length =
                    damage::unchecked_radio(window).filter(|&length| !self.hides_a_frame(window, length));
                length.map(|length| (Protocol::Wmbus, length)).or(frame)
            }
            frame => frame,
        }
    }

    /// Whether a frame that checks takes up whole lines that begin within the first `length` bytes.
    fn hides_a_frame(&self, window: &Window, length: usize) -> bool {
        window.breaks_within(length).map(|at| window.from(at)).any(|rest| {
            checked_frame(rest.bytes, self.only, &|at| rest.is_break(at))
                .is_some_and(|(_, end)| end > 1 && rest.is_break(end))
        })
    }

    fn sure_piece(&self, window: &Window) -> Option<(Protocol, usize)> {
        let (&first, _) = window.bytes.split_first()?;
        if let Some(frame) = self.checked(window) {
            return Some(frame);
        }
        let next = window.from(1);
        let is_alone = || {
            window.is_break(1)
                || next.bytes.first() == Some(&ACK)
                || mbus::link::Opening::of(next.bytes).is_some()
        };
        if first == ACK && self.only.is_none_or(|only| only == Protocol::Mbus) && is_alone() {
            return Some((Protocol::Mbus, 1));
        }
        let run = window.bytes.iter().take_while(|&&byte| byte == first).count();
        // The last bytes of a run of zeros may be the first of a frame.
        let run = (run.saturating_sub(5).max(1)..run)
            .find(|&at| self.checked(&window.from(at)).is_some())
            .unwrap_or(run);
        (matches!(first, 0x00 | 0x55) && run >= SHORTEST_RUN).then_some((Protocol::Unknown, run))
    }

    /// How far the bytes that do not check reach.
    fn next_sure_frame(&self, window: &Window) -> usize {
        // Inside a damaged M-Bus frame, a tunnelled frame or a chance match is no frame of its own.
        let inside = match *window.bytes {
            [0x68, length, again, 0x68, ..] if length == again => usize::from(length) + 6,
            _ => 0,
        };
        let is_intact_outside = inside > 0 && window.bytes.get(inside - 1) == Some(&mbus::link::STOP);
        let starts_frame = |&at: &usize| {
            let (rest, is_break) = (window.from(at), window.is_break(at));
            let is_ack_line = is_break
                && rest.bytes.first() == Some(&ACK)
                && rest.is_break(1)
                && !(is_intact_outside && at < inside);
            is_ack_line
                || is_break && window.may_begin_key(at) && !(is_intact_outside && at < inside)
                || match checked_frame(rest.bytes, self.only, &|_| false) {
                    Some((Protocol::Mbus, _)) => true,
                    Some(_) => at >= inside || is_break && !is_intact_outside,
                    None => is_break && self.checked(&rest).is_some(),
                }
        };
        let end = window.bytes.len().min(SEARCH);
        let known = self.searched_to.saturating_sub(self.position).max(1);
        (known..end).find(starts_frame).unwrap_or(end)
    }
}

/// Whether sixteen bytes that start no sure frame may be a key rather than the start of a damaged one.
fn is_random(bytes: &[u8], guessed: Protocol) -> bool {
    let is_rtu_sized = modbus::resembles_rtu(bytes, bytes.len()) == Some(bytes.len());
    let has_zeros = guessed != Protocol::Unknown && bytes.iter().filter(|&&byte| byte == 0).count() >= 3;
    !is_rtu_sized
        && !has_zeros
        && !matches!(
            (guessed, bytes),
            (Protocol::Mbus, [0x68, ..]) | (Protocol::Wmbus, _) | (Protocol::ModbusAscii, _)
        )
}
