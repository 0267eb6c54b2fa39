//! One data record, and how it reads.

use super::{
    data::Coding,
    raw::RawNumber,
    vif::{Nature, ValueInfo},
    vife::{Chain, ChainLink},
};
use crate::{
    Decimal, FlowDirection, Notation, Phase, Quantity, Span, Value, hex, mbus::identity::Identity,
    quantity::Measurand,
};
use serde::Serialize;

/// Which value of its quantity a record holds: the DIF's function field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Function {
    /// The value at its time, present or stored.
    #[default]
    Instantaneous,
    /// The highest value.
    Maximum,
    /// The lowest value.
    Minimum,
    /// The value during an error state.
    Error,
}

impl Function {
    pub(crate) fn from_dif(dif: u8) -> Self {
        match dif >> 4 & 3 {
            0 => Self::Instantaneous,
            1 => Self::Maximum,
            2 => Self::Minimum,
            _ => Self::Error,
        }
    }

    /// Its ID in the API, such as `maximum`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Instantaneous => "instantaneous",
            Self::Maximum => "maximum",
            Self::Minimum => "minimum",
            Self::Error => "error",
        }
    }
}

/// One data record of an M-Bus telegram, as the standard reads it.
#[derive(Clone, Debug, PartialEq)]
pub struct Record {
    /// Whether it is a plain value, an extreme, or a value during an error.
    pub function: Function,
    /// 0 for the present value. By convention 1 is the value at the last due date.
    pub storage: u64,
    /// 0 for the total of all tariffs.
    pub tariff: u32,
    /// 0 for the meter itself; other numbers are its parts, such as pulse inputs.
    pub subunit: u32,
    /// Scaled to the base unit.
    pub value: Value,
    /// In the frame's plain message: see [`crate::Frame::sources`].
    pub span: Span,
    pub(crate) info: ValueInfo,
    pub(crate) chain: Chain,
    /// A plain-text unit, or a base unit that a VIFE extended.
    pub(crate) own_unit: Option<String>,
    pub(crate) coding: Coding,
    /// The number as sent, before the scale.
    pub(crate) raw: Option<RawNumber>,
    pub(crate) vif_at: usize,
    /// The plain-text unit with its length byte.
    pub(crate) unit_text: Span,
    /// Without an LVAR byte.
    pub(crate) data: Span,
}

impl Record {
    /// The quantity with all that its VIFEs add, such as "Volume (backward flow only)".
    pub fn name(&self) -> String {
        let has_extensions = self.chain.codes().len() > 1;
        self.name_with(if has_extensions { self.chain.qualifiers() } else { Vec::new() })
    }

    pub(super) fn name_with(&self, mut qualifiers: Vec<String>) -> String {
        let name = self.plain_text().filter(|text| !text.is_empty()).unwrap_or(self.info.quantity.name());
        if self.info.nature == Nature::Reserved && !self.chain.codes().is_empty() {
            qualifiers.insert(0, format!("VIF {}", hex::spaced(self.chain.codes())));
        }
        if qualifiers.is_empty() { name.into() } else { format!("{name} ({})", qualifiers.join(", ")) }
    }

    /// What its VIF names. A VIFE may make the value a limit, a date or a duration of that: see [`Self::name`].
    pub fn quantity(&self) -> Quantity {
        self.info.quantity
    }

    /// The phase that a standard VIFE gives. A maker's own way to say it needs a profile.
    pub fn phase(&self) -> Option<Phase> {
        self.chain.links().find_map(ChainLink::phase)
    }

    /// The direction that it counts, if a VIFE says that it counts only one.
    pub fn direction(&self) -> Option<FlowDirection> {
        self.chain.links().find_map(ChainLink::direction)
    }

    /// Whether it is the meter's present date and time, and not that of a stored value or an event.
    pub fn is_clock(&self) -> bool {
        let is_present = self.function == Function::Instantaneous && self.storage == 0;
        let is_of_whole_meter = self.tariff == 0 && self.subunit == 0;
        self.quantity() == Quantity::DateAndTime && self.chain.is_plain() && is_present && is_of_whole_meter
    }

    /// What a profile's reading can take over from it.
    pub(crate) fn measurand(&self) -> Measurand {
        let quantity = match self.quantity() {
            Quantity::ManufacturerSpecific | Quantity::PlainText | Quantity::Unknown => None,
            quantity => Some(quantity),
        };
        Measurand { quantity, phase: self.phase(), direction: self.direction() }
    }

    /// The number as sent, before the scale.
    pub(crate) fn raw_number(&self) -> Option<Decimal> {
        self.raw.map(RawNumber::unscaled)
    }

    pub(crate) fn nature(&self) -> Nature {
        self.info.nature
    }

    /// The base unit.
    pub fn unit(&self) -> &str {
        // A VIFE that makes the value a date, a duration or a count leaves a plain text as its name alone.
        let has_unit_of_vife = !self.info.unit.is_empty() || self.info.nature != Nature::Measure;
        if self.plain_text().is_some() && has_unit_of_vife {
            return self.info.unit;
        }
        self.own_unit.as_deref().unwrap_or(self.info.unit)
    }

