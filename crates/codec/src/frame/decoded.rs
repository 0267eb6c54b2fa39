//! One frame of any protocol, decoded.

use super::meaning::Meaning;
use crate::{
    Direction, Identity, Problem, ProblemCode, Protocol, Record, Severity, Span,
    dlms::{self, Push},
    mask::Mask,
    mbus::{
        Header, Telegram,
        transport::{Application, Content, Setting, header},
    },
    modbus::{Adu, Framing},
    reading::Reading,
    wmbus::{RadioFrame, blocks::LINK_LENGTH},
};

/// What the parser of its protocol made of a frame.
#[derive(Clone, Debug)]
pub(crate) enum Body {
    Wired(Telegram),
    Radio(RadioFrame),
    Modbus(Adu),
    Push(Box<Push>),
    Noise,
}

impl Body {
    fn decode(bytes: &[u8], protocol: Protocol, hint: Option<Direction>, setting: Setting) -> Self {
        let modbus = |framing| Self::Modbus(Adu::decode(bytes, framing, hint));
        let push = || Self::Push(Box::new(Push::decode(bytes, setting.keys)));
        match protocol {
            Protocol::Mbus if dlms::is_segment(bytes) => push(),
            Protocol::Mbus => Self::Wired(Telegram::decode_with(bytes, setting)),
            Protocol::Wmbus => Self::Radio(RadioFrame::decode(bytes, setting)),
            Protocol::ModbusRtu => modbus(Framing::Rtu),
            Protocol::ModbusAscii => modbus(Framing::Ascii),
            Protocol::ModbusTcp => modbus(Framing::Tcp),
            Protocol::Dlms => push(),
            Protocol::Unknown => Self::Noise,
        }
    }

    /// Whether the link layer's framing, length and checksum hold.
    fn is_intact(&self) -> bool {
        match self {
            Self::Wired(telegram) => telegram.is_valid() || telegram.is_from_gateway(),
            Self::Radio(radio) => {
                radio.link_problems.iter().all(|problem| problem.severity != Severity::Error)
            }
            Self::Modbus(adu) => adu.is_valid(),
            Self::Push(push) => push.is_valid(),
            Self::Noise => false,
        }
    }
}

/// What the log says about a frame, beyond its bytes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Logged {
    /// The log marks it as sent by the master.
    pub sent: bool,
    /// It is all that was pasted, and the head of a record.
    pub is_record_head: bool,
    /// It is a data logger's answer in place of a frame.
    pub is_logger_error: bool,
    /// The tool printed only its start.
    pub cut: bool,
    /// The receiver found its CRC wrong.
    pub rejected: bool,
    pub signal_dbm: Option<i16>,
}

/// Which bytes of a frame are not known.
#[derive(Clone, Debug)]
pub(crate) struct Masking {
    /// Those that the text has masked.
    pub written: Mask,
    /// Those, and all after them unless `is_in_step`.
    pub unknown: Mask,
    /// As `unknown`, of the frame's message.
    pub in_message: Mask,
    /// The masks stand for as many bytes as they seem to.
    pub is_in_step: bool,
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
    pub(crate) logged: Logged,
    pub(crate) masking: Option<Box<Masking>>,
    pub(crate) profile: Option<String>,
    pub(crate) readings: Vec<Reading>,
    /// The profile's name for the command or the reply.
    pub(crate) meaning: Option<Meaning>,
}

impl Frame {
    pub(crate) fn decode(
        bytes: &[u8],
        protocol: Protocol,
        hint: Option<Direction>,
        setting: Setting,
    ) -> Self {
        let body = Body::decode(bytes, protocol, hint, setting);
        let tunnel = match &body {
            Body::Wired(telegram) => tunnelled(telegram, bytes),
            Body::Radio(_) | Body::Modbus(_) | Body::Push(_) | Body::Noise => None,
        };
        Self {
            protocol,
            bytes: bytes.into(),
            body,
            tunnel,
            remarks: Vec::new(),
            logged: Logged::default(),
            masking: None,
            profile: None,
            readings: Vec::new(),
            meaning: None,
        }
    }

    /// The protocol that it was read as.
    pub fn protocol(&self) -> Protocol {
        self.protocol
    }

    /// The bytes as captured.
    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Which way it went; none for noise, and where the frame does not say.
    pub fn direction(&self) -> Option<Direction> {
        match &self.body {
            Body::Wired(telegram) => telegram.direction(),
            Body::Radio(radio) => Some(radio.direction()),
            Body::Modbus(adu) => Some(adu.direction),
            Body::Push(push) => Some(push.direction(&self.bytes)),
            Body::Noise => None,
        }
    }

    /// Whether framing, length and checksum hold. If not, no value of the frame is verified.
    pub fn is_valid(&self) -> bool {
        let fails_payload_crc = self.application().is_some_and(|application| {
            application.problems.iter().any(|problem| problem.is(ProblemCode::PayloadCrc))
        });
        self.body.is_intact() && !fails_payload_crc && !self.logged.rejected && self.masking.is_none()
    }

    /// False where [`Self::is_valid`] rests on the length alone: Modbus TCP, a gateway's report, and radio frames
    /// without their CRCs.
    pub fn has_checksum(&self) -> bool {
        match &self.body {
            Body::Wired(telegram) => !telegram.is_from_gateway(),
            Body::Radio(radio) => radio.has_crcs(),
            Body::Modbus(_) => self.protocol != Protocol::ModbusTcp,
            Body::Push(_) => true,
            Body::Noise => false,
        }
    }

