//! libmbus with `-d` dumps the replies once more after it has logged them as `RECV`.

use super::kit::Layout;
use crate::capture::{chunk::Line, line};

pub(super) const LAYOUT: Layout = Layout { name: "a libmbus log", read };

fn read(text: &str) -> Option<Line> {
    if text.contains("] SEND (") || text.contains("] RECV (") {
        return Some(line::read_hex(text));
    }
    text.contains("mbus_frame_print").then(|| line::read_hex(text).restated())
}
