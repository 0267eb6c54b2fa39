//! Reads what a caller passed.

use js_sys::{Array, Object};
use wasm_bindgen::prelude::*;

/// The properties that are set.
pub fn properties(object: &JsValue, what: &str) -> Result<Vec<(String, JsValue)>, String> {
    // Not `instanceof`: Node-RED runs a function node in a realm with an `Object` of its own.
    let object = object.is_object().then(|| object.unchecked_ref::<Object>());
    let pairs = Object::entries(object.ok_or_else(|| format!("{what} must be an object."))?);
    let pairs = pairs.iter().map(Array::<JsValue>::unchecked_from_js);
    let pairs = pairs.map(|pair| (pair.get(0).as_string().unwrap_or_default(), pair.get(1)));
    Ok(pairs.filter(|(_, value)| !value.is_null_or_undefined()).collect())
}

pub fn items(value: &JsValue, what: &str) -> Result<Vec<JsValue>, String> {
    value.dyn_ref::<Array>().map(Array::to_vec).ok_or_else(|| format!("{what} must be an array."))
}

/// A value as it would be typed into a form.
pub fn as_typed(value: &JsValue) -> String {
    value
        .as_string()
        .or_else(|| value.as_bool().map(|flag| u8::from(flag).to_string()))
        .unwrap_or_else(|| Array::of1(value).join("").into())
}
