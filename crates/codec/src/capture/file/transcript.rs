//! Writes the meter traffic of a packet capture as a log, which the layout `packets` reads.

use super::stream::{Piece, Stream, Time};
use crate::{
    DateTime,
    capture::{
        entry::Mark,
        limits::MOST_BYTES,
        packet::{self, Link, Segment},
    },
    hex,
    words::count,
};
use std::{
    collections::{BTreeMap, VecDeque},
    net::SocketAddr,
};

const MODBUS_PORT: u16 = 502;
const BYTES_A_LINE: usize = 2048;

/// Whether `text` was written here. Its lines are then in order, even where their times are not.
pub(in crate::capture) fn is_transcript(text: &str) -> bool {
    text.starts_with("# TCP")
}

struct Connection {
    client: SocketAddr,
    server: SocketAddr,
    /// The sequence number of the client's SYN.
    opening: Option<u32>,
    sent: Stream,
    received: Stream,
    /// Given with its first line.
    number: Option<usize>,
}

impl Connection {
    fn new(segment: &Segment) -> Self {
        let rank = |end: SocketAddr| if end.port() == MODBUS_PORT { 0 } else { end.port() };
        let is_from_client = if segment.is_syn {
            segment.acknowledged.is_none()
        } else {
            rank(segment.from) > rank(segment.to)
        };
        let (client, server) =
            if is_from_client { (segment.from, segment.to) } else { (segment.to, segment.from) };
        let opening = (segment.is_syn && is_from_client).then_some(segment.sequence);
        Self { client, server, opening, sent: Stream::default(), received: Stream::default(), number: None }
    }

    fn seen(&self) -> usize {
        self.sent.seen + self.received.seen
    }

    fn add(&mut self, segment: &Segment, packet: usize, time: Option<Time>) {
        let (own, other) = if segment.from == self.client {
            (&mut self.sent, &mut self.received)
        } else {
            (&mut self.received, &mut self.sent)
        };
        own.add(segment, packet, time);
        if let Some(sequence) = segment.acknowledged {
            other.acknowledge(sequence);
        }
    }

    /// Which way the next payload goes, once the file has reached `packet`. A reply waits for its request,
    /// wherever the file has that.
    fn next_due(&self, packet: usize) -> Option<Mark> {
        if self.sent.is_due(packet) {
            return Some(if self.sent.answers(&self.received) { Mark::Received } else { Mark::Sent });
        }
        if self.received.is_due(packet) {
            return Some(if self.received.answers(&self.sent) { Mark::Sent } else { Mark::Received });
        }
        None
    }

    /// Delivers the next payload that goes the way of `mark`, and gives its length.
    fn deliver(&mut self, mark: Mark, mut keep: impl FnMut(Mark, Piece)) -> usize {
        let (own, other, other_mark) = match mark {
            Mark::Sent => (&mut self.sent, &mut self.received, Mark::Received),
            Mark::Received => (&mut self.received, &mut self.sent, Mark::Sent),
        };
        let mut pieces = Vec::new();
        other.interrupt(&mut pieces);
        pieces.drain(..).for_each(|piece| keep(other_mark, piece));
        let length = own.deliver(&mut pieces);
        pieces.into_iter().for_each(|piece| keep(mark, piece));
        length
    }

    /// Gateways use any port, so the content decides.
    fn has_meter_traffic(&self) -> bool {
        let framed = self.sent.framed + self.received.framed;
        self.server.port() == MODBUS_PORT || framed > 1 && framed >= self.seen() / 20
    }
}

#[derive(Default)]
pub(super) struct Transcript {
    connections: Vec<Connection>,
    /// The latest connection between two ends, the lower end first.
    latest: BTreeMap<(SocketAddr, SocketAddr), usize>,
    /// The number and the connection of each packet with a payload, which waits in its stream.
    arrivals: VecDeque<(usize, usize)>,
    pieces: VecDeque<(usize, Mark, Piece)>,
    packets: usize,
    unknown_link: Option<i32>,
    pub is_file_cut: bool,
    text: String,
    numbered: usize,
    /// The last second that was written, which is slow to work out.
    clock: Option<(u32, DateTime)>,
}

impl Transcript {
    pub fn add(&mut self, link_type: i32, packet: &[u8], time: Option<Time>) {
        self.packets += 1;
        let Some(link) = Link::of(link_type) else { return self.unknown_link = Some(link_type) };
        let Some(segment) = packet::segment(link, packet) else { return };
        let index = self.connection_of(&segment);
        let Some(connection) = self.connections.get_mut(index) else { return };
        connection.add(&segment, self.packets, time);
        if !segment.payload.is_empty() {
            self.arrivals.push_back((self.packets, index));
        }
    }

    /// Once all packets are added, joins about `budget` bytes of them into frames. True when none is left.
    pub fn join(&mut self, budget: usize) -> bool {
        let mut joined = 0;
        while joined < budget
            && let Some(&(packet, index)) = self.arrivals.front()
            && let Some(connection) = self.connections.get_mut(index)
        {
            let Some(mark) = connection.next_due(packet) else {
                self.arrivals.pop_front();
                continue;
            };
            joined += connection.deliver(mark, |mark, piece| self.pieces.push_back((index, mark, piece)));
        }
        joined < budget
    }

