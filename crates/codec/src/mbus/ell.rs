//! The extended link layer (CI 8C to 8F).

use super::{Identity, header::identity_fields};
use crate::{Field, Role, Span};
use crc::{CRC_16_EN_13757, Crc};

pub(crate) const CRC: Crc<u16> = Crc::<u16>::new(&CRC_16_EN_13757);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ell {
    /// From the CI to the layer's last byte.
    pub span: Span,
    ci: u8,
    pub(super) communication_control: u8,
    access_number: u8,
    pub receiver: Option<Identity>,
    /// Followed by the payload CRC.
    pub session: Option<u32>,
}

impl Ell {
    /// `at` is the offset of the CI.
    pub(super) fn parse(bytes: &[u8], at: usize) -> Option<Self> {
        let (&[ci, communication_control, access_number], mut rest) = bytes.get(at..)?.split_first_chunk()?;
        let (mut receiver, mut session) = (None, None);
        if ci >= 0x8E {
            let address;
            (address, rest) = rest.split_first_chunk()?;
            receiver = Some(Identity::from_radio(*address));
        }
        if ci & 1 == 1 {
            let (&[a, b, c, d, _, _], after) = rest.split_first_chunk()?;
            (session, rest) = (Some(u32::from_le_bytes([a, b, c, d])), after);
        }
        let span = Span::new(at, bytes.len() - rest.len());
        Some(Self { span, ci, communication_control, access_number, receiver, session })
    }

    /// 0 for none, 1 for AES-CTR.
    pub(super) fn encryption(self) -> u32 {
        self.session.map_or(0, |session| session >> 29)
    }

    /// Where the payload CRC and the encrypted part start.
    pub(crate) fn crc_at(self) -> usize {
        self.span.end.saturating_sub(2)
    }

    pub(super) fn crc_holds(self, bytes: &[u8]) -> bool {
        let checked = bytes.get(self.crc_at()..).and_then(<[u8]>::split_first_chunk);
        checked.is_some_and(|(crc, payload)| CRC.checksum(payload).to_le_bytes() == *crc)
    }

    pub(super) fn field(self, bytes: &[u8]) -> Field {
        let (at, control) = (self.span.start, self.communication_control);
        let mut children = vec![
            super::fields::ci_field(self.ci, at),
            Field::raw(Role::Control, "Communication control", bytes, Span::at(at + 1, 1))
                .flag(control, 0x80, "Bidirectional")
                .flag(control, 0x40, "Fast response")
                .flag(control, 0x20, "Synchronous")
                .flag(control, 0x10, "Repeated (hop)")
                .flag(control, 0x08, "Priority")
                .flag(control, 0x04, "Accessible")
                .flag(control, 0x02, "Repeated access"),
            Field::leaf(Role::Control, "Access number", self.access_number.to_string(), Span::at(at + 2, 1)),
        ];
        if let Some(receiver) = self.receiver {
            children.push(Field::group(
                Role::Identity,
                "Receiver",
                receiver.id_text(),
                identity_fields(receiver, at + 3, true),
            ));
        }
        if let Some(session) = self.session {
            let encryption =
                crate::words::nth("none|AES-128-CTR", self.encryption() as u8).unwrap_or("reserved");
            children.extend([
                Field::leaf(
                    Role::Control,
                    "Session number",
                    format!("{session:08X}"),
                    Span::at(self.crc_at() - 4, 4),
                )
                .bits(session, 0xE000_0000, "Encryption", encryption)
                .number(session, 0x1FFF_FFF0, "Minutes")
                .number(session, 0x0000_000F, "Session"),
                Field::raw(Role::Check, "Payload CRC", bytes, Span::at(self.crc_at(), 2)),
            ]);
        }
        Field::group(Role::Control, "Extended link layer", "", children)
    }
}
