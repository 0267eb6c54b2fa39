//! One frame of any protocol, decoded, and the views of it.

use crate::{
    Field, Identity, Problem, Record, Role, Severity, Span, field,
    mbus::{
        self, Header, Telegram,
        application::{Application, Setting},
    },
    modbus::{self, Adu, Framing},
    profile::Reading,
    wmbus::Radio,
    words,
};
use serde::Serialize;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Direction {
    Request,
    Response,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Protocol {
    Mbus,
    Wmbus,
    ModbusRtu,
    ModbusAscii,
    ModbusTcp,
    #[default]
    Unknown,
}

impl Protocol {
    /// All but [`Self::Unknown`].
    pub const KNOWN: &[Self] =
        &[Self::Mbus, Self::Wmbus, Self::ModbusRtu, Self::ModbusAscii, Self::ModbusTcp];

    /// The name in the API and in stored formats.
    pub fn id(self) -> &'static str {
        words::nth("mbus|wmbus|modbus-rtu|modbus-ascii|modbus-tcp", self as u8).unwrap_or("unknown")
    }

    pub fn name(self) -> &'static str {
        words::nth("M-Bus|Wireless M-Bus|Modbus RTU|Modbus ASCII|Modbus TCP", self as u8).unwrap_or("Unknown")
    }

    pub fn framing(self) -> Option<Framing> {
        match self {
            Self::ModbusRtu => Some(Framing::Rtu),
            Self::ModbusAscii => Some(Framing::Ascii),
            Self::ModbusTcp => Some(Framing::Tcp),
            _ => None,
        }
    }
}

impl FromStr for Protocol {
    type Err = String;

    fn from_str(id: &str) -> Result<Self, String> {
        let found = Self::KNOWN.iter().chain([&Self::Unknown]).find(|protocol| protocol.id() == id);
        found.copied().ok_or_else(|| {
            format!("“{id}” is not a protocol. Give mbus, wmbus, modbus-rtu, modbus-ascii or modbus-tcp.")
        })
    }
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Wired(Telegram),
    Radio(Radio),
    Modbus(Adu),
    Noise,
}

/// Bytes with their field tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    pub fields: Vec<Field>,
}

/// A decoded frame. Get one from a [`crate::Conversation`].
#[derive(Clone, Debug)]
pub struct Frame {
    pub(crate) protocol: Protocol,
    pub(crate) bytes: Vec<u8>,
    pub(crate) body: Body,
    /// Modbus inside an M-Bus manufacturer block, and its offset.
    pub(crate) tunnel: Option<(Adu, usize)>,
    /// What the frames around this one add.
    pub(crate) remarks: Vec<Problem>,
    pub(crate) cut_by_tool: bool,
    pub(crate) profile: Option<String>,
    pub(crate) readings: Vec<Reading>,
    /// The profile's name for the command or the reply.
    pub(crate) meaning: Option<String>,
}

