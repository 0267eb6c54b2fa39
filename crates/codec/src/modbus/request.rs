//! Builds the PDUs that read and write the four tables.

use super::Table;

/// The most registers that one request can read.
pub const MOST_REGISTERS: u16 = 125;

fn range(address: u16, quantity: usize, most: u16) -> Result<Vec<u8>, String> {
    match u16::try_from(quantity) {
        Ok(quantity) if (1..=most).contains(&quantity) && address.checked_add(quantity - 1).is_some() => {
            Ok([address.to_be_bytes(), quantity.to_be_bytes()].concat())
        }
        _ => Err(format!(
            "The quantity must be 1 to {most}, and must not reach past address 65535; it is {quantity}."
        )),
    }
}

pub fn read_request(table: Table, address: u16, quantity: u16) -> Result<Vec<u8>, String> {
    let most = if table.holds_bits() { 2000 } else { MOST_REGISTERS };
    Ok([vec![table.read_function()], range(address, quantity.into(), most)?].concat())
}

/// Function 0F or 10; or, with `single`, 05 or 06.
pub fn write_request(table: Table, address: u16, values: &[u16], single: bool) -> Result<Vec<u8>, String> {
    let counted = |function, most, data: Vec<u8>| {
        Ok([vec![function], range(address, values.len(), most)?, vec![data.len() as u8], data].concat())
    };
    let one =
        |function, value: u16| Ok([&[function][..], &address.to_be_bytes(), &value.to_be_bytes()].concat());
    match (table, values) {
        (Table::Discrete | Table::Input, _) => Err("Inputs cannot be written.".into()),
        (Table::Coil, _) if values.iter().any(|&value| value > 1) => Err("A coil is 0 or 1.".into()),
        (Table::Coil, &[state]) if single => one(0x05, state * 0xFF00),
        (Table::Holding, &[value]) if single => one(0x06, value),
        _ if single => Err("This function writes exactly one value.".into()),
        (Table::Coil, _) => {
            let pack = |bits: &[u16]| bits.iter().rev().fold(0, |byte, &bit| byte << 1 | bit as u8);
            counted(0x0F, 1968, values.chunks(8).map(pack).collect())
        }
        (Table::Holding, _) => {
            counted(0x10, 123, values.iter().flat_map(|value| value.to_be_bytes()).collect())
        }
    }
}
