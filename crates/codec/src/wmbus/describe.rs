//! A wireless frame as fields and in one line.

use super::{
    address::{self, AddressOrder},
    blocks::{self, CONTROL, CRC_LENGTH, LINK_LENGTH},
    radio::RadioFrame,
};
use crate::{
    Direction, Field, Identity, Notation, Role, Span,
    mbus::{
        describe::{
            application_fields, content_summary, control_field, identity_fields, length_field, meter_summary,
        },
        link::control_name,
    },
    words::count,
};

impl RadioFrame {
    /// `main_reading` and `model` are shown where they are known.
    pub fn summary(&self, main_reading: Option<String>, model: Option<&str>, notation: Notation) -> String {
        let name = control_name(self.control()).map_or("Unknown C field", |(name, _)| name);
        let is_request = self.direction() == Direction::Request;
        let preposition = if is_request { "for" } else { "from" };
        let meter = self.identity().map_or("an unknown meter".into(), |meter| meter_summary(meter, model));
        let content = content_summary(&self.application, is_request, main_reading, notation);
        format!("{name} {preposition} {meter}: {content}")
    }

    fn link_field(&self, bytes: &[u8]) -> Field {
        let mut link = vec![length_field("Length", bytes, 0), control_field(self.control(), CONTROL)];
        link.extend(self.sender.into_iter().flat_map(|sender| self.sender_fields(sender)));
        Field::group(Role::Framing, "Link layer", format!("wireless, {}", self.format.name()), link)
    }

    fn sender_fields(&self, sender: Identity) -> Vec<Field> {
        let mut fields = identity_fields(sender, 2, true);
        match self.order {
            AddressOrder::Standard => {}
            AddressOrder::VersionFirst => {
                // Manufacturer, ID, version and medium, which is the order of the fields.
                let spans = [Span::at(2, 2), Span::at(6, 4), Span::at(4, 1), Span::at(5, 1)];
                for (field, span) in fields.iter_mut().zip(spans) {
                    field.span = span;
                }
                fields.sort_by_key(|field| field.span.start);
            }
            AddressOrder::Packed => {
                let label = address::label(&self.message, sender).unwrap_or_default();
                fields.splice(1.., [Field::leaf(Role::Identity, "Label", label, Span::at(4, 6))]);
            }
        }
        fields
    }

    /// The fields of the message, or of its plain form.
    pub fn message_fields(&self, message: &[u8], inner: Option<Field>, notation: Notation) -> Vec<Field> {
        let mut fields = vec![self.link_field(message)];
        fields.extend(application_fields(&self.application, message, inner, notation));
        fields
    }

    /// The blocks and their CRCs, for a frame that has them.
    pub fn block_fields(&self, bytes: &[u8]) -> Vec<Field> {
        let mut fields = vec![self.link_field(bytes)];
        for (number, block) in (1..).zip(self.format.blocks(self.length_field())) {
            let data = Span::new(block.start.max(LINK_LENGTH), block.end);
            fields.push(Field::leaf(Role::Data, &format!("Block {number}"), count(data.len(), "byte"), data));

            let crc = Span::at(block.end, CRC_LENGTH);
            let verdict = if blocks::crc_holds(bytes, block) { "right" } else { "wrong" };
            fields.push(Field::leaf(Role::Check, &format!("CRC of block {number}"), verdict, crc));
        }
        fields
    }

    /// What the receiver has appended to the frame `bytes`. It may be empty.
    pub fn trailing_field(&self, bytes: &[u8]) -> Field {
        let end = self.format.frame_length(self.length_field());
        Field::raw(Role::Opaque, "Receiver's bytes (RSSI)", bytes, Span::new(end, bytes.len()))
    }
}
