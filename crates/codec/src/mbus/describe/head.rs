//! A record's head in words and as fields. It has no data, so nothing here gives a value.

use super::records::record_field;
use crate::{
    Decimal, Field, Notation, Span, Value, field,
    mbus::records::{
        RecordHead,
        vif::{Nature, ValueInfo},
    },
    words,
};

impl RecordHead {
    /// Such as "Record head: Volume, 8-digit BCD, in steps of 0.001 m³".
    pub fn summary(&self) -> String {
        let mut parts = vec![self.record.full_name(), self.coding_name().into()];
        parts.extend(self.step().map(|step| format!("in steps of {step}")));
        format!("Record head: {}", parts.join(", "))
    }

    /// All that the head says, in whole sentences.
    pub fn explanation(&self) -> String {
        let record = &self.record;
        let mut sentences = vec![
            "These bytes are the head of an M-Bus data record, without its value.".into(),
            format!("Quantity: {}.", record.name()),
        ];
        sentences
            .extend(self.step().map(|step| format!("Unit and scale: the number counts steps of {step}.")));
        sentences.push(format!("Data coding: {}.", self.data_in_words()));
        sentences.push(format!(
            "Function: {}. Storage {}, tariff {}, subunit {}.",
            record.function.name(),
            record.storage,
            record.tariff,
            record.subunit
        ));
        sentences.join(" ")
    }

    /// One leaf for each byte, and one for a plain-text unit.
    pub fn fields(&self, notation: Notation) -> Vec<Field> {
        let whole = record_field(&self.record, &self.bytes, notation);
        field::clip(whole.children, Span::new(0, self.bytes.len()))
    }

    fn data_in_words(&self) -> String {
        let coding = self.coding_name();
        if self.has_variable_length() {
            return format!("{coding}, after a length byte (LVAR)");
        }
        match self.record.data.len() {
            0 => coding.into(),
            length => format!("{coding}, in the next {}", words::count(length, "byte")),
        }
    }

    /// None where the data is no measurement, or an unknown VIFE may change the scale.
    fn step(&self) -> Option<String> {
        let record = &self.record;
        let has_scale = record.nature() == Nature::Measure || !record.unit().is_empty();
        if !has_scale || record.chain.meaning().has_unknown_code {
            return None;
        }
        // A plain-text unit is the meter's own word, even where it looks like one of ours.
        if !record.unit_text.is_empty() {
            return Some(format!("{} {}", step_of(record.info), record.unit()).trim_end().into());
        }
        Some(Value::Number(step_of(record.info)).friendly_text(record.unit()))
    }
}

/// What one count of the data is worth, in the base unit.
pub(crate) fn step_of(info: ValueInfo) -> Decimal {
    Decimal::new(info.factor.into(), info.exponent)
}
