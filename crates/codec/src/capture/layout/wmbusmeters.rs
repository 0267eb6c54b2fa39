//! wmbusmeters' debug log prints a telegram at every layer: the stick's bytes, its growing buffer, the frame
//! with and without CRCs, the parts that it decrypts, and `telegram=|…|`.

use super::{
    cul,
    kit::{Layout, leading_hex, only_frames},
    rtl_wmbus,
};
use crate::capture::{
    chunk::{Chunk, Line, REPEATED, Source, Trust},
    entry::Mark,
    line, shape,
};

pub(super) const LAYOUT: Layout = Layout { name: "wmbusmeters output", read };

const MODULES: &[&str] = &[
    "serial",
    "serialtty",
    "wmbus",
    "mbus",
    "cul",
    "rtlwmbus",
    "rtl433",
    "im871a",
    "iu891a",
    "amb8465",
    "rc1180",
    "rawtty",
    "meter",
    "dvparser",
    "shell",
    "config",
    "simulation",
    "telegram",
    "DLL",
    "ELL",
    "AFL",
    "TPL",
];

fn read(text: &str) -> Option<Line> {
    if let Some((prefix, telegram)) =
        Some(text).filter(|text| text.contains('|')).and_then(|text| text.split_once("telegram=|"))
    {
        // Releases differ in what they put between the header and the content.
        let joined = telegram.replace("|+", " +").replace(['|', '#'], "");
        let mut line = line::read_hex(&format!("{prefix}telegram={joined}")).restated();
        line.chunks.retain(|chunk| chunk.trust != Trust::Weak);
        for chunk in &mut line.chunks {
            (chunk.source, chunk.trust) = (Source::of(["telegram"]), Trust::Firm);
        }
        return Some(line);
    }
    let (_, tagged) = text.split_once('(')?;
    let (module, message) = tagged.split_once(") ")?;
    MODULES.iter().find(|&&known| module.split([' ', '/']).next() == Some(known))?;
    let (statement, quoted) = message.split_once('"').unwrap_or((message, ""));
    let mut line = match statement.trim_end() {
        "received binary" => return Some(from_port(text, quoted, Mark::Received)),
        "sent" => return Some(from_port(text, quoted, Mark::Sent)),
        // A receiver's text, which counts once its line is whole.
        "received ascii" | "checkRTLWMBusFrame" | "checkCULFrame" => {
            let Some((first, _)) = quoted.split_once("<0A>") else { return Some(Line::skipped(REPEATED)) };
            rtl_wmbus::read(first).or_else(|| cul::read(first)).unwrap_or_default()
        }
        "checkMBUSFrame" if !message.contains('"') => {
            return Some(Line { is_broken_off: true, ..Line::default() });
        }
        _ => only_frames(text),
    };
    let source = Source::of([module].into_iter().chain(statement.split(' ').take(2)));
    line.chunks.iter_mut().for_each(|chunk| (chunk.source, chunk.mark) = (source, None));
    line.skip =
        (line.chunks.is_empty() && statement.starts_with("check") && !quoted.is_empty()).then_some(REPEATED);
    Some(line.restated())
}

/// The port carries M-Bus itself, or the protocol of a radio stick.
fn from_port(text: &str, quoted: &str, mark: Mark) -> Line {
    let (bytes, _) = leading_hex(quoted);
    let is_traffic = shape::starts_with_frame(&bytes)
        || matches!(bytes.as_slice(), [0x68] | [0x68, _])
        || matches!(bytes.as_slice(), [0x68, length, again, ..] if length == again);
    let trust = if is_traffic { Trust::Firm } else { Trust::Sequel };
    let prefix = text.split('"').next().unwrap_or_default();
    Line::of(Chunk { mark: Some(mark), trust, ..line::after_prefix(prefix, bytes) })
}
