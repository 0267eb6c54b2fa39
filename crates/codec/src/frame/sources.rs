//! A frame's field trees.

use super::decoded::{Body, Frame};
use crate::{Field, Role, Span, field, mbus, modbus, words};

/// Bytes with their field tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    pub name: &'static str,
    pub bytes: Vec<u8>,
    pub fields: Vec<Field>,
}

impl Frame {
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
                let fields = |bytes| mbus::describe::telegram_fields(telegram, bytes, self.tunnel_field());
                (fields(bytes), self.plain().map(fields))
            }
            Body::Radio(radio) if radio.joined.is_some() => {
                let joined = radio.whole().message_fields(message, self.layout_field());
                let captured = self.clone().alone().sources().into_iter().take(1);
                return captured.chain([source("Joined", message, joined)]).collect();
            }
            Body::Radio(radio) => {
                let fields = |bytes| radio.message_fields(bytes, self.layout_field());
                let mut captured = if radio.has_crcs() { radio.block_fields(bytes) } else { fields(bytes) };
                captured = self.with_hidden_part(captured, radio.message.len(), radio.has_crcs());
                captured.push(radio.trailing_field(bytes));
                (captured, self.plain().map(fields))
            }
            Body::Push(push) => (push.fields(bytes), push.plain_fields()),
            Body::Modbus(adu) => (modbus::fields::adu_fields(adu, bytes), None),
            Body::Noise => (
                vec![Field::leaf(Role::Opaque, "Not a frame", self.as_noise().0, Span::new(0, bytes.len()))],
                None,
            ),
        };
        if let Some(telegram) = self.telegram() {
            captured = self.with_hidden_part(captured, telegram.body.end, false);
        }
        let name = match self.application() {
            _ if self.was_decrypted() => "Decrypted",
            Some(application) if application.plain.is_some() => "As a full frame",
            _ if self.push().is_some() => "Joined",
            _ => "Without CRCs",
        };
        [source("As captured", bytes, captured)]
            .into_iter()
            .chain(plain.map(|fields| source(name, message, fields)))
            .collect()
    }

    /// The bytes of the second of [`Self::sources`].
    pub(crate) fn plain(&self) -> Option<&[u8]> {
        let differs = match &self.body {
            Body::Radio(radio) => {
                radio.joined.is_some() || radio.has_crcs() || radio.application.plain.is_some()
            }
            _ => self.message() != self.bytes,
        };
        differs.then(|| self.message())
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

    /// A payload in the maker's own layout, by the profile's readings. A byte that two share goes to the first.
    fn layout_field(&self) -> Option<Field> {
        let payload = self.application().filter(|_| self.has_own_layout())?.payload;
        // A sum stands for its parts only where those are hidden.
        let has_shown_part = |sum: Span| {
            self.readings
                .iter()
                .any(|part| !part.span.is_empty() && sum.start <= part.span.start && part.span.end <= sum.end)
        };
        let mut placed: Vec<_> = self.readings.iter().collect();
        placed.retain(|reading| !reading.span.is_empty() || !has_shown_part(reading.extent()));
        placed.sort_by_key(|reading| reading.extent().start);
        let mut covered = 0;
        let leaves = placed.into_iter().filter_map(|reading| {
            let span = Span::new(reading.extent().start.max(covered), reading.extent().end);
            covered = span.end;
            let value = reading.value.friendly_text(&reading.unit);
            (!span.is_empty()).then(|| Field::leaf(Role::Data, &reading.name, value, span))
        });
        let headers = Field::leaf(Role::Framing, "", "", Span::new(0, payload.start));
        let through_payload = Span::new(0, payload.end).of(self.message());
        let mut children = field::complete([headers].into_iter().chain(leaves).collect(), through_payload);
        children.retain(|child| child.span.start >= payload.start);
        Some(Field::group(Role::Data, "Maker's own layout", words::count(payload.len(), "byte"), children))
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
}
