//! The wired link layer: the four frame kinds, whole or damaged.

use super::{
    Header, Identity, Record,
    application::{Application, Content, Setting},
    control,
    records::Style,
};
use crate::{Direction, Problem, Span, words::count};

/// The single character that acknowledges a request.
pub const ACK: u8 = 0xE5;
pub(crate) const SHORT_START: u8 = 0x10;
pub(crate) const LONG_START: u8 = 0x68;
pub(crate) const STOP: u8 = 0x16;

pub(crate) fn checksum(bytes: &[u8]) -> u8 {
    bytes.iter().fold(0, |sum, &byte| sum.wrapping_add(byte))
}

/// The length of the short, control or long frame at the start of `bytes`, if it is whole and checks.
pub fn frame_length(bytes: &[u8]) -> Option<usize> {
    let body = match *bytes {
        [SHORT_START, ..] => Span::at(1, 2),
        [LONG_START, length @ 3..=255, again, LONG_START, ..] if length == again => {
            Span::at(4, length.into())
        }
        _ => return None,
    };
    let &[sum, STOP] = bytes.get(body.end..)?.first_chunk()? else { return None };
    (sum == checksum(body.of(bytes))).then_some(body.end + 2)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Ack,
    Short,
    /// A long frame, or a control frame, which is one with no data.
    Long,
    /// Records with no frame around them.
    Bare,
}

/// How a damaged frame begins: its kind, the bytes before the C field, and the lengths that they state.
#[derive(Clone, Copy)]
pub(crate) struct Opening {
    pub kind: Kind,
    pub lead: usize,
    pub lengths: Option<[u8; 2]>,
}

impl Opening {
    pub fn of(bytes: &[u8]) -> Option<Self> {
        let long = |lead, lengths| Some(Self { kind: Kind::Long, lead, lengths });
        let short = |lead| Some(Self { kind: Kind::Short, lead, lengths: Some([2, 2]) });
        let is_request = |control: u8| matches!(control & !0x20, 0x40 | 0x5A | 0x5B | 0x49);
        let is_long = |control: u8| matches!(control, 0x08 | 0x18 | 0x28 | 0x38 | 0x53 | 0x73);
        match *bytes {
            [LONG_START, a, b, LONG_START, ..] => long(4, Some([a, b])),
            [a, b, LONG_START, control, ..] if (a == b || a == LONG_START) && is_long(control) => {
                long(3, Some([b, b]))
            }
            [_, a, b, LONG_START, control, ..] if a == b && is_long(control) => long(4, Some([a, b])),
            [LONG_START, a, b, control, _, 0x50..=0x7A, ..] if a == b && is_long(control) => {
                long(3, Some([a, b]))
            }
            [LONG_START, a, b, ..] if a == b => long(4, Some([a, b])),
            [LONG_START, a] => long(4, Some([a, a])),
            [LONG_START] => long(4, None),
            [SHORT_START, control, ..] if is_request(control) => short(1),
            [SHORT_START, _, _, _, STOP] => short(1),
            [control, address, sum, STOP, ..]
                if is_request(control) && control.wrapping_add(address) == sum =>
            {
                short(0)
            }
            [_, control, address, sum, STOP, ..]
                if is_request(control) && control.wrapping_add(address) == sum =>
            {
                short(1)
            }
            [control, _, 0x72 | 0x76 | 0x51, _, _, _, ..] if is_long(control) => long(0, None),
            _ => None,
        }
    }
}

/// A wired M-Bus frame. Decoding never fails: see [`Self::problems`].
#[derive(Clone, Debug, PartialEq)]
pub struct Telegram {
    pub(crate) kind: Kind,
    /// From the C field to the last data byte. The checksum and the stop byte follow it.
    pub(crate) body: Span,
    pub(crate) control: Option<u8>,
    pub(crate) address: Option<u8>,
    pub(crate) application: Application,
    pub(crate) link_problems: Vec<Problem>,
}

impl Telegram {
    /// Decodes one frame by the standard alone.
    pub fn decode(bytes: &[u8]) -> Self {
        Self::decode_with(bytes, Setting::default())
    }

