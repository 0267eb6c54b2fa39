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
        records::{
            data::{self, Coding},
            vif::{self, Nature},
        },
        transport::Content,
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
    /// Not for a payload that has any of these bytes, in hex, at these offsets.
    lacks: Labels,
    /// The payload starts with a count and as many bytes, and offsets are counted from after them.
    skip_counted: bool,
    /// From this offset on, the payload is fields that each start with a tag.
    tags_from: u8,
    /// The tags, in hex, by the length of their data. Any other tag ends the fields.
    tags: Labels,
    /// So many bytes at the end hold no tagged field.
    tags_before_end: u8,
    pub fields: Vec<Rule>,
}

impl Layout {
    pub fn check(&self) -> Result<(), String> {
        let places = [!self.ci.is_empty(), self.vif.is_some(), self.manufacturer_data];
        if places.into_iter().filter(|&given| given).count() != 1 {
            return Err("a layout needs one of ci, vif and manufacturer_data".into());
        }
        self.holds
            .0
            .iter()
            .chain(&self.lacks.0)
            .chain(&self.tags.0)
            .try_for_each(|(_, bytes)| hex::parse(bytes).map(drop))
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
        let skipped = if self.skip_counted { 1 + usize::from(*span.of(frame.message()).first()?) } else { 0 };
        let span = Span::new(span.start + skipped, span.end);
        let payload = span.of(frame.message());
        let holds = |(offset, bytes): &(u64, String)| {
            let rest = usize::try_from(*offset).ok().and_then(|offset| payload.get(offset..));
            rest.zip(hex::parse(bytes).ok()).is_some_and(|(rest, bytes)| rest.starts_with(&bytes))
        };
        let has_version = || frame.identity().is_some_and(|meter| self.versions.contains(&meter.version));
        ((self.versions.is_empty() || has_version())
            && self.length.is_none_or(|length| length == payload.len())
            && self.holds.0.iter().all(holds)
            && !self.lacks.0.iter().any(holds))
        .then_some(span)
    }

    /// Whether it stands in place of standard records.
    pub fn is_whole_payload(&self) -> bool {
        !self.ci.is_empty()
    }

    /// A field past the payload's end is left out, and so is a sum that lacks a part.
    pub fn read(&self, message: &[u8], payload: Span, collector: &mut Collector) {
        for rule in &self.fields {
            let found = match rule.offset {
                Some(_) => self.find(rule, message, payload),
                None => sum(rule, collector).map(|sum| Found::new(Value::Number(sum), &[])),
            };
            // A hidden field stays until the end, as a part of sums.
            let shown = rule.hidden.then(|| Rule { hidden: false, ..rule.clone() });
            if let Some(found) = found {
                collector.add(shown.as_ref().unwrap_or(rule), rule.name.clone(), &found);
            }
        }
        let is_hidden = |name: &String| self.fields.iter().any(|rule| rule.hidden && rule.name == *name);
        collector.readings.retain(|reading| reading.alarms.is_some() || !is_hidden(&reading.name));
    }

    fn find<'a>(&self, rule: &Rule, message: &'a [u8], payload: Span) -> Option<Found<'a>> {
        let within = rule.tag.map_or(Some(payload), |tag| self.tagged(tag, message, payload))?;
        let span = Span::at(within.start + usize::from(rule.offset?), rule.size.unwrap_or(1).into());
        let mut found = (span.end <= within.end).then(|| Found { span, ..field(rule, span.of(message)) })?;
        if let (Some(at), Some(raw)) = (rule.vif_at, found.value.number()) {
            let quantity = vif::primary(*payload.of(message).get(usize::from(at))?);
            let step = Some(Decimal::new(quantity.factor.into(), quantity.exponent));
            let number = raw.checked_mul(step.filter(|_| quantity.nature == Nature::Measure)?)?;
            (found.value, found.unit) = (Value::Number(number), quantity.unit);
        }
        Some(found)
    }

    /// The data of the first field with this tag.
    fn tagged(&self, wanted: u8, message: &[u8], payload: Span) -> Option<Span> {
        let end = payload.end.checked_sub(self.tags_before_end.into())?;
        let mut at = payload.start + usize::from(self.tags_from);
        while let Some(tag) = message.get(at).filter(|_| at < end) {
            let has_tag = |tags: &String| hex::parse(tags).is_ok_and(|tags| tags.contains(tag));
            let (length, _) = self.tags.0.iter().find(|(_, tags)| has_tag(tags))?;
            let data = Span::at(at + 1, u8::try_from(*length).ok()?.into());
            if *tag == wanted {
                return (data.end <= payload.end).then_some(data);
            }
            at = data.end;
        }
        None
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
