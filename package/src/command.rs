//! What the `meterscope` command needs beyond `decode`.

use meterscope_binding::Request;
use meterscope_codec::{
    Severity,
    profile::Library,
    sheet::{Import, Purpose},
    stream::{self, Output, Stream},
};
use wasm_bindgen::prelude::*;

/// As [`stream::Flow`].
#[wasm_bindgen]
#[derive(Clone, Copy)]
pub enum Flow {
    Running,
    Paused,
    Silent,
    Ended,
}

/// A [`Stream`].
#[wasm_bindgen]
pub struct Decoder {
    stream: Stream,
    has_failed: bool,
}

#[wasm_bindgen]
impl Decoder {
    /// `options` are those of `decode`.
    #[wasm_bindgen(constructor)]
    pub fn new(format: &str, options: &JsValue) -> Result<Self, JsError> {
        let Request { options, with_fields } =
            Request::read(options, Library::default()).map_err(|why| JsError::new(&why))?;
        let output = match format {
            "table" => Output::Table,
            "json" | "jsonl" => Output::JsonLines { with_fields },
            "csv" => Output::Csv,
            _ => return Err(JsError::new(&format!("“{format}” is not a format. Give table, json or csv."))),
        };
        if let Some(id) =
            options.profile.as_deref().filter(|&id| id != "none" && options.library.get(id).is_none())
        {
            return Err(JsError::new(&format!("There is no profile “{id}”. --list-profiles shows them.")));
        }
        Ok(Self { stream: Stream::new(options, output), has_failed: false })
    }

    /// Gives what there is to say about the input as a whole.
    pub fn add(&mut self, bytes: &[u8], flow: Flow) -> Result<Vec<String>, JsError> {
        let flow = match flow {
            Flow::Running => stream::Flow::Running,
            Flow::Paused => stream::Flow::Paused,
            Flow::Silent => stream::Flow::Silent,
            Flow::Ended => stream::Flow::Ended,
        };
        let problems = self.stream.add(bytes, flow).map_err(|why| JsError::new(&why))?;
        self.has_failed |= problems.iter().any(|problem| problem.severity != Severity::Note);
        Ok(problems.into_iter().map(|problem| problem.message).collect())
    }

    pub fn text(&mut self) -> Option<String> {
        self.stream.text()
    }

    #[wasm_bindgen(getter)]
    pub fn frames(&self) -> usize {
        self.stream.tally().frames
    }

    #[wasm_bindgen(getter)]
    pub fn damaged(&self) -> usize {
        self.stream.tally().damaged
    }

    /// Whether some input was not understood in full.
    #[wasm_bindgen(getter, js_name = hasFailed)]
    pub fn has_failed(&self) -> bool {
        self.has_failed
    }
}

/// The keys of a file of any kind that the page imports, as `ID,key` lines.
#[wasm_bindgen(js_name = keysOfFile)]
pub fn keys_of_file(bytes: &[u8]) -> Result<String, JsError> {
    let import = Import::read(bytes, Purpose::Keys).map_err(|why| JsError::new(&why))?;
    match (import.add_keys_to(""), import.items().1.first()) {
        (_, Some(fault)) => Err(JsError::new(&fault.message)),
        (keys, _) if keys.is_empty() => Err(JsError::new("No key found: a key is 32 hex digits.")),
        (keys, _) => Ok(keys),
    }
}

/// A line for each built-in profile: its ID, its protocol and its name.
#[wasm_bindgen(js_name = listProfiles)]
pub fn list_profiles() -> String {
    let library = Library::default();
    let width = library.catalogue().map(|entry| entry.id.len()).max().unwrap_or(0);
    library
        .catalogue()
        .map(|entry| format!("{:width$}  {} ({})\n", entry.id, entry.name, entry.protocol()))
        .collect()
}
