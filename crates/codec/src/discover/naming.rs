//! Registers with names, and the profile that they make.

use crate::{
    Decimal, Notation, Value,
    modbus::{Order, Table, ValueType},
    profile::{Library, Origin, Profile},
    units::{Dimension, in_base_unit},
};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

pub(super) const MOST_NAMED: usize = 1000;

/// One value of a device. Start from `Named::default()`.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Named {
    /// The name of its reading, such as "Voltage L1".
    pub name: String,
    /// The Modbus table that holds it.
    pub table: Table,
    /// Counted from 0, as on the wire.
    pub address: u16,
    /// Its type, which also says how many registers it takes.
    pub value_type: ValueType,
    /// The order of its bytes and words.
    pub order: Order,
    /// A power of ten.
    pub scale: i16,
    /// Such as "kWh". Empty for a plain number.
    pub unit: String,
}

fn quoted(text: &str) -> String {
    toml::Value::from(text.replace(char::is_control, " ").trim()).to_string()
}

impl Named {
    /// Its value with its unit, from the `registers` at its address.
    pub fn show(&self, registers: &[u16]) -> String {
        self.show_in(registers, Notation::PLAIN)
    }

    /// As [`Self::show`], with numbers and dates in `notation`.
    #[doc(hidden)]
    pub fn show_in(&self, registers: &[u16], notation: Notation) -> String {
        match self.value_type.read(registers, self.order) {
            Some(Value::Number(number)) => {
                Value::Number(number.shifted(self.scale)).friendly_text_in(&self.unit, notation)
            }
            Some(other) => other.friendly_text(""),
            None => "more registers are needed".into(),
        }
    }

    /// Whether both start at the same register.
    pub fn is_at(&self, other: &Self) -> bool {
        (self.table, self.address) == (other.table, other.address)
    }

    /// Its type, and its word order where that matters, such as "f32 CDAB".
    pub fn coding(&self) -> String {
        let has_order = self.value_type.registers() > 1 || self.order != Order::Abcd;
        format!("{} {}", self.value_type.name(), if has_order { self.order.name() } else { "" })
            .trim_end()
            .into()
    }

    /// Its table and address, such as "input register 72".
    pub fn place(&self) -> String {
        format!("{} {}", self.table.name(), self.address)
    }

    /// Its coding, scale and unit, such as "u32 ABCD × 0.1 kWh".
    pub fn read_as(&self) -> String {
        let factor =
            if self.scale == 0 { String::new() } else { format!(" × {}", Decimal::new(1, self.scale)) };
        format!("{}{factor} {}", self.coding(), self.unit).trim_end().into()
    }

    /// Its line in a profile's `register` list.
    fn rule(&self) -> String {
        let table = match self.table {
            Table::Coil => "coil",
            Table::Discrete => "discrete",
            Table::Holding => "holding",
            Table::Input => "input",
        };
        let mut keys = vec![
            format!("name = {}", quoted(&self.name)),
            format!("table = \"{table}\""),
            format!("address = {}", self.address),
            format!("type = \"{}\"", self.value_type.name()),
        ];
        if self.order != Order::Abcd {
            keys.push(format!("order = \"{}\"", self.order.name()));
        }
        if self.scale != 0 {
            keys.push(format!("scale = {}", self.scale));
        }
        if !self.unit.trim().is_empty() {
            keys.push(format!("unit = {}", quoted(&self.unit)));
        }
        format!("  {{ {} }},\n", keys.join(", "))
    }
}

/// An ID made of `name` that no profile of `library` has, so that saving replaces none.
fn free_id(name: &str, library: &Library) -> String {
    let words = name.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let stem = ["my"].into_iter().chain(words).collect::<Vec<_>>().join("-").to_lowercase();
    let is_free =
        |id: &String| library.catalogue().all(|entry| entry.id != *id || entry.origin == Origin::Link);
    [stem.clone()]
        .into_iter()
        .chain((2..).map(|number| format!("{stem}-{number}")))
        .find(is_free)
        .unwrap_or(stem)
}

/// The text of a new profile called `name`. The first energy or volume is its main reading.
pub fn profile_text(name: &str, registers: &[Named], library: &Library) -> Result<String, String> {
    text_with_id(&free_id(name, library), name, registers)
}

pub(super) fn text_with_id(id: &str, name: &str, registers: &[Named]) -> Result<String, String> {
    let mut names = BTreeSet::new();
    if name.trim().is_empty() {
        return Err("Give the profile a name, such as the maker and the model.".into());
    }
    if !(1..=MOST_NAMED).contains(&registers.len()) {
        return Err(format!("A profile needs 1 to {MOST_NAMED} named registers."));
    }
    for named in registers {
        if !names.insert(named.name.trim()) {
            return Err(format!("Two registers are called “{}”. Rename one.", named.name));
        }
    }
    let is_energy_or_volume = |named: &&Named| {
        matches!(
            Dimension::of(in_base_unit(0.into(), named.unit.trim()).1),
            Dimension::Energy | Dimension::Volume
        )
    };
    let main =
        registers.iter().find(is_energy_or_volume).map(|named| format!("main = [{}]\n", quoted(&named.name)));
    let text = format!(
        "format = 1\nid = {}\nname = {}\n{}\nregister = [\n{}]\n",
        quoted(id),
        quoted(name),
        main.unwrap_or_default(),
        registers.iter().map(Named::rule).collect::<String>()
    );
    Profile::parse(&text).map_err(|mistake| format!("These registers make no profile. {mistake}"))?;
    Ok(text)
}