    fn connection_of(&mut self, segment: &Segment) -> usize {
        let ends = (segment.from.min(segment.to), segment.from.max(segment.to));
        let opens_anew = |index: usize| {
            let opening = self.connections.get(index).and_then(|connection| connection.opening);
            segment.is_syn && segment.acknowledged.is_none() && opening != Some(segment.sequence)
        };
        match self.latest.get(&ends) {
            Some(&index) if !opens_anew(index) => index,
            _ => {
                self.latest.insert(ends, self.connections.len());
                self.connections.push(Connection::new(segment));
                self.connections.len() - 1
            }
        }
    }

    /// Ends every connection, and says what was left out. Fails if nothing is left.
    pub fn close(&mut self) -> Result<(), String> {
        for (index, connection) in self.connections.iter_mut().enumerate() {
            for (mark, stream) in
                [(Mark::Sent, &mut connection.sent), (Mark::Received, &mut connection.received)]
            {
                let mut pieces = Vec::new();
                stream.close(&mut pieces);
                self.pieces.extend(pieces.into_iter().map(|piece| (index, mark, piece)));
            }
        }
        let used = self.connections.iter().filter(|connection| connection.seen() > 0);
        let (kept, others): (Vec<_>, Vec<_>) = used.partition(|connection| connection.has_meter_traffic());
        if kept.is_empty() {
            return Err(self.why_empty());
        }
        let gaps: usize = kept.iter().map(|connection| connection.sent.gaps + connection.received.gaps).sum();
        let notes = [
            (
                self.is_file_cut,
                format!("The file is cut off or damaged after {}.", count(self.packets, "packet")),
            ),
            (
                !others.is_empty(),
                format!("Left out: {} with no M-Bus or Modbus.", count(others.len(), "connection")),
            ),
            (
                gaps > 0,
                format!(
                    "The capture lacks bytes in {}: packets were dropped or shortened while recording. \
                     A frame that is cut or missing there is no fault of a device.",
                    count(gaps, "place")
                ),
            ),
        ];
        self.text.extend(
            notes.into_iter().filter(|(applies, _)| *applies).map(|(_, note)| format!("# TCP: {note}\n")),
        );
        Ok(())
    }

    fn why_empty(&self) -> String {
        let packets = count(self.packets, "packet");
        match self.unknown_link {
            Some(link_type) => format!(
                "This packet capture has link type {link_type}, which is not read. Capture on an Ethernet or loopback interface."
            ),
            None if self.is_file_cut => {
                format!(
                    "This packet capture is cut off or damaged after {packets}, before any M-Bus or Modbus."
                )
            }
            None => format!(
                "This packet capture holds {packets}, but no M-Bus or Modbus over TCP. Check the interface and the capture filter."
            ),
        }
    }

    /// Writes about `budget` bytes more, and gives the text once it is whole.
    pub fn write(&mut self, budget: usize) -> Result<Option<String>, String> {
        let stop = self.text.len().saturating_add(budget);
        while self.text.len() < stop {
            let Some((index, mark, piece)) = self.pieces.pop_front() else {
                return Ok(Some(std::mem::take(&mut self.text)));
            };
            self.write_piece(index, mark, &piece);
            if self.text.len() > MOST_BYTES {
                return Err(
                    "The frames of this packet capture come to more than the limit of 32 MiB of text. \
                            Split it, as with editcap -c, and open one part at a time."
                        .into(),
                );
            }
        }
        Ok(None)
    }

    fn write_piece(&mut self, index: usize, mark: Mark, piece: &Piece) {
        let time = piece.time.map(|time| self.stamp(time)).unwrap_or_default();
        let Some(connection) = self.connections.get_mut(index).filter(|found| found.has_meter_traffic())
        else {
            return;
        };
        if connection.number.is_none() {
            self.numbered += 1;
            self.text +=
                &format!("# TCP#{} from {} to {}\n", self.numbered, connection.client, connection.server);
        }
        let number = *connection.number.get_or_insert(self.numbered);
        let mark = if mark == Mark::Sent { "TX" } else { "RX" };
        let mut lines = piece.bytes.chunks(BYTES_A_LINE).peekable();
        while let Some(bytes) = lines.next() {
            let end = if piece.is_cut && lines.peek().is_none() { " ..." } else { "" };
            self.text += &format!("{time}TCP#{number} {mark} {}{end}\n", hex::compact(bytes));
        }
    }

    fn stamp(&mut self, (seconds, microseconds): Time) -> String {
        let known = self.clock.filter(|&(last, _)| last == seconds);
        let (_, second) =
            *self.clock.insert(known.unwrap_or_else(|| (seconds, DateTime::from_unix(seconds))));
        format!("{second}.{microseconds:06}Z ")
    }
}
