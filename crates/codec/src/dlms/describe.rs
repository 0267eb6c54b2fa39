//! A push as fields and as one line. No parser imports this.

use super::{
    cipher::{self, CipherHeader},
    contents::{Contents, Register},
    data::{Datum, Notification, TaggedValue},
    hdlc,
    message::{PushMessage, UnreadReason, Values},
    obis::{self, ScaledUnit},
    part::{Carrier, HdlcSpans},
    push::{Push, SegmentPosition},
    segment, tag,
};
use crate::{
    Field, Notation, Role, Span, field, hex,
    mbus::describe::{control_field, length_field},
    words::count,
};

impl Push {
    /// The frame in one line.
    pub fn summary(&self, main_reading: Option<String>) -> String {
        let carrier = match self.part.carrier {
            Carrier::Segment { .. } => "M-Bus",
            Carrier::Hdlc(_) => "HDLC",
        };
        let mut heading = vec![format!("DLMS in {carrier}")];
        heading.extend(self.segment_summary());
        let meter: Vec<String> = self.maker().into_iter().chain(self.id()).collect();
        if !meter.is_empty() {
            heading.push(meter.join(" "));
        }
        format!("{}: {}", heading.join(", "), self.content_summary(main_reading))
    }

    /// None for a frame that holds a whole message.
    fn segment_summary(&self) -> Option<String> {
        if self.is_complete {
            let SegmentPosition { number, total } = self.position?;
            return Some(format!("segment {number} of {total}"));
        }
        Some(match self.part.carrier {
            Carrier::Segment { number, .. } => format!("segment {}", number + 1),
            Carrier::Hdlc(_) => "a segment".into(),
        })
    }

    fn content_summary(&self, main_reading: Option<String>) -> String {
        let size = count(self.part.data.len(), "byte");
        if !self.part.is_valid {
            return format!("damaged, {size}");
        }
        if let Some(contents) = self.ended_message().and(self.contents()) {
            let values = count(contents.registers.len(), "value");
            return match main_reading {
                Some(main_reading) => format!("{main_reading}, {values}"),
                None => values,
            };
        }

        let ciphering = self.message.as_ref().and_then(|message| message.ciphering);
        let stays_encrypted = ciphering.is_some_and(CipherHeader::is_encrypted) && !self.was_decrypted();
        match self.unread_reason() {
            Some(UnreadReason::KeyMissing) => "encrypted; the grid operator has the key".into(),
            Some(UnreadReason::KeyWrong) => "encrypted; the key is wrong".into(),
            _ if stays_encrypted => format!("encrypted, {size}"),
            _ if self.part.is_last => size,
            _ => format!("{size}, more follow"),
        }
    }

    /// The frame `bytes` as captured.
    pub fn fields(&self, bytes: &[u8], notation: Notation) -> Vec<Field> {
        let data = self.part.data;
        let inner = match &self.message {
            Some(message) if self.position.is_none() && !message.was_decrypted() => {
                message_fields(message, notation)
            }
            _ if self.part.is_first => {
                message_fields(&PushMessage::header_only(bytes.into(), data), notation)
            }
            _ => vec![Field::leaf(Role::Opaque, "Message, continued", count(data.len(), "byte"), data)],
        };
        self.with_framing(bytes, field::clip(inner, data))
    }

    /// The plain message, where it differs from the frame.
    pub fn plain_fields(&self, notation: Notation) -> Option<Vec<Field>> {
        let message =
            self.ended_message().filter(|message| self.position.is_some() || message.was_decrypted())?;
        let fields = field::clip(message_fields(message, notation), message.span);
        Some(if self.position.is_some() { fields } else { self.with_framing(&message.bytes, fields) })
    }

    /// The `inner` fields between those of the frame's header and its trailer.
    fn with_framing(&self, bytes: &[u8], inner: Vec<Field>) -> Vec<Field> {
        let verdict = if self.part.is_valid { "right" } else { "the frame is damaged" };
        let trailer = |check_name, check: Span, stop_name| {
            [
                Field::leaf(Role::Check, check_name, verdict, check),
                Field::raw(Role::Framing, stop_name, bytes, Span::at(check.end, 1)),
            ]
        };
        match self.part.carrier {
            Carrier::Segment { end, .. } => {
                let header = field::clip(segment_fields(bytes), Span::new(0, end));
                header.into_iter().chain(inner).chain(trailer("Checksum", Span::at(end, 1), "Stop")).collect()
            }
            Carrier::Hdlc(layout) => {
                let header = [hdlc_field(bytes, layout)];
                header
                    .into_iter()
                    .chain(inner)
                    .chain(trailer("Frame check", layout.frame_check, "Flag"))
                    .collect()
            }
        }
    }
}

