//! `window.meterscope`. Bad input throws an `Error` that names the cause.

use js_sys::{Error, Object, Reflect};
use meterscope_binding::{build, decode};
use meterscope_codec::profile::Library;
use wasm_bindgen::prelude::*;

type Method = dyn Fn(JsValue, JsValue) -> Result<JsValue, JsValue>;

pub fn install(library: impl Fn() -> Library + Copy + 'static) {
    let api = Object::new();
    let add = |name: &str, method: Box<Method>| {
        Reflect::set(&api, &name.into(), &Closure::wrap(method).into_js_value())
    };
    let thrown = |message: String| JsValue::from(Error::new(&message));
    add("decode", Box::new(move |text, options| decode(&text, &options, library()).map_err(thrown))).ok();
    add("build", Box::new(move |command, _| build(&command, &library()).map_err(thrown))).ok();
    Reflect::set(&api, &"version".into(), &env!("CARGO_PKG_VERSION").into()).ok();
    Reflect::set(&js_sys::global(), &"meterscope".into(), &api).ok();
}
