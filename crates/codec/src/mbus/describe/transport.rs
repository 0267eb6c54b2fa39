//! Everything from the first CI field on, as fields.

use super::records;
use crate::{
    Field, Notation, Role, Span,
    mbus::{
        identity::Identity,
        transport::{
            Afl, Application, Content, Ell, Fixed, Header, MORE_FRAGMENTS,
            codes::{self, describe_error},
            header, mode_name,
        },
    },
    words,
};

/// `inner` stands in for the manufacturer data, or for a payload in the maker's own layout.
pub(crate) fn application_fields(
    application: &Application,
    bytes: &[u8],
    inner: Option<Field>,
    notation: Notation,
) -> Vec<Field> {
    let payload = application.payload;
    let mut fields = Vec::new();
    fields.extend(application.ell.map(|ell| ell_field(ell, bytes)));
    fields.extend(application.afl.map(|afl| afl_field(afl, bytes)));
    fields.extend(application.ci.map(|(ci, at)| ci_field(ci, at)));
    if let Some((mask, at)) = application.address {
        fields.push(Field::group(
            Role::Identity,
            "Secondary address",
            mask.to_string(),
            identity_fields(mask, at, false),
        ));
    }
    if let Some(header) = application.header {
        fields.push(header_field(header, application.has_signature));
        let extension = Span::new(header.span.end, payload.start);
        let byte = extension.of(bytes).first().copied().unwrap_or_default();
        let field = Field::raw(Role::Control, "Configuration extension", bytes, extension);
        fields.push(field.number(byte, 0x30, "Key derivation function").number(byte, 0x0F, "Key ID"));
    }
    fields.extend(content_fields(application, bytes, inner, notation));
    fields
}

fn content_fields(
    application: &Application,
    bytes: &[u8],
    inner: Option<Field>,
    notation: Notation,
) -> Vec<Field> {
    let payload = application.payload;
    let mut fields = Vec::new();
    let rest = |name, skip: usize| {
        Field::raw(Role::Opaque, name, bytes, Span::new(payload.start + skip, payload.end))
    };
    let first = |name, value: String| Field::leaf(Role::Data, name, value, Span::at(payload.start, 1));
    match application.content {
        Content::Records | Content::Selection => {
            fields.extend(records::fields(&application.records, bytes, inner, notation))
        }
        Content::Fixed(fixed) => {
            fields.push(fixed_field(fixed));
            let counters = application.records.list.iter();
            fields.extend(counters.map(|counter| {
                Field::leaf(
                    Role::Data,
                    &counter.full_name(),
                    counter.friendly_text_in(notation),
                    counter.span,
                )
            }));
        }
        Content::Reset(Some(subcode)) => fields.extend([
            first("Subcode", format!("{subcode:02X}"))
                .bits(subcode, 0xF0, "Application", codes::reset_application(subcode))
                .number(subcode, 0x0F, "Telegram"),
            rest("More subcodes", 1),
        ]),
        Content::Error(Some(code)) if application.header.is_none() => {
            fields.extend([first("Error", describe_error(Some(code))), rest("Error details", 1)]);
        }
        Content::Alarm(Some(flags)) if application.header.is_none() => {
            fields.extend([first("Alarm flags", format!("{flags:08b}")), rest("Alarm details", 1)]);
        }
        Content::Compact if payload.len() >= 4 => fields.extend([
            Field::raw(Role::Coding, "Format signature", bytes, Span::at(payload.start, 2)),
            Field::raw(Role::Check, "CRC of the full frame", bytes, Span::at(payload.start + 2, 2)),
            rest("Data without DIFs and VIFs", 4),
        ]),
        Content::Encrypted => fields.push(Field::leaf(
            Role::Opaque,
            "Encrypted data",
            words::count(payload.len(), "byte"),
            payload,
        )),
        Content::Own => fields.push(inner.unwrap_or_else(|| rest("Payload", 0))),
        _ => fields.push(rest("Payload", 0)),
    }
    fields
}

