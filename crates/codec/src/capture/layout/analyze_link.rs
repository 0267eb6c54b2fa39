//! `wmbusmeters.org/analyze/TELEGRAM:DRIVER:KEY`

use super::kit::{Layout, leading_hex};
use crate::capture::{
    chunk::{Chunk, Line, Source},
    line,
};

pub(super) const LAYOUT: Layout = Layout { name: "a wmbusmeters link", read };

fn read(text: &str) -> Option<Line> {
    let (_, path) = Some(text).filter(|text| text.contains("/analyze/"))?.split_once("/analyze/")?;
    let path = path.replace("%3A", ":").replace("%3a", ":").replace('_', "");
    let (bytes, rest) = leading_hex(&path);
    let chunk = Chunk { source: Source::of(["link"]), ..Chunk::new(bytes) };
    (!chunk.bytes.is_empty()).then(|| Line { keys: line::keys_in(rest).collect(), ..Line::of(chunk) })
}
