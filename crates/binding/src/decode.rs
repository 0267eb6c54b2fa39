//! A capture to plain objects.

use crate::{heap::Heap, request::Request, shared_fields::SharedFields};
use js_sys::{Array, ArrayBuffer, Reflect, Uint8Array};
use meterscope_codec::{
    Conversation,
    capture::{check_size, text_of_file},
    export::{FrameReport, Report},
    profile::Library,
};
use wasm_bindgen::prelude::*;

/// Any further frames go over one by one, so that only JavaScript ever holds them all.
const FRAMES_AT_ONCE: usize = 64;
/// In a longer text, equal fields are one object, and the result's size is forecast.
const LONGEST_SMALL: usize = 2 << 20;
/// The forecast makes one frame of so many.
const SAMPLED: usize = 128;

/// `capture` is a text, or the bytes of frames or of a file.
pub fn decode(capture: &JsValue, options: &JsValue, library: Library) -> Result<JsValue, String> {
    let text = text_of(capture)?;
    let Request { options, with_fields } = Request::read(options, library)?;
    let conversation = Conversation::read(&text, options);
    let is_large = text.len() > LONGEST_SMALL;
    if is_large {
        forecast(&conversation, with_fields)?;
    }
    let mut heap = Heap::new(1);
    let report = heap.object(&Report::of_first(&conversation, FRAMES_AT_ONCE, with_fields))?;
    if conversation.len() <= FRAMES_AT_ONCE {
        return Ok(report);
    }
    let frames: Array = Reflect::get(&report, &"frames".into()).unwrap_or_default().unchecked_into();
    let mut shared = SharedFields::default();
    let rest = FRAMES_AT_ONCE..conversation.len();
    for frame in rest.filter_map(|index| FrameReport::of(&conversation, index, with_fields)) {
        frames.push(&if is_large { shared.frame(frame, &mut heap)? } else { heap.object(&frame)? });
    }
    Ok(report)
}

/// Refuses a result that is far past the limit, before the minute that it takes to get there.
fn forecast(conversation: &Conversation, with_fields: bool) -> Result<(), String> {
    // Fewer fields repeat within a sample than within the whole, so it counts at half its weight.
    let mut heap = Heap::new(SAMPLED as u64 / 2);
    let mut shared = SharedFields::default();
    // The step varies, so that it does not meet the same frame of every round of polling.
    let sample = (0..conversation.len() / SAMPLED).map(|block| block * SAMPLED + block % (SAMPLED - 1));
    for frame in sample.filter_map(|index| FrameReport::of(conversation, index, with_fields)) {
        shared.frame(frame, &mut heap)?;
    }
    Ok(())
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
