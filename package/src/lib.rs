//! What the npm package's JavaScript calls. Bad input throws an `Error` that names the cause.

mod command;

use meterscope_codec::profile::Library;
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
pub fn decode(capture: &JsValue, options: &JsValue) -> Result<JsValue, JsError> {
    meterscope_binding::decode(capture, options, Library::default()).map_err(|why| JsError::new(&why))
}

#[wasm_bindgen]
pub fn build(command: &JsValue) -> Result<JsValue, JsError> {
    meterscope_binding::build(command, &Library::default()).map_err(|why| JsError::new(&why))
}

#[wasm_bindgen(js_name = readVersion)]
pub fn version() -> String {
    env!("CARGO_PKG_VERSION").into()
}
