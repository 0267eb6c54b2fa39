//! Makes JavaScript objects, and estimates the heap that they take. A full heap would end the caller's process.

use js_sys::{Function, JSON, Reflect};
use serde::Serialize;
use wasm_bindgen::{JsCast, JsValue};

const MIB: u64 = 1 << 20;
/// The part of V8's heap that holds only new objects.
const YOUNG_GENERATION_BYTES: u64 = 48 * MIB;
/// Assumed where the engine does not tell the size of its heap.
const ASSUMED_HEAP_BYTES: u64 = 2048 * MIB;
/// About what an object or an array takes in V8 beyond the length of its JSON.
const CONTAINER_BYTES: usize = 32;
/// A buffer of this size holds the JSON of most frames without growing.
pub(crate) const USUAL_JSON_BYTES: usize = 8 << 10;
/// The package's script, which holds the module, takes about 15 MiB of the heap, and the caller's text takes some more.
const RESERVED_BYTES: u64 = 24 * MIB;

thread_local! {
    static LIMIT_BYTES: u64 = limit_for(node_heap_bytes().unwrap_or(ASSUMED_HEAP_BYTES));
}

/// The most that a result may take: three quarters of the heap, as V8 gives up on one that stays four fifths full.
/// In a very small heap, the last quarter would not hold what is there already.
fn limit_for(heap_bytes: u64) -> u64 {
    (heap_bytes / 4 * 3).min(heap_bytes.saturating_sub(RESERVED_BYTES))
}

/// Counts what one result takes of the JavaScript heap, and fails when that is too much.
pub(crate) struct HeapBudget {
    /// Used again for each object.
    json: Vec<u8>,
    used_bytes: u64,
    /// Each byte counts so many times.
    weight: u64,
}

impl HeapBudget {
    pub fn new() -> Self {
        Self::for_sample(1)
    }

    /// For a sample of a result, in which each byte stands for `weight` bytes of the whole.
    pub fn for_sample(weight: u64) -> Self {
        Self { json: Vec::with_capacity(USUAL_JSON_BYTES), used_bytes: 0, weight }
    }

    /// Goes through the engine's JSON parser, so that all properties take one call from WebAssembly to JavaScript.
    pub fn make_object(&mut self, value: &impl Serialize) -> Result<JsValue, String> {
        self.json.clear();
        serde_json::to_writer(&mut self.json, value).map_err(|_| too_large())?;

        let containers = self.json.iter().filter(|byte| matches!(byte, b'{' | b'[')).count();
        self.spend(self.json.len() + containers * CONTAINER_BYTES)?;

        let text = str::from_utf8(&self.json).map_err(|_| too_large())?;
        JSON::parse(text).map_err(|_| too_large())
    }

    /// Counts `bytes` more, and fails past the limit.
    pub fn spend(&mut self, bytes: usize) -> Result<(), String> {
        self.used_bytes += bytes as u64 * self.weight;
        // The first test spares a small result the time that it takes to ask Node for the limit.
        if self.used_bytes > MIB && self.used_bytes > limit_bytes() {
            return Err(too_large());
        }
        Ok(())
    }
}

fn limit_bytes() -> u64 {
    LIMIT_BYTES.with(|limit| *limit)
}

fn too_large() -> String {
    format!(
        "The result for this capture would take more than {} MiB, which is all that the heap allows. It is smallest \
         with fields: false. Or split the capture, or use the meterscope command, which reads a log of any length.",
        limit_bytes() / MIB
    )
}

/// The heap for lasting objects. None in a browser, and before Node 20.16.
fn node_heap_bytes() -> Option<u64> {
    // The module is asked for at run time, because a bundler for browsers would fail on an import of `node:v8`.
    let process = property(&js_sys::global(), "process")?;
    let v8 = method(&process, "getBuiltinModule")?.call1(&process, &"node:v8".into()).ok()?;
    let statistics = method(&v8, "getHeapStatistics")?.call0(&v8).ok()?;
    let heap_bytes = property(&statistics, "heap_size_limit")?.as_f64()? as u64;
    heap_bytes.checked_sub(YOUNG_GENERATION_BYTES)
}

fn property(object: &JsValue, name: &str) -> Option<JsValue> {
    Reflect::get(object, &name.into()).ok()
}

fn method(object: &JsValue, name: &str) -> Option<Function> {
    property(object, name)?.dyn_into().ok()
}
