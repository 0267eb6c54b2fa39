//! m-bus-parser, giving JavaScript objects in two ways.

use m_bus_parser::{DecodeOptions, decode_hex};
use wasm_bindgen::prelude::*;

/// Property by property, as its own npm package does.
#[wasm_bindgen(js_name = toObject)]
pub fn to_object(hex: &str) -> Result<JsValue, JsError> {
    Ok(serde_wasm_bindgen::to_value(&decode_hex(hex, &DecodeOptions::default())?)?)
}

/// For `JSON.parse`, as ours does.
#[wasm_bindgen(js_name = toJson)]
pub fn to_json(hex: &str) -> Result<String, JsError> {
    Ok(serde_json::to_string(&decode_hex(hex, &DecodeOptions::default())?)?)
}