    pub(crate) fn decode_with(bytes: &[u8], setting: Setting) -> Self {
        let mut link_problems = Vec::new();
        let (kind, body) = match (bytes, frame_length(bytes)) {
            ([ACK], _) => (Kind::Ack, Span::default()),
            ([SHORT_START, ..], Some(length)) if length == bytes.len() => (Kind::Short, Span::at(1, 2)),
            (_, Some(length)) if length == bytes.len() => (Kind::Long, Span::new(4, length - 2)),
            _ => match Opening::of(bytes) {
                Some(opening) => (opening.kind, locate_damaged(bytes, opening, &mut link_problems)),
                None => return Self::bare(bytes, setting.style),
            },
        };
        let (control, address) = (body.of(bytes).first().copied(), body.of(bytes).get(1).copied());
        let from_master = control.map(control::direction) == Some(Direction::Request);
        let setting = Setting { style: Style { from_master, ..setting.style }, ..setting };
        let application =
            Application::parse(bytes, Span::new(body.end.min(body.start + 2), body.end), setting);
        Self { kind, body, control, address, application, link_problems }
    }

    fn bare(bytes: &[u8], style: Style) -> Self {
        let message = "There is no frame around these bytes. They are read as bare data records, which nothing verifies.";
        Self {
            kind: Kind::Bare,
            body: Span::new(0, bytes.len()),
            control: None,
            address: None,
            application: Application::bare(bytes, style),
            link_problems: vec![Problem::warning("bare-records", message)],
        }
    }

    /// Whether framing, length and checksum hold.
    pub fn is_valid(&self) -> bool {
        self.link_problems.is_empty()
    }

    pub fn problems(&self) -> impl Iterator<Item = &Problem> {
        self.link_problems.iter().chain(&self.application.problems)
    }

    pub fn direction(&self) -> Option<Direction> {
        if self.kind == Kind::Ack { Some(Direction::Response) } else { self.control.map(control::direction) }
    }

    pub fn control(&self) -> Option<u8> {
        self.control
    }

    pub fn address(&self) -> Option<u8> {
        self.address
    }

    pub fn ci(&self) -> Option<u8> {
        self.application.ci.map(|(ci, _)| ci)
    }

    /// Where the bytes after the CI field lie.
    pub fn data(&self) -> Span {
        Span::new(self.body.start + 3, self.body.end)
    }

    pub fn header(&self) -> Option<Header> {
        self.application.header
    }

    /// The meter that the header names.
    pub fn identity(&self) -> Option<Identity> {
        self.application.identity()
    }

    pub fn records(&self) -> &[Record] {
        &self.application.records.list
    }

    /// The record that a person asks for first: the present value of a counter.
    pub fn main_record(&self) -> Option<&Record> {
        super::lead::main_record(&Vec::from_iter(self.records()), self.identity().map(|meter| meter.medium))
    }

    /// Whether the meter has another telegram (DIF 1F).
    pub fn more_follows(&self) -> bool {
        self.application.records.manufacturer_block().is_some_and(|(_, more)| more)
    }

    /// What the meter says instead of sending data (CI 70).
    pub fn application_error(&self) -> Option<String> {
        let Content::Error(code) = self.application.content else { return None };
        Some(super::application::describe_error(code))
    }

    /// The same content in a frame whose length and checksum are right.
    pub(crate) fn repaired(&self, bytes: &[u8]) -> Option<Vec<u8>> {
        match (self.kind, self.body.of(bytes)) {
            (Kind::Short, &[control, address]) => Some(super::encode::short(control, address)),
            (Kind::Long, &[control, address, ci, ref data @ ..]) => {
                super::encode::long(control, address, ci, data).ok()
            }
            _ => None,
        }
    }
}