fn segment_fields(bytes: &[u8]) -> Vec<Field> {
    let byte = |at: usize| bytes.get(at).copied().unwrap_or_default();
    let link = vec![
        Field::raw(Role::Framing, "Start", bytes, Span::at(0, 1)),
        length_field("Length", bytes, 1),
        length_field("Length, repeated", bytes, 2),
        Field::raw(Role::Framing, "Start, repeated", bytes, Span::at(3, 1)),
        control_field(byte(segment::BODY), segment::BODY),
        Field::leaf(Role::Identity, "A field", "255 (every receiver, no reply)", Span::at(5, 1)),
    ];
    let ci = byte(segment::CI);
    let transport = vec![
        Field::leaf(Role::Control, "CI field", "a DLMS segment", Span::at(segment::CI, 1))
            .flag(ci, segment::LAST_SEGMENT_BIT.into(), "Last segment")
            .number(ci, segment::NUMBER_BITS.into(), "Number, from 0"),
        Field::raw(Role::Identity, "Source", bytes, Span::at(segment::CI + 1, 1)),
        Field::raw(Role::Identity, "Destination", bytes, Span::at(segment::CI + 2, 1)),
    ];
    vec![
        Field::group(Role::Framing, "Link layer", "long frame", link),
        Field::group(Role::Control, "Segment", ((ci & segment::NUMBER_BITS) + 1).to_string(), transport),
    ]
}

fn hdlc_field(bytes: &[u8], layout: HdlcSpans) -> Field {
    let format = layout.format.of(bytes).try_into().map_or(0, u16::from_be_bytes);
    let verdict = if hdlc::check_holds(bytes, layout, layout.header_check) { "right" } else { "wrong" };
    let fields = vec![
        Field::raw(Role::Framing, "Flag", bytes, Span::new(0, layout.format.start)),
        Field::leaf(
            Role::Framing,
            "Format",
            count((format & hdlc::LENGTH_BITS).into(), "byte"),
            layout.format,
        )
        .flag(format, hdlc::MORE_SEGMENTS_BIT.into(), "More segments follow")
        .number(format, hdlc::LENGTH_BITS.into(), "Length"),
        Field::raw(Role::Identity, "Destination", bytes, layout.destination),
        Field::raw(Role::Identity, "Source", bytes, layout.source),
        Field::raw(Role::Control, "Control", bytes, layout.control),
        Field::leaf(Role::Check, "Header check", verdict, layout.header_check),
        Field::raw(Role::Framing, "Link control (LLC)", bytes, layout.llc),
    ];
    Field::group(Role::Framing, "Link layer", "HDLC", fields)
}

fn message_fields(message: &PushMessage, notation: Notation) -> Vec<Field> {
    let mut fields = Vec::new();
    if let Some(ciphering) = message.ciphering {
        fields.push(ciphering_field(ciphering, message.span.start));
    }

    if let Some(Values { notification, contents }) = &message.values {
        fields.extend(notification_fields(notification, contents, &message.bytes, notation));
    } else {
        let span = message.ciphering.map_or(message.span, |ciphering| ciphering.content);
        let is_encrypted = message.ciphering.is_some_and(CipherHeader::is_encrypted);
        let name = if is_encrypted { "Encrypted data" } else { "Message" };
        fields.push(Field::leaf(Role::Opaque, name, count(span.len(), "byte"), span));
    }

    if let Some(ciphering) = message.ciphering {
        let verdict = if message.is_authentic { "right" } else { "not confirmed" };
        fields.push(Field::leaf(Role::Check, "Authentication tag", verdict, ciphering.tag));
    }
    fields
}

