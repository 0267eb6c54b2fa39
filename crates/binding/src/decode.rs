//! A capture to plain objects.

use crate::request::Request;
use js_sys::{Array, ArrayBuffer, JSON, Reflect, Uint8Array};
use meterscope_codec::{
    Conversation,
    capture::{check_size, text_of_file},
    export::{FrameReport, Report},
    profile::Library,
};
use serde::Serialize;
use wasm_bindgen::prelude::*;

/// Any further frames go over one by one, so that only JavaScript ever holds them all.
const FRAMES_AT_ONCE: usize = 64;
/// Holds the JSON of most frames without growing.
const USUAL_JSON: usize = 8 << 10;

/// `capture` is a text, or the bytes of frames or of a file.
pub fn decode(capture: &JsValue, options: &JsValue, library: Library) -> Result<JsValue, String> {
    let text = text_of(capture)?;
    let Request { options, with_fields } = Request::read(options, library)?;
    let conversation = Conversation::read(&text, options);
    let mut json = Vec::with_capacity(USUAL_JSON);
    let report = to_object(&Report::of_first(&conversation, FRAMES_AT_ONCE, with_fields), &mut json)?;
    if conversation.len() > FRAMES_AT_ONCE {
        let frames: Array = Reflect::get(&report, &"frames".into()).unwrap_or_default().unchecked_into();
        for index in FRAMES_AT_ONCE..conversation.len() {
            frames.push(&to_object(&FrameReport::of(&conversation, index, with_fields), &mut json)?);
        }
    }
    Ok(report)
}

fn text_of(capture: &JsValue) -> Result<String, String> {
    if let Some(text) = capture.as_string() {
        return Ok(text);
    }
    if !ArrayBuffer::is_view(capture)
        || Reflect::get(capture, &"BYTES_PER_ELEMENT".into()).is_ok_and(|size| size != 1)
    {
        return Err("The capture must be a string, or bytes in a Uint8Array or a Buffer.".into());
    }
    let bytes: &Uint8Array = capture.unchecked_ref();
    check_size(bytes.length() as usize)?;
    text_of_file(&bytes.to_vec())
}

/// By the engine's own parser, which takes one call across the boundary for all properties.
fn to_object(value: &impl Serialize, json: &mut Vec<u8>) -> Result<JsValue, String> {
    json.clear();
    let text = serde_json::to_writer(&mut *json, value).ok().and_then(|()| str::from_utf8(json).ok());
    text.and_then(|text| JSON::parse(text).ok()).ok_or_else(|| "The result is too large.".into())
}
