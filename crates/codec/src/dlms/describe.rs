//! A push as fields and as one line. No parser imports this.

use super::{
    cipher::{self, Envelope},
    contents::{Contents, Register},
    data::{Datum, Item, Notification},
    hdlc,
    message::{Message, Seal},
    obis,
    part::{Carrier, Layout},
    push::Push,
    segment,
};
use crate::{
    Field, Role, Span, field, hex,
    mbus::describe::{control_field, length_field},
    words::count,
};

impl Push {
    /// `lead` is the main reading.
    pub fn summary(&self, lead: Option<String>) -> String {
        let carrier = if matches!(self.part.carrier, Carrier::Hdlc(_)) { "HDLC" } else { "M-Bus" };
        let place = match (self.place, self.part.carrier) {
            (Some((position, total)), _) if self.is_complete => format!(", segment {position} of {total}"),
            _ if self.is_complete => String::new(),
            (_, Carrier::Segment { number, .. }) => format!(", segment {}", number + 1),
            (_, Carrier::Hdlc(_)) => ", a segment".into(),
        };
        let meter: Vec<String> = self.maker().into_iter().chain(self.id()).collect();
        let meter = if meter.is_empty() { String::new() } else { format!(", {}", meter.join(" ")) };
        format!("DLMS in {carrier}{place}{meter}: {}", self.content_summary(lead))
    }

    fn content_summary(&self, lead: Option<String>) -> String {
        let size = count(self.part.data.len(), "byte");
        let envelope = self.message.as_ref().and_then(|message| message.envelope);
        match (self.ended().and(self.contents()), self.seal()) {
            _ if !self.part.is_valid => format!("damaged, {size}"),
            (Some(contents), _) => {
                let values = count(contents.registers.len(), "value");
                lead.map_or(values.clone(), |lead| format!("{lead}, {values}"))
            }
            (_, Some(Seal::KeyMissing)) => "encrypted; the grid operator has the key".into(),
            (_, Some(Seal::KeyWrong)) => "encrypted; the key is wrong".into(),
            _ if envelope.is_some_and(Envelope::is_encrypted) && !self.was_decrypted() => {
                format!("encrypted, {size}")
            }
            _ if self.part.is_last => size,
            _ => format!("{size}, more follow"),
        }
    }

    /// The frame `bytes` as captured.
    pub fn fields(&self, bytes: &[u8]) -> Vec<Field> {
        let data = self.part.data;
        let inner = match &self.message {
            Some(message) if self.place.is_none() && !message.was_decrypted() => message_fields(message),
            _ if self.part.is_first => message_fields(&Message::begun(bytes.into(), data)),
            _ => vec![Field::leaf(Role::Opaque, "Message, continued", count(data.len(), "byte"), data)],
        };
        self.around(bytes, field::clip(inner, data))
    }

    /// The plain message, where it differs from the frame.
    pub fn plain_fields(&self) -> Option<Vec<Field>> {
        let message = self.ended().filter(|message| self.place.is_some() || message.was_decrypted())?;
        let fields = field::clip(message_fields(message), message.span);
        Some(if self.place.is_some() { fields } else { self.around(&message.bytes, fields) })
    }

    fn around(&self, bytes: &[u8], inner: Vec<Field>) -> Vec<Field> {
        let (head, check, stop) = match self.part.carrier {
            Carrier::Segment { end, .. } => (
                field::clip(segment_fields(bytes), Span::new(0, end)),
                ("Checksum", Span::at(end, 1)),
                "Stop",
            ),
            Carrier::Hdlc(layout) => {
                (vec![hdlc_field(bytes, layout)], ("Frame check", layout.frame_check), "Flag")
            }
        };
        let verdict = if self.part.is_valid { "right" } else { "the frame is damaged" };
        let tail = [
            Field::leaf(Role::Check, check.0, verdict, check.1),
            Field::raw(Role::Framing, stop, bytes, Span::at(check.1.end, 1)),
        ];
        head.into_iter().chain(inner).chain(tail).collect()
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
            .flag(ci, segment::LAST.into(), "Last segment")
            .number(ci, segment::NUMBER.into(), "Number, from 0"),
        Field::raw(Role::Identity, "Source", bytes, Span::at(segment::CI + 1, 1)),
        Field::raw(Role::Identity, "Destination", bytes, Span::at(segment::CI + 2, 1)),
    ];
    vec![
        Field::group(Role::Framing, "Link layer", "long frame", link),
        Field::group(Role::Control, "Segment", ((ci & segment::NUMBER) + 1).to_string(), transport),
    ]
}