fn ciphering_field(ciphering: CipherHeader, start: usize) -> Field {
    let CipherHeader { security, security_at, .. } = ciphering;
    let maker = ciphering.maker().map(|maker| format!(" ({maker})")).unwrap_or_default();
    let length = count(ciphering.tag.end - security_at, "byte");
    let fields = vec![
        Field::leaf(Role::Control, "Type", "general-glo-ciphering", Span::at(start, 2)),
        Field::leaf(
            Role::Identity,
            "System title",
            hex::compact(&ciphering.title) + &maker,
            ciphering.title_span,
        ),
        Field::leaf(Role::Framing, "Length", length, Span::new(ciphering.title_span.end, security_at)),
        Field::leaf(Role::Coding, "Security", format!("{security:02X}"), Span::at(security_at, 1))
            .flag(security, cipher::COMPRESSED.into(), "Compressed")
            .flag(security, cipher::ENCRYPTED.into(), "Encrypted")
            .flag(security, cipher::AUTHENTICATED.into(), "Authenticated")
            .number(security, cipher::SUITE.into(), "Suite"),
        Field::leaf(
            Role::Control,
            "Frame counter",
            ciphering.counter.to_string(),
            Span::at(security_at + 1, cipher::COUNTER_LENGTH),
        ),
    ];
    Field::group(
        Role::Coding,
        "Ciphering",
        if ciphering.is_encrypted() { "AES-GCM" } else { "not encrypted" },
        fields,
    )
}

fn notification_fields(
    notification: &Notification,
    contents: &Contents,
    bytes: &[u8],
    notation: Notation,
) -> Vec<Field> {
    let time = notification.sent_at(bytes).map_or("none".into(), |time| time.friendly_text_in("", notation));
    let head = vec![
        Field::leaf(Role::Control, "Type", "data notification", Span::at(notification.head.start, 1)),
        Field::raw(
            Role::Control,
            "Invoke ID",
            bytes,
            Span::new(notification.head.start + 1, notification.head.end),
        ),
        Field::leaf(Role::Data, "Time", time.clone(), notification.time),
    ];
    let mut fields = vec![Field::group(Role::Control, "Notification", time, head)];
    let mut covered = notification.body.span.start;
    for (register, reading) in contents.registers.iter().zip(contents.readings()) {
        fields.push(structure_field(bytes, covered, reading.span.start));
        let shown = reading.text(notation);
        fields.push(Field::group(
            Role::Data,
            &reading.name,
            shown,
            register_fields(register, bytes, reading.span, notation),
        ));
        covered = reading.span.end;
    }
    fields.push(structure_field(bytes, covered, notification.body.span.end));
    fields
}

/// The heads of arrays and structures, between two values.
fn structure_field(bytes: &[u8], start: usize, end: usize) -> Field {
    Field::raw(Role::Framing, "Structure", bytes, Span::new(start, end))
}

fn register_fields(register: &Register, bytes: &[u8], span: Span, notation: Notation) -> Vec<Field> {
    let Register { code, code_span, item, value, scale } = register;
    let mut fields = vec![
        Field::leaf(
            Role::Coding,
            "OBIS code",
            code.map(|code| code.to_string()).unwrap_or_default(),
            *code_span,
        ),
        structure_field(bytes, span.start + code_span.len(), item.span.start),
        Field::leaf(Role::Coding, "Type", type_name(item), Span::new(item.span.start, item.content.start)),
        Field::leaf(Role::Data, "Value", value.friendly_text_in("", notation), item.content),
    ];
    if let Some(scale) = scale {
        let unit = match obis::unit(scale.unit) {
            Some(ScaledUnit { symbol, power: 0 }) => symbol.into(),
            _ => format!("of unit {}", scale.unit),
        };
        let shown = format!("× 10^{} {unit}", scale.power);
        fields.push(structure_field(bytes, item.span.end, scale.span.start));
        fields.push(Field::leaf(Role::Coding, "Scale and unit", shown.trim_end(), scale.span));
    }
    fields
}

fn type_name(item: &TaggedValue) -> String {
    let bits = item.content.len() * 8;
    match (&item.datum, item.tag) {
        (Datum::Integer(_), tag::I8 | tag::I16 | tag::I32 | tag::I64) => format!("signed, {bits} bits"),
        (Datum::Integer(_), _) => format!("unsigned, {bits} bits"),
        (Datum::Float(_), _) => format!("float, {bits} bits"),
        (Datum::Nothing, _) => "nothing".into(),
        (Datum::Boolean(_), _) => "boolean".into(),
        (Datum::Enum(_), _) => "enumeration".into(),
        (Datum::Text, _) => "text".into(),
        (Datum::Time, _) => "date and time".into(),
        _ => count(item.content.len(), "byte"),
    }
}
