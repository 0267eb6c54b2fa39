//! A gateway's raw report: columns, of which one is a reply from its C field to its last data byte.

use super::kit::{Layout, leading_hex, long_words};
use crate::{
    Protocol,
    capture::{
        chunk::{Chunk, Line, Source},
        line, shape,
    },
};

pub(super) const LAYOUT: Layout = Layout { name: "a gateway's report", read };

fn read(text: &str) -> Option<Line> {
    let is_column = |before: &str| before.trim_end_matches(['"', ' ']).ends_with([';', ',', '\t']);
    let mut columns = long_words(text).filter(|(before, _)| is_column(before));
    columns.find_map(|(before, word)| {
        let (bytes, _) = leading_hex(word);
        let is_reply = matches!(bytes.as_slice(), [0x08 | 0x18 | 0x28 | 0x38, _, 0x72 | 0x76, ..])
            && (15..=255).contains(&bytes.len())
            && !shape::starts_with_frame(&bytes);
        let chunk = Some(before).filter(|_| is_reply).map(|before| line::after_prefix(before, bytes))?;
        Some(Line::of(Chunk { whole: Some(Protocol::Mbus), source: Source::default(), ..chunk }))
    })
}
