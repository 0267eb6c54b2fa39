//! What has been learned of the Modbus units since the page was loaded.

use leptos::prelude::*;
use meterscope_bus::{
    Line,
    modbus::Server,
    unit::{Reader, Run},
};
use std::collections::HashMap;

#[derive(Clone, Copy, Default)]
pub struct Units {
    /// Each remembers which reads its device takes.
    readers: StoredValue<HashMap<u8, Reader>>,
    /// The registers that answered each unit's latest scan.
    pub scanned: RwSignal<HashMap<u8, Vec<Run>>>,
}

impl Units {
    pub fn reader(self, server: Server, line: Line) -> Reader {
        let kept = self.readers.read_value().get(&server.unit).cloned();
        let mut reader = kept.unwrap_or_else(|| Reader::new(server, line));
        (reader.server, reader.line) = (server, line);
        reader
    }

    pub fn forget(self) {
        self.readers.write_value().clear();
        self.scanned.set(HashMap::new());
    }

    pub fn keep(self, reader: Reader) {
        self.readers.write_value().insert(reader.server.unit, reader);
    }
}
