//! A telegram's layers as fields.

pub(crate) use super::header::identity_fields;
use super::{
    Telegram,
    application::{Application, Content, describe_error},
    control,
    link::{Kind, checksum},
    names, record_fields,
};
use crate::{Field, Role, Span, words};

pub(super) fn ci_field(ci: u8, at: usize) -> Field {
    Field::leaf(Role::Control, "CI field", format!("{ci:02X}: {}", names::ci_name(ci)), Span::at(at, 1))
}

/// `tunnelled` stands in for the manufacturer data.
pub(crate) fn telegram_fields(telegram: &Telegram, bytes: &[u8], tunnelled: Option<Field>) -> Vec<Field> {
    let body = telegram.body;
    let mut link = match (telegram.kind, body.start) {
        (Kind::Ack, _) => {
            return vec![Field::leaf(
                Role::Control,
                "Acknowledgement",
                "E5: a meter is here",
                Span::at(0, 1),
            )];
        }
        (Kind::Bare, _) => return application_fields(&telegram.application, bytes, tunnelled),
        (Kind::Long, 4) => vec![
            Field::raw(Role::Framing, "Start", bytes, Span::at(0, 1)),
            length_field("Length", bytes, 1),
            length_field("Length, repeated", bytes, 2),
            Field::raw(Role::Framing, "Start, repeated", bytes, Span::at(3, 1)),
        ],
        (_, lead) => vec![Field::raw(Role::Framing, "Start", bytes, Span::at(0, lead))],
    };
    link.extend(telegram.control.map(|control| control::control_field(control, body.start)));
    link.extend(telegram.address.map(|address| {
        Field::leaf(Role::Identity, "A field", control::address_meaning(address), Span::at(body.start + 1, 1))
    }));
    let kind = match telegram.kind {
        Kind::Short => "short frame",
        _ if body.len() == 3 => "control frame",
        _ => "long frame",
    };
    let mut fields = vec![Field::group(Role::Framing, "Link layer", kind, link)];
    fields.extend(application_fields(&telegram.application, bytes, tunnelled));
    let right = checksum(body.of(bytes));
    let verdict = match bytes.get(body.end) {
        Some(&sum) if sum != right => format!("{sum:02X}, should be {right:02X}"),
        _ => format!("{right:02X}, right"),
    };
    fields.push(Field::leaf(Role::Check, "Checksum", verdict, Span::at(body.end, 1)));
    fields.push(Field::raw(Role::Framing, "Stop", bytes, Span::at(body.end + 1, 1)));
    fields
}

pub(crate) fn length_field(name: &str, bytes: &[u8], at: usize) -> Field {
    let length = bytes.get(at).copied().unwrap_or_default();
    Field::leaf(Role::Framing, name, words::count(length.into(), "byte"), Span::at(at, 1))
}

pub(crate) fn application_fields(
    application: &Application,
    bytes: &[u8],
    tunnelled: Option<Field>,
) -> Vec<Field> {
    let payload = application.payload;
    let mut fields = Vec::new();
    fields.extend(application.ell.map(|ell| ell.field(bytes)));
    fields.extend(application.afl.map(|afl| afl.field(bytes)));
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
        fields.push(header.field(application.has_signature));
        let extension = Span::new(header.span.end, payload.start);
        let byte = extension.of(bytes).first().copied().unwrap_or_default();
        let field = Field::raw(Role::Control, "Configuration extension", bytes, extension);
        fields.push(field.number(byte, 0x30, "Key derivation function").number(byte, 0x0F, "Key ID"));
    }
    let rest = |name, skip: usize| {
        Field::raw(Role::Opaque, name, bytes, Span::new(payload.start + skip, payload.end))
    };
    let first = |name, value: String| Field::leaf(Role::Data, name, value, Span::at(payload.start, 1));
    match application.content {
        Content::Records | Content::Selection => {
            fields.extend(record_fields::fields(&application.records, bytes, tunnelled))
        }
        Content::Fixed(fixed) => {
            fields.push(fixed.field());
            let counters = application.records.list.iter();
            fields.extend(counters.map(|counter| {
                Field::leaf(Role::Data, &counter.full_name(), counter.friendly_text(), counter.span)
            }));
        }
        Content::Reset(Some(subcode)) => fields.extend([
            first("Subcode", format!("{subcode:02X}"))
                .bits(subcode, 0xF0, "Application", names::reset_application(subcode))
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
        _ => fields.push(rest("Payload", 0)),
    }
    fields
}