    pub(crate) fn application(&self) -> Option<&Application> {
        match &self.body {
            Body::Wired(telegram) => Some(&telegram.application),
            Body::Radio(radio) => Some(&radio.whole().application),
            Body::Modbus(_) | Body::Push(_) | Body::Noise => None,
        }
    }

    pub(crate) fn application_mut(&mut self) -> Option<&mut Application> {
        match &mut self.body {
            Body::Wired(telegram) => Some(&mut telegram.application),
            Body::Radio(radio) => Some(&mut radio.whole_mut().application),
            Body::Modbus(_) | Body::Push(_) | Body::Noise => None,
        }
    }

    /// Whether its payload is in a layout of the maker's own, which a profile reads.
    pub(crate) fn has_own_layout(&self) -> bool {
        self.application().is_some_and(|application| application.content == Content::Own)
    }

    /// Whether a key has opened it or not. Every customer port counts, since a segment does not show it.
    pub(crate) fn is_encrypted(&self) -> bool {
        let is_locked =
            self.application().is_some_and(|application| application.content == Content::Encrypted);
        is_locked || self.was_decrypted() || self.push().is_some()
    }

    /// Whether it is the last fragment of a message that could be joined.
    pub(crate) fn is_joined(&self) -> bool {
        matches!(&self.body, Body::Radio(radio) if radio.joined.is_some())
    }

    /// A last fragment without the message that it completes; any other frame as it is.
    pub(crate) fn alone(mut self) -> Self {
        if let Body::Radio(radio) = &mut self.body
            && radio.joined.take().is_some()
        {
            self.readings.clear();
        }
        self
    }

    pub(crate) fn telegram(&self) -> Option<&Telegram> {
        if let Body::Wired(telegram) = &self.body { Some(telegram) } else { None }
    }

    pub(crate) fn push(&self) -> Option<&Push> {
        if let Body::Push(push) = &self.body { Some(push) } else { None }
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
    /// None where a part of its address is masked.
    pub fn identity(&self) -> Option<Identity> {
        if self.masking.is_some() {
            let in_header = self.application()?.identity_span();
            if self.is_unknown(in_header.unwrap_or(Span::new(0, LINK_LENGTH))) {
                return None;
            }
        }
        if let Body::Radio(radio) = &self.body { radio.identity() } else { self.application()?.identity() }
    }

    /// The M-Bus transport header, if it has one and the fields after its address are not masked.
    pub fn header(&self) -> Option<Header> {
        let header = self.application()?.header?;
        let after_address = Span::new(header.span.end.saturating_sub(header::SHORT), header.span.end);
        (!self.is_unknown(after_address)).then_some(header)
    }

    /// Whether a byte in this span of the message is masked, or has no sure place because of a mask.
    pub(crate) fn is_unknown(&self, span: Span) -> bool {
        self.masking.as_ref().is_some_and(|masking| masking.in_message.touches(span))
    }

    /// Its M-Bus records as the standard reads them, without a profile, in wire order.
    pub fn records(&self) -> &[Record] {
        self.application().map_or(&[], |application| &application.records.list)
    }

    /// Its values as the device's profile or their OBIS codes name them.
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
            || self.push().is_some_and(Push::was_decrypted)
    }

    /// Whether the key that opened the frame may be a wrong one that fits by chance. Its values must then not be
    /// shown or passed on without saying so.
    pub fn is_unproven(&self) -> bool {
        self.application().is_some_and(|application| application.unproven_key.is_some())
    }

    /// The bytes that the records' spans refer to.
    pub(crate) fn message(&self) -> &[u8] {
        if let Some(plain) = self.application().and_then(|application| application.plain.as_ref()) {
            return plain;
        }
        match &self.body {
            Body::Radio(radio) => &radio.whole().message,
            Body::Push(push) => push.plain().unwrap_or(&self.bytes),
            Body::Wired(_) | Body::Modbus(_) | Body::Noise => &self.bytes,
        }
    }

    /// What follows DIF 0F or 1F. None where some of that is masked.
    pub fn manufacturer_data(&self) -> Option<&[u8]> {
        let (span, _) = self.application()?.records.manufacturer_block()?;
        (!self.is_unknown(span)).then(|| span.of(self.message()))
    }

    /// A damaged frame with its length and checksum put right. Its content stays unverified.
    pub fn repaired(&self) -> Option<Vec<u8>> {
        if self.is_valid() || self.logged.rejected || self.masking.is_some() {
            return None;
        }
        let repaired = match &self.body {
            Body::Wired(telegram) => telegram.repaired(&self.bytes)?,
            Body::Radio(radio) => radio.reframe(&radio.message)?,
            Body::Modbus(adu) => adu.repaired(&self.bytes)?,
            Body::Push(_) | Body::Noise => return None,
        };
        (repaired != self.bytes).then_some(repaired)
    }
}

/// The Modbus RTU frame that fills a telegram's manufacturer block exactly, and its offset.
fn tunnelled(telegram: &Telegram, bytes: &[u8]) -> Option<(Adu, usize)> {
    // The block of a decrypted telegram does not lie in `bytes`.
    if telegram.application.plain.is_some() {
        return None;
    }
    let (span, _) = telegram.application.records.manufacturer_block()?;
    let block = span.of(bytes);
    let direction = telegram.direction()?;
    if Framing::Rtu.frame_length(block, direction)? != block.len() {
        return None;
    }
    Some((Adu::decode(block, Framing::Rtu, Some(direction)), span.start))
}
