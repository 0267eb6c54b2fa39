//! One named value of a profile: where it is found and how it is shown.

use super::{
    labels::{Hex, Labels},
    name_gaps::NameGaps,
    unavailable::Unavailable,
};
use crate::{
    Decimal, FlowDirection, Phase, Quantity,
    modbus::{MOST_REGISTERS, Order, Table, ValueType},
    quantity::Measurand,
};
use serde::Deserialize;
use std::{ops::RangeInclusive, sync::OnceLock};

/// Values are at most 64 bits wide.
pub(super) const HIGHEST_BIT: u8 = 63;
/// The powers of ten that a rule may scale by.
pub(crate) const SCALES: RangeInclusive<i16> = -30..=30;

/// What a master may do with a register.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub enum Access {
    /// It can only be read.
    #[default]
    ReadOnly,
    /// It can be read and written.
    ReadWrite,
    /// It can only be written, so no read may span it.
    WriteOnly,
}

impl Access {
    /// For people, such as "read-only".
    pub fn name(self) -> &'static str {
        match self {
            Self::ReadOnly => "read-only",
            Self::ReadWrite => "read-write",
            Self::WriteOnly => "write-only",
        }
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(super) enum ValueFormat {
    #[default]
    Number,
    Hex,
    /// At least eight digits.
    Id,
    /// In wire order.
    Bytes,
    Manufacturer,
    /// Seconds since 1970.
    Time,
    /// Seconds since 2000.
    #[serde(rename = "time-2000")]
    Time2000,
    /// A register each for major and minor.
    Version,
    /// One character a register.
    Characters,
    /// Two characters a register.
    Text,
    /// Eight characters of a whole number, then those of its fraction.
    Digits,
    /// A 32-bit whole number, then a register with its first decimal.
    Tenths,
    /// An M-Bus date of 2 bytes, or a date and time of 4 or 6.
    Date,
}

/// Which value of a quantity a record holds.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(super) enum RecordFunction {
    #[default]
    Present,
    Maximum,
    Minimum,
}

/// How a field at an offset is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(super) enum FieldCoding {
    #[default]
    Unsigned,
    Signed,
    Bcd,
}

/// The lowest and highest bit of each part of a date. The year counts from 2000.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct DateBits {
    pub day: [u8; 2],
    pub month: [u8; 2],
    pub year: Option<[u8; 2]>,
    /// Without a year: it is the first such day after the earlier reading of this name.
    pub follows: Option<String>,
    /// Each part is two decimal digits.
    #[serde(default)]
    pub bcd: bool,
}

/// Chooses by the product of other readings of the same device.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(super) struct Dependency {
    pub on: Vec<String>,
    pub cases: Labels,
}

/// A record, a register, the status byte, a field of a maker's layout, or some bits of any of them.
#[derive(Clone, Debug, Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    /// The name of its reading. For a record, it may hold {phase}, {tariff} and {direction}.
    pub name: String,
    /// What it measures, where its unit or its record does not say so.
    #[cfg_attr(test, schemars(schema_with = "super::schema::quantities"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) measures: Option<Quantity>,
    #[cfg_attr(test, schemars(schema_with = "super::schema::phases"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(super) phase: Option<Phase>,
    /// Where it counts only import or only export.
    pub(super) direction: Option<FlowDirection>,
    /// What these three keys say, or else the name. It is worked out when first needed.
    #[serde(skip)]
    pub(super) measurand: OnceLock<Measurand>,
    /// For a record: the gaps in its name, noted when the profile is loaded.
    #[serde(skip)]
    pub(super) gaps: NameGaps,
    /// The Modbus table that holds it.
    #[cfg_attr(test, schemars(schema_with = "super::schema::tables"))]
    pub table: Table,
    /// Counted from 0, as on the wire.
    pub address: Option<u16>,
    /// Whether it may be read and written.
    pub access: Access,
    #[serde(rename = "type")]
    #[cfg_attr(test, schemars(schema_with = "super::schema::value_types"))]
    pub(super) value_type: ValueType,
    #[cfg_attr(test, schemars(schema_with = "super::schema::orders"))]
    pub(super) order: Order,
    /// How many registers it takes, if not its type's.
    pub(super) count: Option<u16>,
    /// It identifies the meter or opens it, as an ID, a serial number or a password does.
    pub(super) identifies: bool,
    /// It is the due date, or what the main reading stood at then. Standard records in storage 1 need no such mark.
    pub(super) due: bool,
    /// What reading it sets off.
    pub hazard: Option<String>,
    /// The address of a signed register that holds a further power of ten.
    pub(super) scale_register: Option<u16>,
    /// Only one source gives it.
    pub unconfirmed: bool,

    /// As the builder names it, such as "Energy (Wh)".
    pub(super) quantity: Option<String>,
    /// The VIF and its extensions.
    pub(super) vif: Option<Hex>,
    /// The extensions that follow the quantity.
    pub(super) vife: Hex,
    pub(super) storage: u32,
    pub(super) tariff: u32,
    pub(super) subunit: u32,
    pub(super) function: RecordFunction,
    pub(super) during_error: bool,
    /// The selection that the reply must follow.
    pub(super) after: Option<Hex>,

    /// In a layout: the first byte, counted from 0.
    pub(super) offset: Option<u8>,
    /// In a layout: how many bytes, 1 unless given.
    pub(super) size: Option<u8>,
    /// In a layout with tags: the field whose data `offset` counts in.
    pub(super) tag: Option<u8>,
    /// In a layout: the offset of a VIF that gives its unit and scale.
    pub(super) vif_at: Option<u8>,
    pub(super) coding: FieldCoding,
    pub(super) high_byte_first: bool,
    /// In a layout: the names of earlier readings that add up to this one.
    pub(super) sum: Vec<String>,

    /// The lowest and the highest bit.
    pub(super) bits: Option<[u8; 2]>,
    pub(super) unsigned: bool,
    /// The values that stand for "not available", in place of the profile's.
    pub(super) unavailable: Option<Vec<Unavailable>>,
    /// A power of ten.
    pub(super) scale: i16,
    /// A whole factor, such as 60 for minutes to seconds.
    pub(super) times: Option<u32>,
    /// A whole divisor. A result that never ends is rounded to six decimals.
    pub(super) divide: Option<u32>,
    pub(super) unit: Option<String>,
    pub(super) format: ValueFormat,
    pub(super) date: Option<DateBits>,
    /// Texts by value.
    pub(super) labels: Labels,
    /// A value with no label is a plain number, not an unknown code.
    pub(super) or_number: bool,
    /// Texts by bit number. Each may hold another reading's name in braces.
    pub(super) flags: Labels,
    /// Texts by code, where the value is the sum of the codes that apply.
    pub(super) codes: Labels,
    /// True: each flag, code or value but 0 is an alarm. False: none is, whatever the standard says.
    pub(super) alarm: Option<bool>,
    /// The alarm's words for a value with no label, such as the date of a fault.
    pub(super) alarm_text: Option<String>,
    /// The flags, codes or values that are no alarm.
    pub(super) quiet: Option<Vec<u64>>,
    /// Shown in place of the value.
    pub(super) text: Option<String>,
    /// Shown beside the value.
    pub note: String,
    /// Only its fields are shown.
    pub(super) hidden: bool,
    /// Rules for some of its bits.
    pub(super) fields: Vec<Rule>,
    pub(super) valid_if: Option<Dependency>,
    pub(super) unit_by: Option<Dependency>,
    pub(super) scale_by: Option<Dependency>,
}