fn check_opening(bytes: &[u8], Opening { kind, lead, lengths }: Opening, problems: &mut Vec<Problem>) {
    let (start, whole_lead) = if kind == Kind::Short { (SHORT_START, 1) } else { (LONG_START, 4) };
    let first = bytes.first().copied().unwrap_or_default();
    let mut fault = |code, message: String, span| problems.push(Problem::error(code, message).at(span));
    if lead < whole_lead {
        let whole = if kind == Kind::Short { "10" } else { "68 L L 68" };
        let lost = count(whole_lead - lead, "byte");
        let message =
            format!("The start of the frame ({whole}) lacks {lost}. The capture may have begun late.");
        fault("missing-start", message, Span::at(0, lead.max(1)));
    } else if first != start {
        fault(
            "bad-start",
            format!("The first byte, {first:02X}, is not a start byte; it should be {start:02X}."),
            Span::at(0, 1),
        );
    } else if let (Kind::Long, Some(&second)) = (kind, bytes.get(3).filter(|&&second| second != LONG_START)) {
        fault(
            "bad-start",
            format!("The second start byte is {second:02X}; it should be 68."),
            Span::at(3, 1),
        );
    }
    match lengths {
        Some([a, b]) if a != b => {
            let message = format!(
                "The two length bytes differ ({a:02X} and {b:02X}): noise, or two meters answering at once."
            );
            fault("length-mismatch", message, Span::at(1, 2));
        }
        Some([length @ ..3, _]) if kind == Kind::Long => {
            let message = format!(
                "The length field is {length}, but a long frame needs at least 3 bytes (C, A and CI)."
            );
            fault("length-too-small", message, Span::at(1, 2));
        }
        _ => {}
    }
}

/// Finds the body of a frame that does not check, and says what is wrong with it.
fn locate_damaged(bytes: &[u8], opening: Opening, problems: &mut Vec<Problem>) -> Span {
    check_opening(bytes, opening, problems);
    let lead = opening.lead.min(bytes.len());
    let present = bytes.len() - lead;
    let stated = match opening.lengths.map(|lengths| lengths.map(usize::from)) {
        Some([_, second]) if second + 2 == present => second,
        Some([first, _]) => first,
        None if bytes.last() == Some(&STOP) => present.saturating_sub(2),
        None => present,
    };
    let as_stated = Span::at(lead, stated);
    let sum_follows = |body: Span| bytes.get(body.end) == Some(&checksum(body.of(bytes)));
    let ends_in_stop = bytes.last() == Some(&STOP) && present >= 5 && opening.kind == Kind::Long;
    let missing = (opening.lead + stated + 2).saturating_sub(bytes.len());
    let last_byte = Span::new(bytes.len().saturating_sub(1), bytes.len());

    let body = if ends_in_stop && present != stated + 2 && !sum_follows(as_stated) {
        let body = Span::at(lead, present - 2);
        let difference = match missing {
            0 => format!("{} too long", count(body.len() - stated, "byte")),
            _ => format!("{} short", count(missing, "byte")),
        };
        let cause = if sum_follows(body) {
            "The checksum fits what is there, so the length field is wrong"
        } else if missing > 0 {
            "It still ends in 16, so bytes were lost on the way or the length field is wrong"
        } else {
            "Bytes were added on the way, or the length field is wrong"
        };
        let message = format!(
            "The frame is {difference}: its length field says {stated:02X}, and {:02X} would fit. {cause}.",
            body.len()
        );
        problems.push(
            Problem::error(if missing > 0 { "frame-short" } else { "frame-long" }, message)
                .at(Span::at(1, 2)),
        );
        body
    } else {
        Span::at(lead, stated.min(present))
    };

    let right = checksum(body.of(bytes));
    match *bytes.get(body.end..).unwrap_or_default() {
        [sum] if sum == right => {
            problems.push(
                Problem::error("missing-stop", "The stop byte 16 is missing: the frame is 1 byte short.")
                    .at(last_byte),
            );
        }
        [] | [_] if stated >= 2 => {
            let message = format!(
                "The frame is cut off, {} short. A timeout or a small buffer often does that.",
                count(missing, "byte")
            );
            problems.push(Problem::error("frame-short", message).at(last_byte));
        }
        [sum, stop, ref surplus @ ..] => {
            if sum != right {
                let message = format!(
                    "The checksum is {sum:02X}; it should be {right:02X}. A byte was changed on the line or by hand."
                );
                problems.push(Problem::error("checksum", message).at(Span::at(body.end, 1)));
            }
            if stop != STOP {
                let message = format!("The stop byte is {stop:02X}; it should be 16.");
                problems.push(Problem::error("bad-stop", message).at(Span::at(body.end + 1, 1)));
            }
            if !surplus.is_empty() {
                let message = format!("The frame is followed by {} more.", count(surplus.len(), "byte"));
                problems.push(Problem::error("frame-long", message).at(Span::new(body.end + 2, bytes.len())));
            }
        }
        _ => {}
    }
    body
}
