//! A wired frame as fields.

use super::transport::application_fields;
use crate::{
    Direction, Field, Notation, Role, Span,
    mbus::link::{self, ALL_SILENT, ALL_WITH_REPLY, FrameKind, SELECTED, Telegram, checksum, control_name},
    words,
};

/// `inner` stands in for the manufacturer data, or for a payload in the maker's own layout.
pub(crate) fn telegram_fields(
    telegram: &Telegram,
    bytes: &[u8],
    inner: Option<Field>,
    notation: Notation,
) -> Vec<Field> {
    let body = telegram.body;
    let mut link = match (telegram.kind, body.start) {
        (FrameKind::Ack, _) => {
            return vec![Field::leaf(
                Role::Control,
                "Acknowledgement",
                "E5: a meter is here",
                Span::at(0, 1),
            )];
        }
        (FrameKind::Bare, _) => {
            let before_records = Span::new(0, telegram.application.payload.start);
            let mut fields = vec![Field::raw(Role::Control, "Message format", bytes, before_records)];
            fields.extend(application_fields(&telegram.application, bytes, inner, notation));
            return fields;
        }
        (FrameKind::Long, 4) => vec![
            Field::raw(Role::Framing, "Start", bytes, Span::at(0, 1)),
            length_field("Length", bytes, 1),
            length_field("Length, repeated", bytes, 2),
            Field::raw(Role::Framing, "Start, repeated", bytes, Span::at(3, 1)),
        ],
        (_, lead) => vec![Field::raw(Role::Framing, "Start", bytes, Span::at(0, lead))],
    };
    link.extend(telegram.control.map(|control| control_field(control, body.start)));
    link.extend(telegram.address.map(|address| {
        Field::leaf(Role::Identity, "A field", address_meaning(address), Span::at(body.start + 1, 1))
    }));
    let kind = match telegram.kind {
        FrameKind::Short => "short frame",
        _ if body.len() == 3 => "control frame",
        _ => "long frame",
    };
    let mut fields = vec![Field::group(Role::Framing, "Link layer", kind, link)];
    fields.extend(application_fields(&telegram.application, bytes, inner, notation));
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

pub(crate) fn control_field(control: u8, at: usize) -> Field {
    let (name, meaning) = control_name(control).unwrap_or(("unknown", "not defined by the standard"));
    let field = Field::leaf(Role::Control, "C field", format!("{name}: {meaning}"), Span::at(at, 1)).flag(
        control,
        0x40,
        "Starts an exchange (PRM)",
    );
    match link::direction(control) {
        Direction::Request => {
            field.number(control, 0x20, "Frame count bit (FCB)").flag(control, 0x10, "FCB is valid (FCV)")
        }
        Direction::Response => field.flag(control, 0x20, "Alarm data waiting (ACD)").flag(
            control,
            0x10,
            "Can take no more data (DFC)",
        ),
    }
    .bits(control, 0x0F, "Function", name)
}

pub(super) fn address_meaning(address: u8) -> String {
    match address {
        0 => "0 (factory setting)".into(),
        251 => "251 (reserved, for a repeater)".into(),
        252 => "252 (reserved)".into(),
        SELECTED => "253 (the selected meter)".into(),
        ALL_WITH_REPLY => "254 (every meter, with reply)".into(),
        ALL_SILENT => "255 (every meter, no reply)".into(),
        primary => primary.to_string(),
    }
}
