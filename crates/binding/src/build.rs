//! A command to its frame.

use crate::values::{as_typed, items, properties};
use meterscope_codec::{
    command::{Draft, Values},
    hex,
    profile::Library,
};
use wasm_bindgen::JsValue;

/// The frame, in hex.
pub fn build(command: &JsValue, library: &Library) -> Result<JsValue, String> {
    let mut draft = Draft::default();
    for (key, value) in properties(command, "The command")? {
        match key.as_str() {
            "command" => draft.command = as_typed(&value),
            "profile" => draft.profile = Some(as_typed(&value)),
            "records" => {
                draft.records = items(&value, "records")?.iter().map(record).collect::<Result<_, _>>()?
            }
            _ => draft.values.set(&key, as_typed(&value)),
        }
    }
    Ok(hex::compact(&draft.build(library)?).into())
}

fn record(given: &JsValue) -> Result<Values, String> {
    let pairs = properties(given, "A record")?;
    Ok(pairs.iter().fold(Values::default(), |values, (key, value)| values.with(key, as_typed(value))))
}