impl Frame {
    pub(crate) fn decode(
        bytes: &[u8],
        protocol: Protocol,
        hint: Option<Direction>,
        setting: Setting,
    ) -> Self {
        let body = match (protocol, protocol.framing()) {
            (_, Some(framing)) => Body::Modbus(Adu::decode(bytes, framing, hint)),
            (Protocol::Mbus, _) => Body::Wired(Telegram::decode_with(bytes, setting)),
            (Protocol::Wmbus, _) => Body::Radio(Radio::decode(bytes, setting)),
            _ => Body::Noise,
        };
        let tunnel = match &body {
            Body::Wired(telegram) => tunnelled(telegram, bytes),
            _ => None,
        };
        let (remarks, readings) = (Vec::new(), Vec::new());
        Self {
            protocol,
            bytes: bytes.into(),
            body,
            tunnel,
            remarks,
            cut_by_tool: false,
            profile: None,
            readings,
            meaning: None,
        }
    }

    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// The bytes as captured.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    pub fn direction(&self) -> Option<Direction> {
        match &self.body {
            Body::Wired(telegram) => telegram.direction(),
            Body::Radio(radio) => Some(radio.direction()),
            Body::Modbus(adu) => Some(adu.direction),
            Body::Noise => None,
        }
    }

    /// Whether framing, length and checksum hold. If not, no value of the frame is verified.
    pub fn is_valid(&self) -> bool {
        let payload_checks = self
            .application()
            .is_none_or(|inner| inner.problems.iter().all(|problem| problem.code != "payload-crc"));
        payload_checks
            && match &self.body {
                Body::Wired(telegram) => telegram.is_valid(),
                Body::Radio(radio) => {
                    radio.link_problems.iter().all(|problem| problem.severity != Severity::Error)
                }
                Body::Modbus(adu) => adu.is_valid(),
                Body::Noise => false,
            }
    }

    pub(crate) fn application(&self) -> Option<&Application> {
        match &self.body {
            Body::Wired(telegram) => Some(&telegram.application),
            Body::Radio(radio) => Some(&radio.application),
            _ => None,
        }
    }

    pub(crate) fn telegram(&self) -> Option<&Telegram> {
        if let Body::Wired(telegram) = &self.body { Some(telegram) } else { None }
    }

    /// The Modbus frame that this is, or that it tunnels.
    pub fn modbus(&self) -> Option<&Adu> {
        if let Body::Modbus(adu) = &self.body { Some(adu) } else { self.tunnel.as_ref().map(|(adu, _)| adu) }
    }

    pub(crate) fn modbus_mut(&mut self) -> Option<&mut Adu> {
        if let Body::Modbus(adu) = &mut self.body {
            Some(adu)
        } else {
            self.tunnel.as_mut().map(|(adu, _)| adu)
        }
    }

    /// The meter that sent the frame. A fixed data structure leaves manufacturer and version as wildcards.
    pub fn identity(&self) -> Option<Identity> {
        if let Body::Radio(radio) = &self.body { radio.identity() } else { self.application()?.identity() }
    }

    pub fn header(&self) -> Option<Header> {
        self.application()?.header
    }

    /// By the standard alone, in wire order.
    pub fn records(&self) -> &[Record] {
        self.application().map_or(&[], |application| &application.records.list)
    }

    /// By the device's profile.
    pub fn readings(&self) -> &[Reading] {
        &self.readings
    }

    /// The name of the profile that was applied.
    pub fn profile(&self) -> Option<&str> {
        self.profile.as_deref()
    }

    /// Whether a key has opened the frame.
    pub fn was_decrypted(&self) -> bool {
        self.application().is_some_and(|application| application.cipher.is_some())
    }

    /// The bytes that the records' spans refer to.
    pub(crate) fn message(&self) -> &[u8] {
        match (&self.body, self.application().and_then(|application| application.plain.as_ref())) {
            (_, Some(plain)) => plain,
            (Body::Radio(radio), None) => &radio.message,
            _ => &self.bytes,
        }
    }

    /// What follows DIF 0F or 1F.
    pub fn manufacturer_data(&self) -> Option<&[u8]> {
        self.application()?.records.manufacturer_block().map(|(span, _)| span.of(self.message()))
    }

    /// The worst first, with spans in the bytes as captured.
    pub fn problems(&self) -> Vec<Problem> {
        let mut problems: Vec<Problem> = match &self.body {
            Body::Wired(telegram) => telegram.problems().cloned().collect(),
            Body::Radio(radio) => {
                let placed = |problem: &Problem| Problem {
                    span: problem.span.map(|span| radio.captured(span)),
                    ..problem.clone()
                };
                radio
                    .link_problems
                    .iter()
                    .cloned()
                    .chain(radio.application.problems.iter().map(placed))
                    .collect()
            }
            Body::Modbus(adu) => adu.problems.clone(),
            Body::Noise => vec![noise(&self.bytes).1.at(Span::new(0, self.bytes.len()))],
        };
        if self.cut_by_tool && !self.is_valid() {
            problems.retain(|problem| {
                !matches!(problem.code, "frame-short" | "missing-stop" | "record-cut" | "checksum" | "crc")
            });
            let message = "The paste is cut short, not the meter's frame: the tool that printed it left out the rest. \
                           Print all the bytes (in Node, buffer.toString('hex'); with strace, -s 512).";
            problems.insert(0, Problem::error("paste-cut", message));
        }
        problems.extend(self.remarks.iter().cloned());
        let end = self.bytes.len();
        let by_severity = [Severity::Error, Severity::Warning, Severity::Note].into_iter();
        let sorted = by_severity
            .flat_map(|severity| problems.iter().filter(move |problem| problem.severity == severity));
        sorted
            .map(|problem| Problem {
                span: problem.span.map(|span| Span::new(span.start.min(end), span.end.min(end))),
                ..problem.clone()
            })
            .collect()
    }

    pub fn summary(&self) -> String {
        let meaning = self.meaning.clone();
        match &self.body {
            Body::Wired(telegram) => {
                let tunnelled = self
                    .tunnel
                    .as_ref()
                    .map(|(adu, _)| meaning.clone().unwrap_or_else(|| modbus::fields::content_summary(adu)));
                mbus::summary::telegram_summary(
                    telegram,
                    tunnelled.map(|inner| format!("tunnelled Modbus, {inner}")).or(meaning),
                )
            }
            Body::Radio(radio) => radio.summary(),
            Body::Modbus(adu) => modbus::fields::adu_summary(adu, meaning),
            Body::Noise => noise(&self.bytes).0,
        }
    }

    /// The frame as captured and, where it differs, its plain message: decrypted, or without block CRCs.
    pub fn sources(&self) -> Vec<Source> {
        let source = |name, bytes: &[u8], fields| Source {
            name,
            bytes: bytes.into(),
            fields: field::complete(fields, bytes),
        };
        let (bytes, message) = (self.bytes.as_slice(), self.message());
        let (mut captured, plain) = match &self.body {
            Body::Wired(telegram) => {
                let fields = |bytes| mbus::fields::telegram_fields(telegram, bytes, self.tunnel_field());
                (fields(bytes), (message != bytes).then(|| fields(message)))
            }
            Body::Radio(radio) => {
                let differs = radio.has_crcs() || radio.application.plain.is_some();
                let mut captured =
                    if radio.has_crcs() { radio.block_fields(bytes) } else { radio.message_fields(bytes) };
                captured = self.with_hidden_part(captured, radio.message.len(), radio.has_crcs());
                captured.push(radio.trailing_field(bytes));
                (captured, differs.then(|| radio.message_fields(message)))
            }
            Body::Modbus(adu) => (modbus::fields::adu_fields(adu, bytes), None),
            Body::Noise => (
                vec![Field::leaf(Role::Opaque, "Not a frame", noise(bytes).0, Span::new(0, bytes.len()))],
                None,
            ),
        };
        if let Some(telegram) = self.telegram() {
            captured = self.with_hidden_part(captured, telegram.body.end, false);
        }
        let name = match self.application() {
            _ if self.was_decrypted() => "Decrypted",
            Some(application) if application.plain.is_some() => "As a full frame",
            _ => "Without CRCs",
        };
        [source("As captured", bytes, captured)]
            .into_iter()
            .chain(plain.map(|fields| source(name, message, fields)))
            .collect()
    }

    /// Puts one leaf in place of the fields that only the plain message has.
    fn with_hidden_part(&self, fields: Vec<Field>, end: usize, is_blocks: bool) -> Vec<Field> {
        let Some(application) =
            self.application().filter(|application| application.plain.is_some() && !is_blocks)
        else {
            return fields;
        };
        let (name, start) = application
            .cipher
            .map_or(("Compact data", application.payload.start), |part| ("Encrypted data", part.start));
        let hidden = Span::new(start, end);
        let mut visible = field::clip(fields.clone(), Span::new(0, start));
        visible.push(Field::leaf(Role::Opaque, name, words::count(hidden.len(), "byte"), hidden));
        if self.telegram().is_some() {
            visible.extend(field::clip(fields, Span::new(end, self.bytes.len())));
        }
        visible
    }

    fn tunnel_field(&self) -> Option<Field> {
        fn shifted(field: Field, by: usize) -> Field {
            let children = field.children.into_iter().map(|child| shifted(child, by)).collect();
            Field { span: Span::at(field.span.start + by, field.span.len()), children, ..field }
        }
        let (adu, at) = self.tunnel.as_ref()?;
        let inner = self.manufacturer_data()?;
        let fields = field::complete(modbus::fields::adu_fields(adu, inner), inner);
        Some(shifted(
            Field::group(Role::Data, "Tunnelled Modbus", modbus::fields::content_summary(adu), fields),
            *at,
        ))
    }

    /// A damaged frame with its length and checksum put right. Its content stays unverified.
    pub fn repaired(&self) -> Option<Vec<u8>> {
        match &self.body {
            _ if self.is_valid() => None,
            Body::Wired(telegram) => telegram.repaired(&self.bytes),
            Body::Radio(radio) => radio.reframe(&radio.message),
            Body::Modbus(adu) => adu.repaired(&self.bytes),
            Body::Noise => None,
        }
        .filter(|repaired| *repaired != self.bytes)
    }
}