    /// The meter's own word for the value, if its VIF has one.
    pub(crate) fn plain_text(&self) -> Option<&str> {
        if self.unit_text.is_empty() { None } else { self.own_unit.as_deref() }
    }

    /// The name with what sets it apart from its neighbours, such as "Energy, tariff 2, storage 1".
    pub fn full_name(&self) -> String {
        let mut parts = self.distinctions();
        if self.storage != 0 {
            parts.push(format!("storage {}", self.storage));
        }
        followed_by(self.name(), parts)
    }

    /// Function, tariff and subunit, where they are not the usual ones.
    pub(crate) fn distinctions(&self) -> Vec<String> {
        let mut parts = Vec::new();
        match self.function {
            Function::Instantaneous => {}
            Function::Error => parts.push("during error".into()),
            extreme => parts.push(extreme.name().into()),
        }
        if self.tariff != 0 {
            parts.push(format!("tariff {}", self.tariff));
        }
        if self.subunit != 0 {
            parts.push(format!("subunit {}", self.subunit));
        }
        parts
    }

    /// The bits of an error flags record.
    pub(crate) fn error_flags(&self) -> Option<u64> {
        // Alone, or with the VIFE for "no error" or for "standard-conform content".
        if !matches!(self.chain.codes(), [0xFD, 0x17] | [0xFD, 0x97, 0x00 | 0x1D]) {
            return None;
        }
        self.value.number()?.in_steps_of(0)?.try_into().ok()
    }

    /// The value and its unit as the page shows them.
    pub fn friendly(&self) -> (String, String) {
        self.friendly_in(Notation::PLAIN)
    }

    pub(crate) fn friendly_in(&self, notation: Notation) -> (String, String) {
        if let Some(name) = self.code_name() {
            return (name, String::new());
        }
        match &self.value {
            // An ID keeps its leading zeros.
            Value::Number(number) if self.nature() == Nature::Identifier && self.coding == Coding::Bcd => {
                let digits = self.data.len() * 2;
                (format!("{:0digits$}", number.mantissa()), String::new())
            }
            // A plain-text unit is the meter's own word, even where it looks like one of ours. It may name an ID.
            Value::Number(number) if !self.unit_text.is_empty() => {
                (notation.ungrouped().number(&number.with_resolution()), self.unit().into())
            }
            Value::None if self.coding == Coding::Selection => ("selected for readout".into(), String::new()),
            value => value.friendly_in(self.unit(), notation),
        }
    }

    /// [`Self::friendly`] as one string.
    pub fn friendly_text(&self) -> String {
        self.friendly_text_in(Notation::PLAIN)
    }

    pub(crate) fn friendly_text_in(&self, notation: Notation) -> String {
        let (value, unit) = self.friendly_in(notation);
        format!("{value} {unit}").trim_end().into()
    }

    /// The meter, maker or medium that the number stands for.
    fn code_name(&self) -> Option<String> {
        if self.coding != Coding::Integer {
            return None;
        }
        let code = self.value.number()?.mantissa();
        match self.chain.codes() {
            [0xFD, 0x09] | [0xFD, 0x89, 0x00] => {
                Some(Identity { medium: code.try_into().ok()?, ..Identity::ANY }.medium_text())
            }
            [0xFD, 0x0A] | [0xFD, 0x8A, 0x00] => {
                Some(Identity { manufacturer: code.try_into().ok()?, ..Identity::ANY }.manufacturer_text())
            }
            _ => self.identity().map(Identity::describe),
        }
    }

    /// The whole secondary address that a 64-bit identification record carries.
    pub(crate) fn identity(&self) -> Option<Identity> {
        let is_whole = self.chain.codes() == [0x79] && self.coding == Coding::Integer && self.data.len() == 8;
        if !is_whole {
            return None;
        }
        let bits = self.raw_number()?.mantissa() as u64;
        Some(Identity::from_wire(bits.to_le_bytes()))
    }

    /// The record's kind in the JavaScript API.
    pub(crate) fn kind(&self) -> &'static str {
        match self.value {
            Value::Date(_) => "date",
            Value::Invalid(_) if self.info.nature == Nature::Date && self.data.len() == 2 => "date",
            Value::Invalid(_) if self.info.nature == Nature::Date => "datetime",
            Value::DateTime(_) | Value::Time(_) => "datetime",
            Value::Number(_) | Value::Invalid(_) => "number",
            Value::Text(_) => "text",
            Value::Bytes(_) => "bytes",
            Value::None => "none",
        }
    }
}

/// `name` with each of `parts` after a comma.
pub(super) fn followed_by(mut name: String, parts: Vec<String>) -> String {
    for part in parts {
        name.push_str(", ");
        name.push_str(&part);
    }
    name
}