impl Rule {
    /// How many registers it takes.
    pub fn length(&self) -> u16 {
        self.count.unwrap_or(self.value_type.registers())
    }

    /// Its own name, and those of its fields.
    pub(super) fn names(&self) -> Vec<&str> {
        [self.name.as_str()].into_iter().chain(self.fields.iter().flat_map(Self::names)).collect()
    }

    /// The names of the readings that its validity, unit or scale depends on.
    pub(super) fn dependencies(&self) -> impl Iterator<Item = &String> {
        [&self.valid_if, &self.unit_by, &self.scale_by].into_iter().flatten().flat_map(|depends| &depends.on)
    }

    /// The error continues a sentence that starts with the rule's name.
    pub(super) fn check(&self) -> Result<(), &'static str> {
        if self.name.is_empty() {
            return Err("needs a name");
        }
        if self.bit_ranges().any(|[low, high]| low > high || high > HIGHEST_BIT) {
            return Err("needs bits = [lowest, highest], from 0 to 63");
        }
        if self.times == Some(0) || self.divide == Some(0) || self.codes.get(0).is_some() {
            return Err("cannot have 0 for times, divide or a code");
        }
        if self.flags.numbers().any(|bit| bit > HIGHEST_BIT.into()) {
            return Err("has a flag past bit 63");
        }
        let mut dependent_scales = self.scale_by.iter().flat_map(|dependency| dependency.cases.texts());
        if !SCALES.contains(&self.scale) || dependent_scales.any(|scale| scale.parse::<i8>().is_err()) {
            return Err("needs a scale that is a power of ten, from -30 to 30");
        }
        self.fields.iter().try_for_each(Self::check)
    }

    /// Its own bits, and those of the parts of its date.
    fn bit_ranges(&self) -> impl Iterator<Item = [u8; 2]> {
        let date_parts = self.date.iter().flat_map(|date| [Some(date.day), Some(date.month), date.year]);
        date_parts.chain([self.bits]).flatten()
    }

    pub(super) fn check_record(&self) -> Result<(), &'static str> {
        match &self.quantity {
            Some(quantity) if !crate::mbus::encode::is_quantity(quantity) => {
                Err("has an unknown quantity; the builder lists them, such as “Energy (Wh)”")
            }
            None if self.vif.is_none() && self.after.is_none() => Err("needs a quantity, a vif or an after"),
            _ => self.check(),
        }
    }

    pub(super) fn check_field(&self) -> Result<(), &'static str> {
        let has_sum = !self.sum.is_empty();
        if self.offset.is_some() == has_sum {
            return Err("needs either an offset or a sum");
        }
        if matches!(self.size, Some(0 | 9..)) && self.format != ValueFormat::Bytes {
            return Err("needs a size from 1 to 8");
        }
        self.check()
    }

    pub(super) fn check_register(&self) -> Result<(), &'static str> {
        match self.address {
            None => Err("needs an address"),
            Some(_) if !(1..=MOST_REGISTERS).contains(&self.length()) => Err("needs a count from 1 to 125"),
            Some(_) => self.check(),
        }
    }
}

impl Dependency {
    /// The product of the readings that it depends on. None while one of them is not known.
    pub fn product(&self, known: &dyn Fn(&str) -> Option<Decimal>) -> Option<Decimal> {
        self.on.iter().try_fold(Decimal::from(1), |product, name| product.checked_mul(known(name)?))
    }

    /// The case whose number is just `product`.
    pub fn case(&self, product: Decimal) -> Option<&str> {
        self.cases.get(product.in_steps_of(0)?)
    }

    /// The case with the highest number that `product` reaches.
    pub fn step(&self, product: Decimal) -> Option<&str> {
        let is_reached =
            |from: u64| product.checked_sub(i128::from(from).into()).is_some_and(|rest| rest.mantissa() >= 0);
        self.cases.0.iter().rfind(|(from, _)| is_reached(*from)).map(|(_, case)| case.as_str())
    }
}