fn ci_field(ci: u8, at: usize) -> Field {
    Field::leaf(Role::Control, "CI field", format!("{ci:02X}: {}", codes::ci_name(ci)), Span::at(at, 1))
}

fn header_field(header: Header, is_signature: bool) -> Field {
    let at = header.span.end.saturating_sub(header::SHORT);
    let mut children =
        header.identity.map_or_else(Vec::new, |meter| identity_fields(meter, header.span.start, false));
    children.extend([
        Field::leaf(Role::Control, "Access number", header.access_number.to_string(), Span::at(at, 1)),
        Field::leaf(Role::Control, "Status", header.status_text(), Span::at(at + 1, 1))
            .number(header.status, 0xE0, "Manufacturer's flags")
            .flag(header.status, 0x10, "Temporary error")
            .flag(header.status, 0x08, "Permanent error")
            .flag(header.status, 0x04, "Power low")
            .bits(header.status, 0x03, "Application", header.application_state()),
        configuration_field(header, is_signature),
    ]);
    Field::group(
        Role::Identity,
        "Header",
        header.identity.map(Identity::id_text).unwrap_or_default(),
        children,
    )
}

fn configuration_field(header: Header, is_signature: bool) -> Field {
    let word = header.configuration;
    let span = header.configuration_span();
    if is_signature {
        return Field::leaf(Role::Control, "Signature", format!("{word:04X}, not encrypted"), span);
    }
    let mode = mode_name(header.security_mode());
    let field = Field::leaf(Role::Control, "Configuration", &mode, span);
    if header.security_mode() == 7 {
        return field
            .number(word, 0xC000, "Content of message")
            .bits(word, 0x1F00, "Security mode", mode)
            .number(word, 0x00F0, "Encrypted blocks");
    }
    field
        .flag(word, 0x8000, "Bidirectional")
        .flag(word, 0x4000, "Accessible")
        .flag(word, 0x2000, "Synchronous")
        .bits(word, 0x1F00, "Security mode", mode)
        .number(word, 0x00F0, "Encrypted blocks")
        .number(word, 0x000C, "Content of message")
        .flag(word, 0x0002, "Repeated access")
        .flag(word, 0x0001, "Repeated (hop)")
}

fn ell_field(ell: Ell, bytes: &[u8]) -> Field {
    let at = ell.span.start;
    let control = ell.communication_control;
    let mut children = vec![
        ci_field(ell.ci, at),
        Field::raw(Role::Control, "Communication control", bytes, Span::at(at + 1, 1))
            .flag(control, 0x80, "Bidirectional")
            .flag(control, 0x40, "Fast response")
            .flag(control, 0x20, "Synchronous")
            .flag(control, 0x10, "Repeated (hop)")
            .flag(control, 0x08, "Priority")
            .flag(control, 0x04, "Accessible")
            .flag(control, 0x02, "Repeated access"),
        Field::leaf(Role::Control, "Access number", ell.access_number.to_string(), Span::at(at + 2, 1)),
    ];
    if let Some(receiver) = ell.receiver {
        children.push(Field::group(
            Role::Identity,
            "Receiver",
            receiver.id_text(),
            identity_fields(receiver, at + 3, true),
        ));
    }
    if let Some(session) = ell.session {
        let encryption = match ell.encryption() {
            0 => "none",
            1 => "AES-128-CTR",
            _ => "reserved",
        };
        children.extend([
            Field::leaf(
                Role::Control,
                "Session number",
                format!("{session:08X}"),
                Span::at(ell.crc_at() - 4, 4),
            )
            .bits(session, 0xE000_0000, "Encryption", encryption)
            .number(session, 0x1FFF_FFF0, "Minutes")
            .number(session, 0x0000_000F, "Session"),
            Field::raw(Role::Check, "Payload CRC", bytes, Span::at(ell.crc_at(), 2)),
        ]);
    }
    Field::group(Role::Control, "Extended link layer", "", children)
}

