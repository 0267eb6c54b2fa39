//! A wireless frame as fields and in one line.

use super::{
    address::{self, Order},
    blocks::{self, LINK_LENGTH},
    radio::Radio,
};
use crate::{
    Direction, Field, Identity, Role, Span,
    mbus::{
        describe::{
            application_fields, content_summary, control_field, identity_fields, length_field, meter_summary,
        },
        link::control_name,
    },
    words::count,
};

impl Radio {
    pub fn summary(&self, lead: Option<String>, model: Option<&str>) -> String {
        let name = control_name(self.control()).map_or("Unknown C field", |(name, _)| name);
        let is_request = self.direction() == Direction::Request;
        let meter = self.identity().map_or("an unknown meter".into(), |meter| meter_summary(meter, model));
        format!(
            "{name} {} {meter}: {}",
            if is_request { "for" } else { "from" },
            content_summary(&self.application, is_request, lead)
        )
    }

    fn link_field(&self, bytes: &[u8]) -> Field {
        let mut link = vec![length_field("Length", bytes, 0), control_field(self.control(), 1)];
        link.extend(self.sender.into_iter().flat_map(|sender| self.sender_fields(sender)));
        Field::group(Role::Framing, "Link layer", format!("wireless, {}", self.format.name()), link)
    }

    fn sender_fields(&self, sender: Identity) -> Vec<Field> {
        let mut fields = identity_fields(sender, 2, true);
        match self.order {
            Order::Standard => {}
            Order::VersionFirst => {
                let spans = [Span::at(2, 2), Span::at(6, 4), Span::at(4, 1), Span::at(5, 1)];
                fields.iter_mut().zip(spans).for_each(|(field, span)| field.span = span);
                fields.sort_by_key(|field| field.span.start);
            }
            Order::Packed => {
                let label = address::label(&self.message, sender).unwrap_or_default();
                fields.splice(1.., [Field::leaf(Role::Identity, "Label", label, Span::at(4, 6))]);
            }
        }
        fields
    }

    /// The fields of the message, or of its plain form.
    pub fn message_fields(&self, message: &[u8], inner: Option<Field>) -> Vec<Field> {
        let mut fields = vec![self.link_field(message)];
        fields.extend(application_fields(&self.application, message, inner));
        fields
    }

    /// The blocks and their CRCs, for a frame that has them.
    pub fn block_fields(&self, bytes: &[u8]) -> Vec<Field> {
        let mut fields = vec![self.link_field(bytes)];
        for (index, block) in
            self.format.blocks(self.message.first().copied().unwrap_or_default()).into_iter().enumerate()
        {
            let data = Span::new(block.start.max(LINK_LENGTH), block.end);
            let verdict = if blocks::crc_holds(bytes, block) { "right" } else { "wrong" };
            fields.push(Field::leaf(
                Role::Data,
                &format!("Block {}", index + 1),
                count(data.len(), "byte"),
                data,
            ));
            fields.push(Field::leaf(
                Role::Check,
                &format!("CRC of block {}", index + 1),
                verdict,
                Span::at(block.end, 2),
            ));
        }
        fields
    }

    pub fn trailing_field(&self, bytes: &[u8]) -> Field {
        let end = self.format.frame_length(self.message.first().copied().unwrap_or_default());
        Field::raw(Role::Opaque, "Receiver's bytes (RSSI)", bytes, Span::new(end, bytes.len()))
    }
}
