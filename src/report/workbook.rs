//! The report as a workbook. A large one takes so long to write that a worker does it.

use js_sys::{Array, Promise, Uint8Array};
use leptos::prelude::document;
use meterscope_bus::site::{MeterList, Report};
use meterscope_codec::DateTime;
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{MessageEvent, Url, Worker};

/// Below this many meters, starting a worker takes longer than the work.
const WORKER_FROM: usize = 500;

pub async fn write(list: MeterList, earlier: Option<MeterList>, now: DateTime) -> Result<Vec<u8>, String> {
    if list.rows().len() >= WORKER_FROM {
        let earlier = earlier.as_ref().map(MeterList::to_json).unwrap_or_default();
        if let Some(file) = ask_worker([list.to_json(), earlier, now.to_string()]).await {
            return Ok(file);
        }
    }
    Report::new(&list, earlier.as_ref(), now).to_xlsx()
}

/// `texts` are the arguments of [`write_in_worker`].
async fn ask_worker(texts: [String; 3]) -> Option<Vec<u8>> {
    let files = [module_file("data-js")?, module_file("data-wasm")?];
    let order: Array = files.into_iter().chain(texts).map(JsValue::from).collect();
    let worker = Worker::new("workbook.js").ok()?;
    let answer = Promise::new(&mut |resolve, reject| {
        worker.set_onmessage(Some(&resolve));
        worker.set_onerror(Some(&reject));
    });
    worker.post_message(&order).ok()?;
    let answer = JsFuture::from(answer).await;
    worker.terminate();
    let file: Uint8Array = answer.ok()?.dyn_into::<MessageEvent>().ok()?.data().dyn_into().ok()?;
    Some(file.to_vec())
}

/// The whole address of one of the two files that the page runs from.
fn module_file(attribute: &str) -> Option<String> {
    let path = document().get_element_by_id("module")?.get_attribute(attribute)?;
    Some(Url::new_with_base(&path, &document().base_uri().ok()??).ok()?.href())
}

/// The lists are JSON, and `earlier` is empty if there is none.
#[wasm_bindgen(js_name = writeWorkbook)]
pub fn write_in_worker(list: &str, earlier: &str, now: &str) -> Result<Vec<u8>, String> {
    let earlier = if earlier.is_empty() { None } else { Some(MeterList::from_json(earlier)?) };
    Report::new(&MeterList::from_json(list)?, earlier.as_ref(), now.parse()?).to_xlsx()
}
