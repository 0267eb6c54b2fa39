//! One named value of a profile: where it is found and how it is shown.

use crate::{
    Decimal, hex,
    modbus::{Order, Table, ValueType},
    tree::Pairs,
};
use serde::Deserialize;

#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "String")]
pub(crate) struct Hex(pub Vec<u8>);

impl TryFrom<String> for Hex {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        hex::parse(&text).map(Self)
    }
}

/// Texts by number, in rising order.
#[derive(Clone, Debug, Default, PartialEq, Deserialize)]
#[serde(try_from = "Pairs")]
pub(crate) struct Labels(pub Vec<(u64, String)>);

impl TryFrom<Pairs> for Labels {
    type Error = String;

    fn try_from(table: Pairs) -> Result<Self, String> {
        let mut labels: Vec<(u64, String)> = Vec::new();
        for (key, label) in table.0 {
            let number = crate::command::whole_number(&key)
                .ok_or_else(|| format!("the key “{key}” is not a whole number"))?;
            labels.insert(labels.partition_point(|(other, _)| *other < number), (number, label));
        }
        Ok(Self(labels))
    }
}

impl Labels {
    pub fn get(&self, number: impl TryInto<u64>) -> Option<&str> {
        let number = number.try_into().ok()?;
        self.0.iter().find(|(key, _)| *key == number).map(|(_, label)| label.as_str())
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Access {
    #[default]
    ReadOnly,
    ReadWrite,
    WriteOnly,
}

impl Access {
    pub fn name(self) -> &'static str {
        crate::words::nth("read-only|read-write|write-only", self as u8).unwrap_or_default()
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(super) enum Format {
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
}

/// Chooses by the product of other readings of the same device.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Depends {
    pub on: Vec<String>,
    pub cases: Labels,
}

/// A record, a register, the status byte or a bit field of any of them.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub struct Rule {
    pub name: String,
    pub table: Table,
    pub address: Option<u16>,
    pub access: Access,
    #[serde(rename = "type")]
    pub(super) value_type: ValueType,
    pub(super) order: Order,
    pub(super) count: Option<u16>,
    /// It holds the meter's ID, as eight BCD digits.
    pub(super) identifies: bool,
    /// What reading it sets off.
    pub hazard: Option<String>,

    pub(super) quantity: Option<String>,
    pub(super) vif: Option<Hex>,
    pub(super) storage: u32,
    pub(super) tariff: u32,
    pub(super) subunit: u32,
    pub(super) during_error: bool,
    /// The selection that the reply must follow.
    pub(super) after: Option<Hex>,

    /// The lowest and the highest bit.
    pub(super) bits: Option<[u8; 2]>,
    pub(super) unsigned: bool,
    pub(super) scale: i16,
    pub(super) unit: Option<String>,
    pub(super) format: Format,
    pub(super) labels: Labels,
    /// A value with no label is a plain number, not an unknown code.
    pub(super) or_number: bool,
    /// By bit number.
    pub(super) flags: Labels,
    /// Shown in place of the value.
    pub(super) text: Option<String>,
    pub note: String,
    pub(super) fields: Vec<Rule>,
    pub(super) valid_if: Option<Depends>,
    pub(super) unit_by: Option<Depends>,
    pub(super) scale_by: Option<Depends>,
}

impl Rule {
    /// How many registers it takes.
    pub fn length(&self) -> u16 {
        self.count.unwrap_or(self.value_type.registers())
    }

    pub(super) fn dependencies(&self) -> impl Iterator<Item = &String> {
        [&self.valid_if, &self.unit_by, &self.scale_by].into_iter().flatten().flat_map(|depends| &depends.on)
    }

    pub(super) fn check(&self) -> Result<(), &'static str> {
        let has_odd_scale =
            self.scale_by.iter().flat_map(|by| &by.cases.0).any(|(_, scale)| scale.parse::<i8>().is_err());
        match self.bits {
            _ if self.name.is_empty() => Err("needs a name"),
            Some([low, high]) if low > high || high > 63 => {
                Err("needs bits = [lowest, highest], from 0 to 63")
            }
            _ if self.flags.0.iter().any(|(bit, _)| *bit > 63) => Err("has a flag past bit 63"),
            _ if !(-30..=30).contains(&self.scale) || has_odd_scale => {
                Err("needs a scale that is a power of ten, from -30 to 30")
            }
            _ => self.fields.iter().try_for_each(Self::check),
        }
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

    pub(super) fn check_register(&self) -> Result<(), &'static str> {
        match self.address {
            None => Err("needs an address"),
            Some(_) if !(1..=125).contains(&self.length()) => Err("needs a count from 1 to 125"),
            Some(_) => self.check(),
        }
    }
}

impl Depends {
    pub fn product(&self, known: &dyn Fn(&str) -> Option<Decimal>) -> Option<Decimal> {
        self.on.iter().try_fold(Decimal::from(1), |product, name| product.checked_mul(known(name)?))
    }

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
