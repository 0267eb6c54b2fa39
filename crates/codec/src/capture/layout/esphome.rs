//! ESPHome logs the same traffic in `uart_debug` and in `modbus`, there a received byte a line.

use super::kit::{Layout, only_frames};
use crate::capture::{
    chunk::{Chunk, Line, Source, Trust},
    entry::Mark,
    line,
};

pub(super) const LAYOUT: Layout = Layout { name: "an ESPHome log", read };

fn read(text: &str) -> Option<Line> {
    if text.contains("Modbus received ") && text.contains("Byte") {
        return received_byte(text);
    }
    if text.contains("][uart_debug") && !is_hex(text) {
        return None;
    }
    if text.contains("][uart_debug") || text.contains("Modbus write") {
        return Some(line::read_hex(text).restated()).filter(Line::has_likely_bytes);
    }
    text.contains("][modbus").then(|| only_frames(text).restated())
}

/// `uart_debug` can also print decimal numbers, usually with commas, or binary ones.
fn is_hex(text: &str) -> bool {
    let numbers = text.trim_end().rsplit(' ').next().unwrap_or_default();
    !(numbers.contains(',') && numbers.split(',').all(line::is_decimal) || numbers.starts_with("(0x"))
}

/// `Modbus received Byte  163 (0Xa3)`
fn received_byte(text: &str) -> Option<Line> {
    let (prefix, number) = text.split_once("Byte")?;
    let byte = number.split_whitespace().next()?.parse().ok()?;
    // At one log level only a frame's first byte is printed.
    let trust = if prefix.ends_with("first ") { Trust::Weak } else { Trust::Firm };
    let (mark, source) = (Some(Mark::Received), Source::of(["received byte"]));
    Some(Line::of(Chunk { mark, source, trust, ..line::after_prefix(prefix, vec![byte]) }).restated())
}
