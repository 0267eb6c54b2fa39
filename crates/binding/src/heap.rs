//! Makes JavaScript objects, and reckons the heap that they take. A full heap would end the caller's process.

use js_sys::{Function, JSON, Reflect};
use serde::Serialize;
use wasm_bindgen::{JsCast, JsValue};

const MIB: u64 = 1 << 20;
/// The part of V8's heap that holds only new objects.
const YOUNG_HEAP: u64 = 48 * MIB;
/// Where the engine does not tell its own.
const USUAL_HEAP: u64 = 2048 * MIB;
/// About what an object or an array takes in V8 beyond the length of its JSON.
const CONTAINER: usize = 32;
/// Holds the JSON of most frames without growing.
const USUAL_JSON: usize = 8 << 10;

thread_local! {
    /// V8 gives up on a heap that stays four fifths full.
    static MOST_USED: u64 = heap_of_node().unwrap_or(USUAL_HEAP) / 4 * 3;
}

pub struct Heap {
    json: Vec<u8>,
    used: u64,
    /// Each byte stands for so many, where only a sample of the result is made.
    weight: u64,
}

impl Heap {
    pub fn new(weight: u64) -> Self {
        Self { json: Vec::with_capacity(USUAL_JSON), used: 0, weight }
    }

    /// By the engine's own parser, which takes one call across the boundary for all properties.
    pub fn object(&mut self, value: &impl Serialize) -> Result<JsValue, String> {
        self.json.clear();
        serde_json::to_writer(&mut self.json, value).map_err(|_| too_large())?;
        let containers = self.json.iter().filter(|byte| matches!(byte, b'{' | b'[')).count();
        self.reckon(self.json.len() + containers * CONTAINER)?;
        let text = str::from_utf8(&self.json).map_err(|_| too_large())?;
        JSON::parse(text).map_err(|_| too_large())
    }

    /// Counts `bytes` more, and fails past the limit.
    pub fn reckon(&mut self, bytes: usize) -> Result<(), String> {
        self.used += bytes as u64 * self.weight;
        // A short capture does not wait for Node to be asked.
        if self.used > MIB && self.used > MOST_USED.with(u64::clone) { Err(too_large()) } else { Ok(()) }
    }
}

fn too_large() -> String {
    format!(
        "The result for this capture would take more than {} MiB, three quarters of the heap. It is smallest with \
         fields: false. Or split the capture, or use the meterscope command, which reads a log of any length.",
        MOST_USED.with(u64::clone) / MIB
    )
}

/// Asked at run time, because a bundler for browsers would fail on an import of `node:v8`.
fn heap_of_node() -> Option<u64> {
    let get = |object: &JsValue, name: &str| Reflect::get(object, &name.into()).ok();
    let method = |object: &JsValue, name: &str| get(object, name)?.dyn_into::<Function>().ok();
    let process = get(&js_sys::global(), "process")?;
    let v8 = method(&process, "getBuiltinModule")?.call1(&process, &"node:v8".into()).ok()?;
    let statistics = method(&v8, "getHeapStatistics")?.call0(&v8).ok()?;
    (get(&statistics, "heap_size_limit")?.as_f64()? as u64).checked_sub(YOUNG_HEAP)
}
