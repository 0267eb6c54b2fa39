//! What other decoders print. It holds values, but not the bytes that they came from.

use super::kit::{Layout, only_frames};
use crate::capture::chunk::{DECODED, Line};

pub(super) const LAYOUT: Layout = Layout { name: "decoded output", read };

const LIBMBUS: &str = "This is the decoded output of libmbus or a tool like it, and holds no bytes. \
                       Run the same command with -d, and paste its SEND and RECV lines.";
const WMBUSMETERS: &str = "This is the decoded output of wmbusmeters, and holds no bytes. \
                           Run it with --logtelegrams, and paste its telegram= lines.";

const SIGNS: &[(&str, &str)] = &[
    ("MBusData", LIBMBUS),
    ("SlaveInformation", LIBMBUS),
    ("DataRecord", LIBMBUS),
    ("<Value>", LIBMBUS),
    ("\"Value\":", LIBMBUS),
    ("\"media\":", WMBUSMETERS),
];

fn read(text: &str) -> Option<Line> {
    let signs = if text.contains(['<', '"']) { SIGNS } else { &[] };
    let &(_, advice) = signs.iter().find(|(sign, _)| text.contains(sign))?;
    let line = only_frames(text);
    line.chunks.is_empty().then(|| Line { advice: Some(advice), keys: line.keys, ..Line::skipped(DECODED) })
}