fn hdlc_field(bytes: &[u8], layout: Layout) -> Field {
    let format = layout.format.of(bytes).try_into().map_or(0, u16::from_be_bytes);
    let verdict = if hdlc::holds(bytes, layout, layout.header_check) { "right" } else { "wrong" };
    let fields = vec![
        Field::raw(Role::Framing, "Flag", bytes, Span::new(0, layout.format.start)),
        Field::leaf(Role::Framing, "Format", count((format & hdlc::LENGTH).into(), "byte"), layout.format)
            .flag(format, hdlc::MORE.into(), "More segments follow")
            .number(format, hdlc::LENGTH.into(), "Length"),
        Field::raw(Role::Identity, "Destination", bytes, layout.destination),
        Field::raw(Role::Identity, "Source", bytes, layout.source),
        Field::raw(Role::Control, "Control", bytes, layout.control),
        Field::leaf(Role::Check, "Header check", verdict, layout.header_check),
        Field::raw(Role::Framing, "Link control (LLC)", bytes, layout.llc),
    ];
    Field::group(Role::Framing, "Link layer", "HDLC", fields)
}

fn message_fields(message: &Message) -> Vec<Field> {
    let mut fields =
        Vec::from_iter(message.envelope.map(|envelope| envelope_field(envelope, message.span.start)));
    match (&message.values, message.envelope) {
        (Some((notification, contents)), _) => {
            fields.extend(notification_fields(notification, contents, &message.bytes))
        }
        (None, envelope) => {
            let span = envelope.map_or(message.span, |envelope| envelope.content);
            let name =
                if envelope.is_some_and(Envelope::is_encrypted) { "Encrypted data" } else { "Message" };
            fields.push(Field::leaf(Role::Opaque, name, count(span.len(), "byte"), span));
        }
    }
    let verdict = if message.is_authentic { "right" } else { "not confirmed" };
    fields.extend(
        message
            .envelope
            .map(|envelope| Field::leaf(Role::Check, "Authentication tag", verdict, envelope.tag)),
    );
    fields
}

fn envelope_field(envelope: Envelope, start: usize) -> Field {
    let Envelope { security, security_at, .. } = envelope;
    let maker = envelope.maker().map(|maker| format!(" ({maker})")).unwrap_or_default();
    let length = count(envelope.tag.end - security_at, "byte");
    let fields = vec![
        Field::leaf(Role::Control, "Type", "general-glo-ciphering", Span::at(start, 2)),
        Field::leaf(
            Role::Identity,
            "System title",
            hex::compact(&envelope.title) + &maker,
            envelope.title_span,
        ),
        Field::leaf(Role::Framing, "Length", length, Span::new(envelope.title_span.end, security_at)),
        Field::leaf(Role::Coding, "Security", format!("{security:02X}"), Span::at(security_at, 1))
            .flag(security, cipher::COMPRESSED.into(), "Compressed")
            .flag(security, cipher::ENCRYPTED.into(), "Encrypted")
            .flag(security, cipher::AUTHENTICATED.into(), "Authenticated")
            .number(security, cipher::SUITE.into(), "Suite"),
        Field::leaf(
            Role::Control,
            "Frame counter",
            envelope.counter.to_string(),
            Span::at(security_at + 1, 4),
        ),
    ];
    Field::group(
        Role::Coding,
        "Ciphering",
        if envelope.is_encrypted() { "AES-GCM" } else { "not encrypted" },
        fields,
    )
}

fn notification_fields(notification: &Notification, contents: &Contents, bytes: &[u8]) -> Vec<Field> {
    let time = notification.sent_at(bytes).map_or("none".into(), |time| time.friendly_text(""));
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
        fields.push(nesting(bytes, covered, reading.span.start));
        let shown = reading.value.friendly_text(&reading.unit);
        fields.push(Field::group(
            Role::Data,
            &reading.name,
            shown,
            register_fields(register, bytes, reading.span),
        ));
        covered = reading.span.end;
    }
    fields.push(nesting(bytes, covered, notification.body.span.end));
    fields
}

/// The heads of arrays and structures, between two values.
fn nesting(bytes: &[u8], start: usize, end: usize) -> Field {
    Field::raw(Role::Framing, "Structure", bytes, Span::new(start, end))
}

fn register_fields(register: &Register, bytes: &[u8], span: Span) -> Vec<Field> {
    let Register { code, code_span, item, value, scale } = register;
    let mut fields = vec![
        Field::leaf(
            Role::Coding,
            "OBIS code",
            code.map(|code| code.to_string()).unwrap_or_default(),
            *code_span,
        ),
        nesting(bytes, span.start + code_span.len(), item.span.start),
        Field::leaf(Role::Coding, "Type", type_name(item), Span::new(item.span.start, item.content.start)),
        Field::leaf(Role::Data, "Value", value.friendly_text(""), item.content),
    ];
    if let Some(scale) = scale {
        let unit = match obis::unit(scale.unit) {
            Some((unit, 0)) => unit.into(),
            _ => format!("of unit {}", scale.unit),
        };
        let shown = format!("× 10^{} {unit}", scale.power);
        fields.push(nesting(bytes, item.span.end, scale.span.start));
        fields.push(Field::leaf(Role::Coding, "Scale and unit", shown.trim_end(), scale.span));
    }
    fields
}

fn type_name(item: &Item) -> String {
    let bits = item.content.len() * 8;
    match (&item.datum, item.tag) {
        (Datum::Integer(_), 0x05 | 0x0F | 0x10 | 0x14) => format!("signed, {bits} bits"),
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
