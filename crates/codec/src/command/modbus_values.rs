//! The values of a Modbus write, from what was typed to its registers.

use crate::{
    Decimal, Value,
    modbus::{Order, ValueType},
    profile::whole_number,
};
use std::ops::RangeInclusive;

pub(super) fn registers(text: &str, value_type: ValueType, order: Order) -> Result<Vec<u16>, String> {
    let range = range(value_type);
    let mut registers = Vec::new();
    for group in text.split([' ', ';']) {
        let words: Vec<&str> = group.split(',').filter(|word| !word.is_empty()).collect();
        if range.is_none() && words.len() > 1 && !words.iter().all(|word| word.contains('.')) {
            return Err(format!(
                "“{group}” may be one value or several. Write decimals after a point, and a space between values."
            ));
        }
        for word in words {
            let bits = match &range {
                Some(range) => whole(word, range)?,
                None => float(word, value_type)?,
            };
            registers.extend(value_type.write(bits, order));
        }
    }
    if registers.is_empty() {
        return Err("Values: give at least one.".into());
    }
    Ok(registers)
}

/// None for a float.
fn range(value_type: ValueType) -> Option<RangeInclusive<i128>> {
    Some(match value_type {
        // A plain register takes either sign.
        ValueType::U16 => i16::MIN.into()..=u16::MAX.into(),
        ValueType::I16 => i16::MIN.into()..=i16::MAX.into(),
        ValueType::U32 => 0..=u32::MAX.into(),
        ValueType::I32 => i32::MIN.into()..=i32::MAX.into(),
        ValueType::U64 => 0..=u64::MAX.into(),
        ValueType::I64 => i64::MIN.into()..=i64::MAX.into(),
        ValueType::F32 | ValueType::F64 => return None,
    })
}

/// A negative number is sent in two's complement.
fn whole(word: &str, range: &RangeInclusive<i128>) -> Result<u64, String> {
    let number = match word {
        "on" | "true" => Some(1),
        "off" | "false" => Some(0),
        _ => whole_number(word).map(i128::from).or_else(|| word.parse().ok()),
    };
    if let Some(number) = number.filter(|number| range.contains(number)) {
        return Ok(number as u64);
    }
    let is_fraction = word.contains('.') && word.parse::<Decimal>().is_ok();
    let advice =
        if is_fraction { " For a float, write multiple registers (10) with the type f32." } else { "" };
    Err(format!("“{word}” is not a whole number from {} to {}.{advice}", range.start(), range.end()))
}

/// Only a number that reads back as it was typed.
fn float(word: &str, value_type: ValueType) -> Result<u64, String> {
    let no_number = || format!("“{word}” is not a decimal number, such as 21.5.");
    let typed: Decimal = word.parse().map_err(|_| no_number())?;
    let bits = match value_type {
        ValueType::F32 => word.parse::<f32>().map(|float| float.to_bits().into()),
        _ => word.parse::<f64>().map(f64::to_bits),
    };
    let bits = bits.map_err(|_| no_number())?;
    let name = value_type.name();
    match value_type.read(&value_type.write(bits, Order::Abcd), Order::Abcd) {
        Some(Value::Number(kept)) if kept == typed => Ok(bits),
        Some(Value::Number(kept)) => Err(format!("An {name} cannot hold “{word}”. The nearest is {kept}.")),
        _ => Err(format!("“{word}” is too large for an {name}.")),
    }
}