fn afl_field(afl: Afl, bytes: &[u8]) -> Field {
    let at = afl.span.start;
    let control = afl.control;
    let number = |name, span: Span| {
        let value = span.of(bytes).iter().rev().fold(0_u32, |value, &byte| value << 8 | u32::from(byte));
        Field::leaf(Role::Control, name, value.to_string(), span)
    };
    let message_control = afl.message_control.of(bytes).first().copied().unwrap_or_default();
    let children = vec![
        ci_field(codes::ci::AUTHENTICATION, at),
        Field::leaf(Role::Framing, "Length", words::count(afl.span.len() - 2, "byte"), Span::at(at + 1, 1)),
        Field::raw(Role::Control, "Fragmentation control", bytes, Span::at(at + 2, 2))
            .flag(control, MORE_FRAGMENTS.into(), "More fragments")
            .flag(control, 0x2000, "Has message control")
            .flag(control, 0x1000, "Has message length")
            .flag(control, 0x0800, "Has message counter")
            .flag(control, 0x0400, "Has MAC")
            .flag(control, 0x0200, "Has key information")
            .number(control, 0x00FF, "Fragment number"),
        Field::raw(Role::Control, "Message control", bytes, afl.message_control).number(
            message_control,
            0x0F,
            "Authentication type",
        ),
        Field::raw(Role::Control, "Key information", bytes, afl.key_information),
        number("Message counter", afl.counter),
        Field::raw(Role::Check, "MAC", bytes, afl.mac),
        number("Message length", afl.message_length),
    ];
    Field::group(Role::Control, "Authentication and fragmentation", "", children)
}

fn fixed_field(fixed: Fixed) -> Field {
    let Fixed { identity, status, at, .. } = fixed;
    let children = vec![
        Field::leaf(Role::Identity, "ID", identity.id_text(), Span::at(at, 4)),
        Field::leaf(Role::Control, "Access number", fixed.access_number.to_string(), Span::at(at + 4, 1)),
        Field::leaf(Role::Control, "Status", format!("{status:02X}"), Span::at(at + 5, 1))
            .number(status, 0xE0, "Manufacturer's flags")
            .flag(status, 0x10, "Temporary error")
            .flag(status, 0x08, "Permanent error")
            .flag(status, 0x04, "Power low")
            .flag(status, 0x02, "Counters are stored values")
            .flag(status, 0x01, "Counters are binary"),
        Field::leaf(Role::Identity, "Medium and units", identity.medium_text(), Span::at(at + 6, 2)),
    ];
    Field::group(Role::Identity, "Header", identity.id_text(), children)
}

/// The four fields of an address that starts at `at`.
pub(crate) fn identity_fields(meter: Identity, at: usize, manufacturer_first: bool) -> Vec<Field> {
    let or_any = |any: bool, text: String| if any { "any".into() } else { text };
    let (id_at, maker_at) = if manufacturer_first { (at + 2, at) } else { (at, at + 4) };
    let maker = or_any(meter.manufacturer == u16::MAX, meter.manufacturer_text());
    let mut fields = vec![
        Field::leaf(Role::Identity, "ID", meter.id_text(), Span::at(id_at, 4)),
        Field::leaf(Role::Identity, "Manufacturer", maker, Span::at(maker_at, 2)),
        Field::leaf(
            Role::Identity,
            "Version",
            or_any(meter.version == 255, meter.version.to_string()),
            Span::at(at + 6, 1),
        ),
        Field::leaf(
            Role::Identity,
            "Medium",
            or_any(meter.medium == 255, meter.medium_text()),
            Span::at(at + 7, 1),
        ),
    ];
    if manufacturer_first {
        fields.swap(0, 1);
    }
    fields
}
