//! Holds the bytes that wait to be cut, and gives each entry once its end is certain.

use super::{
    damage::{self, Context},
    key,
    search::Search,
    window::{Start, Window},
};
use crate::{
    Key, Protocol, Span,
    capture::{
        chunk::Chunk,
        entry::{Entry, Mark},
    },
    hex, wmbus,
};
use std::collections::{HashSet, VecDeque};

/// Enough for the longest frame, the longest wake-up run and the frame after either.
const LOOKAHEAD: usize = 2048;

/// Splits bytes that went one way into frames and noise.
pub fn split_bytes(bytes: &[u8], mark: Option<Mark>) -> Vec<Entry> {
    let mut splitter = Splitter::new(None, false);
    splitter.push(Chunk { mark, ..Chunk::new(bytes.into()) });
    splitter.close();
    splitter.take_entries(usize::MAX)
}

/// How many bytes have turned out to be frames.
#[derive(Clone, Copy, Default)]
pub(in crate::capture) struct Tally {
    /// In frames whose checksum holds.
    pub checked: usize,
    /// In frames with no checksum, where only the length and the header fit.
    pub fitting: usize,
    /// Of both, in Modbus frames.
    pub modbus: usize,
}

impl Tally {
    fn add(&mut self, protocol: Protocol, frame: &[u8]) {
        match protocol {
            _ if frame.len() == 1 => {}
            Protocol::ModbusTcp => self.fitting += frame.len(),
            Protocol::Wmbus if wmbus::checked_length(frame).is_none() => self.fitting += frame.len(),
            _ => self.checked += frame.len(),
        }
        self.modbus += protocol.framing().map_or(0, |_| frame.len());
    }
}

/// What the bytes at the present position are.
enum Piece {
    Sound(Protocol, usize),
    Damaged(Protocol, usize),
    Key,
}

#[derive(Default)]
pub(in crate::capture) struct Splitter {
    context: Context,
    buffer: Vec<u8>,
    /// The offset of the buffer's first byte.
    base: usize,
    position: usize,
    starts: VecDeque<Start>,
    /// Offsets that no frame reaches across, and whether a tool cut the bytes off there.
    walls: VecDeque<(usize, bool)>,
    mark: Option<Mark>,
    connection: Option<u32>,
    /// The last chunk's number of bytes and of words.
    last_form: (usize, usize),
    /// No frame that checks begins between the position and this offset.
    searched_to: usize,
    follows_damage: bool,
    follows_key: bool,
    keys: Vec<Key>,
    known_keys: HashSet<Key>,
    pub tally: Tally,
}

impl Splitter {
    /// With `is_modbus`, bytes that are no frame are never taken for M-Bus records.
    pub fn new(only: Option<Protocol>, is_modbus: bool) -> Self {
        Self { context: Context { only, is_modbus, ..Context::default() }, ..Self::default() }
    }

    pub fn total_bytes(&self) -> usize {
        self.base + self.buffer.len()
    }

    /// The bytes that have not been let go of yet.
    pub fn bytes(&self) -> &[u8] {
        &self.buffer
    }

    pub fn keys(&self) -> &[Key] {
        &self.keys
    }

    pub fn add_key(&mut self, key: Key) {
        if self.known_keys.insert(key.clone()) {
            self.keys.push(key);
        }
    }

    pub fn push(&mut self, mut chunk: Chunk) {
        let bytes = std::mem::take(&mut chunk.bytes);
        if bytes.is_empty() {
            return;
        }
        let turns = chunk.mark.is_some() && std::mem::replace(&mut self.mark, chunk.mark) != chunk.mark;
        let moves = std::mem::replace(&mut self.connection, chunk.connection) != chunk.connection;
        if turns || moves || chunk.whole.is_some() {
            self.close();
        }
        let (is_cut, is_whole) = (chunk.cut, chunk.whole.is_some());
        let form = (bytes.len(), chunk.words);
        let is_like_last = std::mem::replace(&mut self.last_form, form) == form;
        if !chunk.continues || self.starts.is_empty() {
            self.starts.push_back(Start { offset: self.total_bytes(), chunk, is_like_last });
        }
        self.buffer.extend(bytes);
        if is_cut || is_whole {
            self.walls.push_back((self.total_bytes(), is_cut));
        }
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
        let (piece, searched) = self.piece(&window);
        self.searched_to = self.searched_to.max(self.position + searched);
        let line = window.breaks_within(bytes.len()).next().unwrap_or(bytes.len());
        self.context.follows_stray_byte = matches!(piece, Piece::Damaged(Protocol::Unknown, 1))
            && damage::is_shifted_reply(Span::new(0, line).of(bytes));

        self.follows_key = matches!(piece, Piece::Key);
        let (Piece::Sound(protocol, length) | Piece::Damaged(protocol, length)) = piece else {
            let key = Key::parse(&hex::compact(Span::new(0, key::LENGTH).of(bytes)));
            self.position += key::LENGTH;
            key.into_iter().for_each(|key| self.add_key(key));
            return true;
        };
        let mut entry = Entry::new(Span::new(0, length.max(1)).of(bytes).into(), protocol);
        self.position += entry.bytes.len();
        self.follows_damage = matches!(piece, Piece::Damaged(..));
        if !self.follows_damage && protocol != Protocol::Unknown {
            self.tally.add(protocol, &entry.bytes);
        }
        if let Some(Start { chunk, .. }) = self.starts.front() {
            (entry.mark, entry.time) = (chunk.mark, chunk.time.clone());
            (entry.rejected, entry.connection) = (chunk.rejected, chunk.connection);
        }
        entry.cut = wall == Some((self.position, true));
        entries.push(entry);
        true
    }

    /// Also gives how far it is now known that no frame which checks begins.
    fn piece(&self, window: &Window) -> (Piece, usize) {
        let search = Search { only: self.context.only };
        let line = window.line_at(0).map(|line| &line.chunk);
        if let Some(protocol) = line.and_then(|chunk| chunk.whole) {
            return (Piece::Sound(search.only.unwrap_or(protocol), window.bytes.len()), 0);
        }
        let may_be_key = self.follows_damage && line.is_some_and(|chunk| chunk.may_be_key);
        let sure = search.checked(window).or_else(|| search.signal(window).filter(|_| !may_be_key));
        if key::outweighs(window, sure, self.follows_key) {
            return (Piece::Key, 0);
        }
        if let Some((protocol, length)) = sure {
            return (Piece::Sound(protocol, length), 0);
        }
        let limit = search.next_sure_frame(window, self.searched_to.saturating_sub(self.position));
        let (protocol, length) = damage::piece(window, limit, self.context);
        let is_key = limit >= key::LENGTH && key::is_key(window, protocol, self.follows_damage);
        (if is_key { Piece::Key } else { Piece::Damaged(protocol, length) }, limit)
    }
}
