//! pymodbus' debug log, also within Home Assistant's. After `send:` and `recv:` its framer prints the same
//! bytes again: the whole buffer, and the PDU.

use super::kit::Layout;
use crate::capture::{
    chunk::{Line, REPEATED, Source, Trust},
    entry::Mark,
    line,
};

pub(super) const LAYOUT: Layout = Layout { name: "a pymodbus log", read };

/// The statements that print traffic, of which a release uses some.
const TRAFFIC: &[(&str, Mark)] = &[
    ("Cleanup recv buffer before send:", Mark::Received),
    ("SEND:", Mark::Sent),
    ("send:", Mark::Sent),
    ("RECV:", Mark::Received),
    ("recv:", Mark::Received),
    ("Processing:", Mark::Received),
    ("Handling data:", Mark::Received),
];

/// The statements that only print what is in the buffer.
const BUFFER: &[&str] = &[
    "Getting Frame",
    "Frame in buffer",
    "wait for",
    "skipping",
    "local echo",
    "unexpected data:",
    "unused data",
    "Frame check",
];

fn read(text: &str) -> Option<Line> {
    if !text.contains(" 0x") {
        return None;
    }
    let Some(&(statement, mark)) = TRAFFIC.iter().find(|(statement, _)| text.contains(statement)) else {
        return BUFFER.iter().any(|words| text.contains(words)).then(|| Line::skipped(REPEATED));
    };
    let (prefix, rest) = text.split_once(statement)?;
    // What follows `old_data:` came earlier.
    let numbers =
        rest.split_whitespace().map_while(|word| u8::from_str_radix(word.strip_prefix("0x")?, 16).ok());
    let mut chunk = line::after_prefix(prefix, numbers.collect());
    (chunk.mark, chunk.source, chunk.trust) = (Some(mark), Source::of([statement]), Trust::Firm);
    chunk.is_restated = statement != "recv:";
    if chunk.bytes.is_empty() {
        return rest.contains("old_data:").then(Line::default);
    }
    Some(Line::of(chunk))
}
