//! The short and long transport headers.

use super::Identity;
use crate::{Field, Role, Span, words::nth};

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Header {
    /// In a long header only.
    pub(crate) identity: Option<Identity>,
    pub access_number: u8,
    pub status: u8,
    /// Called the signature on old meters.
    pub(crate) configuration: u16,
    pub(crate) span: Span,
}

pub(super) const SHORT: usize = 4;
pub(super) const LONG: usize = 12;

impl Header {
    pub(super) fn parse(bytes: &[u8], span: Span, high_byte_first: bool) -> Option<Self> {
        let (address, &[access_number, status, low, high]) = span.of(bytes).split_last_chunk()?;
        let mut identity = address.try_into().ok().map(Identity::from_wire);
        let mut configuration = u16::from_le_bytes([low, high]);
        if high_byte_first {
            identity = identity.map(Identity::byte_swapped);
            configuration = configuration.swap_bytes();
        }
        Some(Self { identity, access_number, status, configuration, span })
    }

    pub(super) fn security_mode(self) -> u8 {
        (self.configuration >> 8) as u8 & 0x1F
    }

    pub(super) fn encrypted_blocks(self) -> usize {
        usize::from(self.configuration >> 4 & 15)
    }

    pub(crate) fn configuration_span(self) -> Span {
        Span::new(self.span.end.saturating_sub(2), self.span.end)
    }

    fn application_state(self) -> &'static str {
        nth("no error|application busy|application error|abnormal condition", self.status & 3)
            .unwrap_or_default()
    }

    /// The status byte in words.
    pub fn status_text(self) -> String {
        let flags = [
            (4, "power low"),
            (8, "permanent error"),
            (0x10, "temporary error"),
            (0xE0, "manufacturer's flags"),
        ];
        let state = (self.status & 3 != 0).then(|| self.application_state());
        let set = flags.into_iter().filter(|(mask, _)| self.status & mask != 0).map(|(_, name)| name);
        let words: Vec<_> = state.into_iter().chain(set).collect();
        if words.is_empty() {
            "no error".into()
        } else {
            format!("{} ({:02X})", words.join(", "), self.status)
        }
    }

    pub(super) fn field(self, is_signature: bool) -> Field {
        let at = self.span.end.saturating_sub(SHORT);
        let mut children =
            self.identity.map_or_else(Vec::new, |meter| identity_fields(meter, self.span.start, false));
        children.extend([
            Field::leaf(Role::Control, "Access number", self.access_number.to_string(), Span::at(at, 1)),
            Field::leaf(Role::Control, "Status", self.status_text(), Span::at(at + 1, 1))
                .number(self.status, 0xE0, "Manufacturer's flags")
                .flag(self.status, 0x10, "Temporary error")
                .flag(self.status, 0x08, "Permanent error")
                .flag(self.status, 0x04, "Power low")
                .bits(self.status, 0x03, "Application", self.application_state()),
            self.configuration_field(is_signature),
        ]);
        Field::group(
            Role::Identity,
            "Header",
            self.identity.map(Identity::id_text).unwrap_or_default(),
            children,
        )
    }

    fn configuration_field(self, is_signature: bool) -> Field {
        let (word, span) = (self.configuration, self.configuration_span());
        if is_signature {
            return Field::leaf(Role::Control, "Signature", format!("{word:04X}, not encrypted"), span);
        }
        let mode = super::security::mode_name(self.security_mode());
        let field = Field::leaf(Role::Control, "Configuration", &mode, span);
        if self.security_mode() == 7 {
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