fn tunnelled(telegram: &Telegram, bytes: &[u8]) -> Option<(Adu, usize)> {
    let (span, _) =
        telegram.application.records.manufacturer_block().filter(|_| telegram.application.plain.is_none())?;
    let (inner, direction) = (span.of(bytes), telegram.direction()?);
    (Framing::Rtu.frame_length(inner, direction)? == inner.len())
        .then(|| (Adu::decode(inner, Framing::Rtu, Some(direction)), span.start))
}

/// A summary of bytes that are no frame, and their likely cause.
fn noise(bytes: &[u8]) -> (String, Problem) {
    let length = words::count(bytes.len(), "byte");
    let only = |fill: u8| bytes.iter().all(|&byte| byte == fill);
    match *bytes {
        _ if bytes.len() >= 4 && only(0x55) || bytes.len() >= 32 && only(0) => (
            format!("Wake-up run: {length} of {:02X}", bytes.first().copied().unwrap_or_default()),
            Problem::note(
                "wake-up",
                "A master sends such a run to wake an optical head or a sleeping meter before its request.",
            ),
        ),
        _ if bytes.len() >= 3 && only(0) => (
            format!("All zeros: {length}"),
            Problem::error(
                "all-zero",
                "A reply of only zeros is a line held low: on RS-485, swap A and B or add bias resistors; on M-Bus, look for a short.",
            ),
        ),
        [byte] if (byte ^ mbus::ACK).count_ones() == 1 => (
            format!("{byte:02X}: perhaps a garbled E5"),
            Problem::warning(
                "garbled-ack",
                format!(
                    "{byte:02X} is one bit from the acknowledgement E5: noise, or two meters on one address. Try to read the address."
                ),
            ),
        ),
        _ => (
            format!("Noise: {length}, no frame"),
            Problem::warning(
                "noise",
                "These bytes belong to no frame. Beside a good frame they are usually a glitch as the line turns round; \
                 in place of one, a wrong baud rate or parity, or several meters answering at once.",
            ),
        ),
    }
}
