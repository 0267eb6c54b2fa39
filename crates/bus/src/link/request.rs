//! What a request asks, of whom, and which frames could be its reply.

use meterscope_codec::{
    Direction, Identity, Protocol,
    mbus::{self, ACK, Address, FCB, REQ_UD1, REQ_UD2, SND_NKE, Telegram},
    modbus::{Adu, Framing},
};

/// Whom a request is for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Party {
    Meter(Address),
    Unit(u8),
}

#[derive(Clone)]
enum Wants {
    Ack,
    Data,
    AckOrData,
    Modbus(Adu),
}

#[derive(Clone)]
pub(super) struct Request {
    pub party: Party,
    /// Equal for two requests that ask for the same values.
    pub question: Vec<u8>,
    /// Sending it again changes nothing, and brings the same values.
    pub is_read: bool,
    wants: Wants,
}

/// A well-formed frame from a device.
pub(super) enum Reply {
    Ack,
    Data(Box<Telegram>),
    Modbus(Adu),
}

/// An M-Bus request for data means what the frames before it made it mean.
pub(super) struct Dialogue {
    selected: Identity,
    /// The last command, which may have chosen the records to send.
    command: Vec<u8>,
    telegram: u8,
    last_control: Option<u8>,
}

impl Default for Dialogue {
    fn default() -> Self {
        Self { selected: Identity::ANY, command: Vec::new(), telegram: 0, last_control: None }
    }
}

impl Dialogue {
    /// Takes note of a request that is about to be sent.
    pub fn follow(&mut self, bytes: &[u8], protocol: Protocol) -> Request {
        match protocol.framing() {
            Some(framing) => Request::modbus(bytes, framing),
            None => self.follow_mbus(bytes),
        }
    }

    fn follow_mbus(&mut self, bytes: &[u8]) -> Request {
        let (control, address, data) = match *bytes {
            [0x10, control, address, _, _] => (control, address, &[][..]),
            [0x68, _, _, _, control, address, ref data @ .., _, _] => (control, address, data),
            _ => (0, mbus::ALL_WITH_REPLY, bytes),
        };
        let (wants, is_read) = match (control & !FCB, data) {
            (REQ_UD2, _) => (Wants::Data, true),
            (REQ_UD1, _) => (Wants::AckOrData, false),
            (SND_NKE, _) => (Wants::Ack, false),
            (_, [0x52, mask @ ..]) => {
                self.selected = mask.first_chunk().map_or(Identity::ANY, |&mask| Identity::from_wire(mask));
                (Wants::Ack, false)
            }
            (_, [0x51, 0x0F, tunnelled @ ..]) => {
                (Wants::AckOrData, Request::modbus(tunnelled, Framing::Rtu).is_read)
            }
            _ => (Wants::AckOrData, false),
        };
        if let Wants::Data = wants {
            let has_toggled = self.last_control.replace(control).is_some_and(|last| last != control);
            self.telegram = self.telegram.wrapping_add(has_toggled.into());
        } else {
            (self.telegram, self.last_control) = (0, None);
            self.command = if let Wants::Ack = wants { Vec::new() } else { bytes.into() };
        }
        let address = if address == mbus::SELECTED {
            Address::Secondary(self.selected)
        } else {
            Address::Primary(address)
        };
        let question = [self.command.as_slice(), &[self.telegram]].concat();
        Request { party: Party::Meter(address), question, is_read, wants }
    }
}

impl Request {
    pub fn modbus(bytes: &[u8], framing: Framing) -> Self {
        let adu = Adu::decode(bytes, framing, Some(Direction::Request));
        Self {
            party: Party::Unit(adu.unit()),
            question: bytes.into(),
            is_read: adu.is_valid() && matches!(adu.function(), 0x01..=0x04),
            wants: Wants::Modbus(adu),
        }
    }

    /// An E5 names nobody, so it is put down to the meter that was `addressed` last.
    pub fn could_get(&self, reply: &Reply, addressed: Party) -> bool {
        match (&self.wants, reply, self.party) {
            (Wants::Ack | Wants::AckOrData, Reply::Ack, party) => party == addressed,
            (Wants::Data | Wants::AckOrData, Reply::Data(telegram), Party::Meter(address)) => {
                could_be_from(telegram, address)
            }
            (Wants::Modbus(request), Reply::Modbus(reply), _) => reply.answers(request),
            _ => false,
        }
    }

    /// Whether a good reply to one Modbus request would pass for the other's.
    pub fn looks_like(&self, other: &Self) -> bool {
        let (Wants::Modbus(own), Wants::Modbus(other)) = (&self.wants, &other.wants) else { return false };
        let named_in_reply = |request: &Adu| match (request.function(), request.range()) {
            (0x01 | 0x02, Some((_, count))) => Some((0, count.div_ceil(8))),
            (0x03 | 0x04 | 0x17, Some((_, count))) => Some((0, count)),
            (_, range) => range,
        };
        (own.unit(), own.function(), named_in_reply(own))
            == (other.unit(), other.function(), named_in_reply(other))
    }
}

/// Whether the meter at `address` can have sent `telegram`.
pub(crate) fn could_be_from(telegram: &Telegram, address: Address) -> bool {
    match address {
        Address::Primary(address) => address > mbus::LAST_PRIMARY || telegram.address() == Some(address),
        Address::Secondary(mask) => telegram
            .identity()
            .is_none_or(|meter| mask.selects(meter) || meter.manufacturer == u16::MAX && meter.id == mask.id),
    }
}

impl Reply {
    pub fn decode(frame: &[u8], protocol: Protocol) -> Option<Self> {
        if let Some(framing) = protocol.framing() {
            return Some(Self::Modbus(Adu::decode(frame, framing, Some(Direction::Response))));
        }
        if frame == [ACK] {
            return Some(Self::Ack);
        }
        let telegram = Telegram::decode(frame);
        (telegram.direction() == Some(Direction::Response) && telegram.ci().is_some())
            .then(|| Self::Data(Box::new(telegram)))
    }

    pub fn exception(&self) -> Option<u8> {
        if let Self::Modbus(reply) = self { reply.exception() } else { None }
    }
}

/// The well-formed frames in `bytes`, in their order.
pub(super) fn frames(mut bytes: &[u8], protocol: Protocol) -> Vec<&[u8]> {
    // With anything else beside it, an E5 may be a piece of something else.
    if protocol == Protocol::Mbus && bytes.iter().all(|&byte| byte == ACK) {
        return bytes.chunks(1).collect();
    }
    let mut frames = Vec::new();
    while let Some((_, after_one)) = bytes.split_first() {
        let length = match protocol.framing() {
            Some(framing) => framing.frame_length(bytes, Direction::Response),
            None => mbus::frame_length(bytes),
        };
        let split = length.filter(|&length| length > 1).and_then(|length| bytes.split_at_checked(length));
        frames.extend(split.map(|(frame, _)| frame));
        bytes = split.map_or(after_one, |(_, rest)| rest);
    }
    frames
}
