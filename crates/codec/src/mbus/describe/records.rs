//! Records as fields.

use crate::{
    Field, Notation, Role, Span,
    mbus::records::{Extra, Record, Records, data},
    words,
};

pub(crate) fn fields(
    records: &Records,
    bytes: &[u8],
    inner: Option<Field>,
    notation: Notation,
) -> Vec<Field> {
    let mut fields: Vec<Field> =
        records.list.iter().map(|record| record_field(record, bytes, notation)).collect();
    for &(extra, span) in &records.extras {
        let field = match extra {
            Extra::Filler => Field::leaf(Role::Framing, "Filler", words::count(span.len(), "byte"), span),
            Extra::ReadEverything => Field::leaf(Role::Coding, "DIF", "global readout request", span),
            Extra::Unreadable => Field::raw(Role::Opaque, "Unreadable record", bytes, span),
            Extra::Manufacturer { more_follows } => {
                let meaning =
                    if more_follows { "more records follow in the next telegram" } else { "no more records" };
                let data = Span::new(span.start + 1, span.end);
                let children = vec![
                    Field::leaf(Role::Coding, "DIF", meaning, Span::at(span.start, 1)),
                    inner
                        .clone()
                        .unwrap_or_else(|| Field::raw(Role::Opaque, "Manufacturer data", bytes, data)),
                ];
                Field::group(Role::Opaque, "Manufacturer block", words::count(data.len(), "byte"), children)
            }
        };
        fields.push(field);
    }
    fields.sort_by_key(|field| field.span.start);
    fields
}

pub(super) fn record_field(record: &Record, bytes: &[u8], notation: Notation) -> Field {
    let mut children = Vec::new();
    let mut links = record.chain.links();
    let mut at = record.span.start;
    while at < record.data.start
        && let Some(&byte) = bytes.get(at)
    {
        let span = Span::at(at, 1);
        let child = if at == record.span.start {
            let coding = data::coding_name(byte);
            Field::leaf(Role::Coding, "DIF", coding, span)
                .flag(byte, 0x80, "A DIFE follows")
                .number(byte, 0x40, "Storage number, lowest bit")
                .bits(byte, 0x30, "Function", record.function.name())
                .bits(byte, 0x0F, "Coding", coding)
        } else if at < record.vif_at {
            let value =
                format!("storage {}, tariff {}, subunit {}", record.storage, record.tariff, record.subunit);
            Field::leaf(Role::Coding, "DIFE", value, span)
                .flag(byte, 0x80, "A DIFE follows")
                .number(byte, 0x40, "Subunit bit")
                .number(byte, 0x30, "Tariff bits")
                .number(byte, 0x0F, "Storage bits")
        } else if record.unit_text.contains(at) {
            Field::leaf(
                Role::Control,
                "Plain-text unit",
                record.plain_text().unwrap_or_default(),
                record.unit_text,
            )
        } else if let Some(link) = links.next() {
            let meaning = record.chain.describe(link, notation);
            Field::leaf(Role::Control, if at == record.vif_at { "VIF" } else { "VIFE" }, &meaning, span)
                .flag(byte, 0x80, "A VIFE follows")
                .bits(byte, 0x7F, "Code", meaning)
        } else {
            Field::leaf(Role::Coding, "LVAR", words::count(record.data.len(), "byte"), span)
        };
        at = child.span.end;
        children.push(child);
    }
    let data = match (record.value.number(), record.raw_number()) {
        (Some(_), Some(raw)) if record.identity().is_none() => notation.ungrouped().number(&raw.to_string()),
        _ => record.friendly_text_in(notation),
    };
    children.push(Field::leaf(Role::Data, "Data", data, record.data));
    Field::group(Role::Data, &record.full_name(), record.friendly_text_in(notation), children)
}
