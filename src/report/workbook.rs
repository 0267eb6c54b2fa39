//! The report as a workbook. A large one takes so long to write that a worker does it.

use js_sys::{Array, Promise, Uint8Array};
use leptos::prelude::document;
use meterscope_bus::site::{MeterList, ReportChoices, write_workbook};
use meterscope_codec::{DateTime, Options};
use wasm_bindgen::prelude::*;
use wasm_bindgen_futures::JsFuture;
use web_sys::{MessageEvent, Url, Worker};

/// Below this many meters, starting a worker takes longer than the work.
const WORKER_FROM: usize = 500;

/// The bytes of the xlsx file. If the worker fails, the page writes them itself.
pub async fn write(
    list: MeterList,
    earlier: Option<MeterList>,
    now: DateTime,
    choices: ReportChoices,
    options: Options,
) -> Result<Vec<u8>, String> {
    if list.rows().len() >= WORKER_FROM {
        let earlier = earlier.as_ref().map(MeterList::to_json).unwrap_or_default();
        let choices = serde_json::to_string(&choices).unwrap_or_default();
        if let Some(file) = ask_worker([list.to_json(), earlier, now.to_string(), choices]).await {
            return Ok(file);
        }
    }
    write_workbook(&list, earlier.as_ref(), now, &choices, &options)
}

/// Has a worker call [`write_in_worker`] with `arguments`. None if it fails in any way.
async fn ask_worker(arguments: [String; 4]) -> Option<Vec<u8>> {
    let module_files = [module_url("data-js")?, module_url("data-wasm")?];
    let request: Array = module_files.into_iter().chain(arguments).map(JsValue::from).collect();

    let worker = Worker::new("workbook.js").ok()?;
    let answer = Promise::new(&mut |resolve, reject| {
        worker.set_onmessage(Some(&resolve));
        worker.set_onerror(Some(&reject));
    });
    worker.post_message(&request).ok()?;
    let answer = JsFuture::from(answer).await;
    worker.terminate();

    let event: MessageEvent = answer.ok()?.dyn_into().ok()?;
    let file: Uint8Array = event.data().dyn_into().ok()?;
    Some(file.to_vec())
}

/// The absolute URL of one of the two files that the page runs from, which `index.html` names in `attribute`.
fn module_url(attribute: &str) -> Option<String> {
    let path = document().get_element_by_id("module")?.get_attribute(attribute)?;
    let base = document().base_uri().ok().flatten()?;
    let url = Url::new_with_base(&path, &base).ok()?;
    Some(url.href())
}

/// What the worker calls. The lists are JSON, `earlier` is empty if there is none, and `now` is ISO 8601.
#[wasm_bindgen(js_name = writeWorkbook)]
pub fn write_in_worker(list: &str, earlier: &str, now: &str, choices: &str) -> Result<Vec<u8>, String> {
    let earlier = if earlier.is_empty() { None } else { Some(MeterList::from_json(earlier)?) };
    let list = MeterList::from_json(list)?;
    let choices = serde_json::from_str(choices).map_err(|error| error.to_string())?;
    write_workbook(&list, earlier.as_ref(), now.parse()?, &choices, &Options::default())
}
