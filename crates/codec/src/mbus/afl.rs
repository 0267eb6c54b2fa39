//! The authentication and fragmentation layer (CI 90).

use crate::{Field, Role, Span, words};

const MORE_FRAGMENTS: u16 = 0x4000;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Afl {
    /// From the CI to the layer's last byte.
    pub span: Span,
    control: u16,
    pub(super) message_control: Span,
    pub(super) key_information: Span,
    pub(super) counter: Span,
    pub(super) mac: Span,
    pub(super) message_length: Span,
}

impl Afl {
    /// `at` is the offset of the CI.
    pub(super) fn parse(bytes: &[u8], at: usize) -> Option<Self> {
        let &[_, length, low, high] = bytes.get(at..)?.first_chunk()?;
        let (control, span) = (u16::from_le_bytes([low, high]), Span::at(at, 2 + usize::from(length)));
        let mut next = at + 4;
        let mut take = |flag: u16, length: usize| {
            let part = Span::at(next, if control & flag == 0 { 0 } else { length });
            next = part.end;
            part
        };
        let (message_control, key_information, counter) = (take(0x2000, 1), take(0x0200, 2), take(0x0800, 4));
        // The MAC is what the stated length leaves, which also serves fragments with no message control.
        let mac_length = span.end.checked_sub(counter.end + if control & 0x1000 == 0 { 0 } else { 2 })?;
        let (mac, message_length) = (take(0x0400, mac_length), take(0x1000, 2));
        (span.end <= bytes.len() && next == span.end).then_some(Self {
            span,
            control,
            message_control,
            key_information,
            counter,
            mac,
            message_length,
        })
    }

    /// The number of this fragment, if the message has several.
    pub(crate) fn fragment(self) -> Option<u8> {
        let number = self.control as u8;
        (self.more_fragments() || number > 1).then_some(number)
    }

    pub(crate) fn more_fragments(self) -> bool {
        self.control & MORE_FRAGMENTS != 0
    }

    pub(super) fn field(self, bytes: &[u8]) -> Field {
        let (at, control) = (self.span.start, self.control);
        let number = |name, span: Span| {
            let value = span.of(bytes).iter().rev().fold(0_u32, |value, &byte| value << 8 | u32::from(byte));
            Field::leaf(Role::Control, name, value.to_string(), span)
        };
        let message_control = self.message_control.of(bytes).first().copied().unwrap_or_default();
        let children = vec![
            super::fields::ci_field(0x90, at),
            Field::leaf(
                Role::Framing,
                "Length",
                words::count(self.span.len() - 2, "byte"),
                Span::at(at + 1, 1),
            ),
            Field::raw(Role::Control, "Fragmentation control", bytes, Span::at(at + 2, 2))
                .flag(control, MORE_FRAGMENTS.into(), "More fragments")
                .flag(control, 0x2000, "Has message control")
                .flag(control, 0x1000, "Has message length")
                .flag(control, 0x0800, "Has message counter")
                .flag(control, 0x0400, "Has MAC")
                .flag(control, 0x0200, "Has key information")
                .number(control, 0x00FF, "Fragment number"),
            Field::raw(Role::Control, "Message control", bytes, self.message_control).number(
                message_control,
                0x0F,
                "Authentication type",
            ),
            Field::raw(Role::Control, "Key information", bytes, self.key_information),
            number("Message counter", self.counter),
            Field::raw(Role::Check, "MAC", bytes, self.mac),
            number("Message length", self.message_length),
        ];
        Field::group(Role::Control, "Authentication and fragmentation", "", children)
    }
}
