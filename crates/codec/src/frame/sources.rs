//! A frame's field trees.

use super::{
    decoded::{Body, Frame},
    masked::mask_fields,
    noise::Noise,
};
use crate::{Field, Notation, Role, Span, field, mask::Mask, mbus, modbus, wmbus::RadioFrame, words};

/// Bytes with their field tree.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Source {
    /// Such as "As captured" or "Decrypted".
    pub name: &'static str,
    /// What the spans of `fields` point into.
    pub bytes: Vec<u8>,
    /// In wire order. Their leaves cover each byte once.
    pub fields: Vec<Field>,
    /// The offsets of the bytes that the text had masked, as with `XX`. `bytes` has FF for them.
    pub masked: Vec<usize>,
}

impl Source {
    fn new(name: &'static str, bytes: &[u8], fields: Vec<Field>) -> Self {
        Self { name, bytes: bytes.into(), fields: field::complete(fields, bytes), masked: Vec::new() }
    }

    /// No field shows a value that rests on the `unknown` bytes. The `written` ones are shown as `XX`.
    fn mask(&mut self, unknown: &Mask, written: &Mask) {
        mask_fields(&mut self.fields, &self.bytes, unknown, written);
        self.masked = written.offsets().into();
    }
}

impl Frame {
    /// The frame as captured and, where it differs, its plain message: decrypted, or without block CRCs.
    pub fn sources(&self) -> Vec<Source> {
        self.sources_in(Notation::PLAIN)
    }

    /// As [`Self::sources`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn sources_in(&self, notation: Notation) -> Vec<Source> {
        let mut sources = vec![Source::new("As captured", &self.bytes, self.captured_fields(notation))];
        if let Some(fields) = self.plain_fields(notation) {
            sources.push(Source::new(self.plain_name(), self.message(), fields));
        }
        if let Some(masking) = &self.masking {
            let masks =
                [(&masking.unknown, masking.written.clone()), (&masking.in_message, self.message_mask())];
            for (source, (unknown, written)) in sources.iter_mut().zip(masks) {
                source.mask(unknown, &written);
            }
        }
        sources
    }

    fn captured_fields(&self, notation: Notation) -> Vec<Field> {
        if let Some(head) = self.record_head() {
            return head.fields(notation);
        }
        let bytes = self.bytes.as_slice();
        match &self.body {
            Body::Wired(telegram) => {
                let fields = mbus::describe::telegram_fields(telegram, bytes, self.tunnel_field(), notation);
                self.with_hidden_part(fields, telegram.body.end)
            }
            Body::Radio(_) if self.is_joined() => self.clone().alone().captured_fields(notation),
            Body::Radio(radio) => self.captured_radio_fields(radio, notation),
            Body::Push(push) => push.fields(bytes, notation),
            Body::Modbus(adu) => modbus::fields::adu_fields(adu, bytes),
            Body::Noise => {
                vec![Field::leaf(
                    Role::Opaque,
                    "Not a frame",
                    Noise::of(self).summary,
                    Span::new(0, bytes.len()),
                )]
            }
        }
    }

    fn captured_radio_fields(&self, radio: &RadioFrame, notation: Notation) -> Vec<Field> {
        let mut fields = if radio.has_crcs() {
            radio.block_fields(&self.bytes)
        } else {
            let fields = radio.message_fields(&self.bytes, self.layout_field(notation), notation);
            self.with_hidden_part(fields, radio.message.len())
        };
        fields.push(radio.trailing_field(&self.bytes));
        fields
    }

    fn plain_fields(&self, notation: Notation) -> Option<Vec<Field>> {
        match &self.body {
            Body::Wired(telegram) => {
                Some(mbus::describe::telegram_fields(telegram, self.plain()?, self.tunnel_field(), notation))
            }
            Body::Radio(radio) => {
                Some(radio.whole().message_fields(self.plain()?, self.layout_field(notation), notation))
            }
            Body::Push(push) => push.plain_fields(notation),
            Body::Modbus(_) | Body::Noise => None,
        }
    }

    /// Says how the plain message came from the captured bytes.
    fn plain_name(&self) -> &'static str {
        if self.is_joined() {
            "Joined"
        } else if self.was_decrypted() {
            "Decrypted"
        } else if self.application().is_some_and(|application| application.plain.is_some()) {
            "As a full frame"
        } else if self.push().is_some() {
            "Joined"
        } else {
            "Without CRCs"
        }
    }

    /// The bytes of the second of [`Self::sources`].
    pub(crate) fn plain(&self) -> Option<&[u8]> {
        let differs = if let Body::Radio(radio) = &self.body {
            radio.joined.is_some() || radio.has_crcs() || radio.application.plain.is_some()
        } else {
            self.message() != self.bytes
        };
        differs.then(|| self.message())
    }

    /// Puts one leaf in place of the fields that only the plain message has. They reach to `end`.
    fn with_hidden_part(&self, fields: Vec<Field>, end: usize) -> Vec<Field> {
        let Some(application) = self.application().filter(|application| application.plain.is_some()) else {
            return fields;
        };
        let (name, start) = match application.cipher {
            Some(encrypted) => ("Encrypted data", encrypted.start),
            None => ("Compact data", application.payload.start),
        };
        let hidden = Span::new(start, end);
        let mut visible = field::clip(fields.clone(), Span::new(0, start));
        visible.push(Field::leaf(Role::Opaque, name, words::count(hidden.len(), "byte"), hidden));
        // A wired telegram goes on with its checksum and stop byte.
        if self.telegram().is_some() {
            visible.extend(field::clip(fields, Span::new(end, self.bytes.len())));
        }
        visible
    }

    /// A payload in the maker's own layout, by the profile's readings. A byte that two share goes to the first.
    fn layout_field(&self, notation: Notation) -> Option<Field> {
        if !self.has_own_layout() {
            return None;
        }
        let payload = self.application()?.payload;

        // A sum stands for its parts only where those are hidden.
        let has_shown_part = |sum: Span| {
            self.readings
                .iter()
                .any(|part| !part.span.is_empty() && sum.start <= part.span.start && part.span.end <= sum.end)
        };
        let mut placed: Vec<_> = self.readings.iter().collect();
        placed.retain(|reading| !reading.span.is_empty() || !has_shown_part(reading.extent()));
        placed.sort_by_key(|reading| reading.extent().start);

        // The headers get a leaf only so that they do not count as a gap.
        let mut leaves = vec![Field::leaf(Role::Framing, "", "", Span::new(0, payload.start))];
        let mut covered = 0;
        for reading in placed {
            let span = Span::new(reading.extent().start.max(covered), reading.extent().end);
            covered = span.end;
            if !span.is_empty() {
                leaves.push(Field::leaf(Role::Data, &reading.name, reading.text(notation), span));
            }
        }
        let through_payload = Span::new(0, payload.end).of(self.message());
        let mut children = field::complete(leaves, through_payload);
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
        let tunnel =
            Field::group(Role::Data, "Tunnelled Modbus", modbus::fields::content_summary(adu), fields);
        Some(shifted(tunnel, *at))
    }
}
