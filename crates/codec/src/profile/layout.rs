//! Fields at fixed offsets in a maker's own payload.

use super::{
    collector::Collector,
    labels::{Hex, Labels},
    present::Found,
    rule::{FieldCoding, Rule},
};
use crate::{
    Decimal, Frame, Span, Value, hex,
    mbus::{
        application::Content,
        data::{self, Coding},
    },
};
use serde::Deserialize;

/// Of a profile's layouts, the first that fits a frame is read.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub(super) struct Layout {
    /// The payload is what follows one of these CIs and its header, once decrypted.
    ci: Vec<u8>,
    /// The payload is the data of the record with this VIF.
    vif: Option<Hex>,
    /// The payload is what follows DIF 0F or 1F.
    manufacturer_data: bool,
    /// Only for these versions of the meter.
    versions: Vec<u8>,
    /// Only for a payload of just this many bytes.
    length: Option<usize>,
    /// Only for a payload that has these bytes, in hex, at these offsets.
    holds: Labels,
    pub fields: Vec<Rule>,
}

impl Layout {
    pub fn check(&self) -> Result<(), String> {
        let places = [!self.ci.is_empty(), self.vif.is_some(), self.manufacturer_data];
        if places.into_iter().filter(|&given| given).count() != 1 {
            return Err("a layout needs one of ci, vif and manufacturer_data".into());
        }
        self.holds.0.iter().try_for_each(|(_, bytes)| hex::parse(bytes).map(drop))
    }

    /// The payload, if the layout fits the frame.
    pub fn payload(&self, frame: &Frame) -> Option<Span> {
        let application = frame.application()?;
        let span = match &self.vif {
            Some(vif) => frame.records().iter().find(|record| record.chain.codes() == vif.0)?.data,
            None if self.manufacturer_data => application.records.manufacturer_block()?.0,
            None if matches!(application.content, Content::Encrypted | Content::Fragment) => return None,
            None => application.ci.filter(|(ci, _)| self.ci.contains(ci)).map(|_| application.payload)?,
        };
        let payload = span.of(frame.message());
        let holds = |(offset, bytes): &(u64, String)| {
            let rest = usize::try_from(*offset).ok().and_then(|offset| payload.get(offset..));
            rest.zip(hex::parse(bytes).ok()).is_some_and(|(rest, bytes)| rest.starts_with(&bytes))
        };
        let has_version = || frame.identity().is_some_and(|meter| self.versions.contains(&meter.version));
        ((self.versions.is_empty() || has_version())
            && self.length.is_none_or(|length| length == payload.len())
            && self.holds.0.iter().all(holds))
        .then_some(span)
    }

    /// A field past the payload's end is left out, and so is a sum that lacks a part.
    pub fn read(&self, message: &[u8], payload: Span, collector: &mut Collector) {
        for rule in &self.fields {
            let found = match rule.offset.map(usize::from) {
                Some(start) => {
                    let span = Span::at(payload.start + start, rule.size.unwrap_or(1).into());
                    (span.end <= payload.end).then(|| Found { span, ..field(rule, span.of(message)) })
                }
                None => sum(rule, collector).map(|sum| Found::new(Value::Number(sum), &[])),
            };
            if let Some(found) = found {
                collector.add(rule, rule.name.clone(), &found);
            }
        }
    }
}

fn sum(rule: &Rule, collector: &Collector) -> Option<Decimal> {
    rule.sum.iter().try_fold(Decimal::default(), |sum, name| {
        let part = collector.readings.iter().rfind(|reading| reading.name == *name)?.value.number()?;
        sum.checked_sub(part.checked_mul((-1).into())?)
    })
}

fn field<'a>(rule: &Rule, bytes: &'a [u8]) -> Found<'a> {
    let mut low_first = bytes.to_vec();
    if rule.high_byte_first {
        low_first.reverse();
    }
    if bytes.len() > 8 {
        return Found::new(Value::Bytes(bytes.into()), bytes);
    }
    let signed = rule.coding == FieldCoding::Signed;
    let coding = if rule.coding == FieldCoding::Bcd { Coding::Bcd } else { Coding::Integer };
    let value = data::raw_number(coding, &low_first, signed).map_or_else(
        || Value::Invalid(format!("not a number (bytes {})", hex::spaced(bytes))),
        Value::Number,
    );
    let bits = low_first.iter().rev().fold(0, |bits, &byte| bits << 8 | u64::from(byte));
    Found { pattern: Some((bits, signed)), ..Found::new(value, bytes) }
}
