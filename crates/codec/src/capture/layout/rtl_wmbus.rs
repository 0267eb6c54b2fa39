//! `T1;1;1;2026-03-04 10:11:12.000;97;102;31415926;0x1444…`: the mode, whether the CRCs held, and the frame.

use super::kit::{Layout, leading_hex};
use crate::{
    Protocol,
    capture::{
        chunk::{Chunk, Line, Source},
        line,
    },
};

pub(super) const LAYOUT: Layout = Layout { name: "rtl_wmbus output", read };

pub(super) fn read(text: &str) -> Option<Line> {
    let (columns, digits) = Some(text).filter(|text| text.contains(";0x"))?.split_once(";0x")?;
    let (mode, rest) = columns.split_once(';').filter(|(mode, _)| mode.ends_with('1'))?;
    let rejected = match rest.split_once(';')? {
        ("0", _) => true,
        ("1", _) => false,
        _ => return None,
    };
    let (bytes, _) = leading_hex(digits);
    let is_whole = rejected || bytes.first().is_some_and(|&length| usize::from(length) < bytes.len());
    let whole = is_whole.then_some(Protocol::Wmbus).filter(|_| bytes.len() <= 512);
    let logger = mode.trim_end_matches(['T', 'C', 'S', '1']);
    let source = Source::of(logger.split(|character: char| !character.is_alphabetic()));
    Some(Line::of(Chunk { rejected, whole, mark: None, source, ..line::after_prefix(rest, bytes) }))
}
