//! The options of `decode`.

use crate::values::{as_typed, items, properties};
use meterscope_codec::{
    Key, Options,
    profile::{Library, Profile},
};
use wasm_bindgen::JsValue;

pub struct Request {
    pub options: Options,
    pub with_fields: bool,
}

impl Request {
    /// `given` may be left out, as may each of its properties.
    pub fn read(given: &JsValue, library: Library) -> Result<Self, String> {
        let (mut options, mut with_fields) = (Options::default(), true);
        options.library = library;
        let given = if given.is_null_or_undefined() { Vec::new() } else { properties(given, "The options")? };
        for (key, value) in given {
            match key.as_str() {
                "protocol" => options.protocol = Some(as_typed(&value).parse()?),
                "profile" => options.profile = Some(as_typed(&value)),
                "ownProfile" => {
                    let profile = Profile::parse(&as_typed(&value));
                    options.library = options
                        .library
                        .with(profile.map_err(|why| format!("The own profile is not used. {why}"))?);
                }
                "keys" => {
                    for item in items(&value, "keys")? {
                        options.keys.extend(keys(&as_typed(&item))?);
                    }
                }
                "fields" => with_fields = value.as_bool().ok_or("fields must be true or false.")?,
                _ => {}
            }
        }
        Ok(Self { options, with_fields })
    }
}

/// A bare key, or keys with their meters' IDs.
fn keys(text: &str) -> Result<Vec<Key>, String> {
    Key::parse(text).map(|key| vec![key]).or_else(|why| match Key::parse_list(text) {
        (keys, faults) if faults.is_empty() && !keys.is_empty() => Ok(keys),
        _ => Err(why),
    })
}
