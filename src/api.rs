//! `window.meterscope`. Bad input throws an `Error` that names the cause.

use js_sys::{Array, Error, Object, Reflect};
use meterscope_codec::{
    Conversation, Key, Options,
    command::{Draft, Values},
    export::Report,
    hex,
    profile::Library,
};
use serde::Serialize;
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

/// The properties that are set.
fn properties(object: &JsValue, what: &str) -> Result<Vec<(String, JsValue)>, String> {
    let object = object.dyn_ref::<Object>().ok_or_else(|| format!("{what} must be an object."))?;
    let pairs = Object::entries(object).to_vec().into_iter().map(|pair| Array::from(&pair));
    let pairs = pairs.map(|pair| (pair.get(0).as_string().unwrap_or_default(), pair.get(1)));
    Ok(pairs.filter(|(_, value)| !value.is_null_or_undefined()).collect())
}

fn items(value: &JsValue, what: &str) -> Result<Vec<JsValue>, String> {
    value.dyn_ref::<Array>().map(Array::to_vec).ok_or_else(|| format!("{what} must be an array."))
}

/// A value as it would be typed into a form.
fn as_typed(value: &JsValue) -> String {
    value
        .as_string()
        .or_else(|| value.as_bool().map(|flag| u8::from(flag).to_string()))
        .unwrap_or_else(|| Array::of1(value).join("").into())
}

fn decode(text: &JsValue, given: &JsValue, library: Library) -> Result<JsValue, String> {
    let text = text.as_string().ok_or("The capture must be a string.")?;
    let mut options = Options::default();
    options.library = library;
    for (key, value) in
        if given.is_null_or_undefined() { Vec::new() } else { properties(given, "The options")? }
    {
        match key.as_str() {
            "protocol" => options.protocol = Some(as_typed(&value).parse()?),
            "profile" => options.profile = Some(as_typed(&value)),
            "keys" => {
                options.keys = items(&value, "keys")?
                    .iter()
                    .map(|key| Key::parse(&as_typed(key)))
                    .collect::<Result<_, _>>()?
            }
            _ => {}
        }
    }
    let report = Report::of(&Conversation::read(&text, options));
    report
        .serialize(&serde_wasm_bindgen::Serializer::json_compatible())
        .map_err(|_| "The result is too large.".into())
}

fn build(command: &JsValue, library: &Library) -> Result<JsValue, String> {
    let mut draft = Draft::default();
    for (key, value) in properties(command, "The command")? {
        match key.as_str() {
            "command" => draft.command = as_typed(&value),
            "profile" => draft.profile = Some(as_typed(&value)),
            "records" => {
                for record in items(&value, "records")? {
                    let pairs = properties(&record, "A record")?;
                    draft.records.push(
                        pairs.iter().fold(Values::default(), |values, (key, value)| {
                            values.with(key, as_typed(value))
                        }),
                    );
                }
            }
            _ => draft.values.set(&key, as_typed(&value)),
        }
    }
    Ok(hex::compact(&draft.build(library)?).into())
}
