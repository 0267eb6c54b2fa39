//! The Modbus enums in the profiles' JSON Schema.

use crate::modbus::{Order, Table, ValueType};
use schemars::{Schema, SchemaGenerator, json_schema};

pub(super) fn tables(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": ([Table::Coil, Table::Discrete, Table::Holding, Table::Input]) })
}

pub(super) fn value_types(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": (ValueType::ALL) })
}

pub(super) fn orders(_: &mut SchemaGenerator) -> Schema {
    json_schema!({ "enum": (Order::ALL) })
}
