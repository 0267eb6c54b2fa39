//! Node's `<Buffer 05 04>`. modbus-serial, which Node-RED uses, prints each piece as `data:` under an
//! `action:`, and all pieces so far as `buffer:`.

use super::kit::Layout;
use crate::{
    capture::{
        chunk::{Chunk, Line, Source, Trust},
        entry::Mark,
        line, shape,
    },
    hex,
};

pub(super) const LAYOUT: Layout = Layout { name: "a Node.js log", read };

const OPENING: &str = "<Buffer ";

fn read(text: &str) -> Option<Line> {
    let action = action(text);
    if !text.contains(OPENING) {
        let has_list = text.split_once("action: ").is_some_and(|(_, rest)| rest.contains('['));
        let mark = action.filter(|_| !has_list)?;
        return Some(Line {
            heading: Some((mark, line::after_prefix(text, Vec::new()).time)),
            ..Line::default()
        });
    }
    let mut pieces = text.split(OPENING);
    let (mut before, mut line) = (pieces.next()?, Line::default());
    for piece in pieces {
        let (content, after) = piece.split_once('>').unwrap_or((piece, ""));
        let bytes: Vec<u8> =
            content.split(' ').map_while(|word| hex::pairs(word.as_bytes())).flatten().collect();
        if bytes.len() == 16 && line::mentions_key(before) {
            return None;
        }
        let name = before.trim_end_matches([' ', ':']).rsplit([' ', '{', ',']).next().unwrap_or_default();
        // A result's `buffer` holds only the registers.
        let is_restated = name.ends_with("buffer");
        let trust =
            if is_restated && !shape::starts_with_frame(&bytes) { Trust::Doubtful } else { Trust::Firm };
        let own = line::after_prefix(before, bytes);
        let time = own.time.or_else(|| line.chunks.last()?.time.clone());
        let source = if action.is_some() || is_restated { Source::of([name]) } else { own.source };
        let (mark, cut) = (action.or(own.mark), content.contains("..."));
        line.chunks.push(Chunk { mark, time, cut, source, trust, is_restated, ..own });
        before = after;
    }
    Some(line)
}

fn action(text: &str) -> Option<Mark> {
    let (_, rest) = Some(text).filter(|text| text.contains("action: "))?.split_once("action: ")?;
    match rest.trim_start_matches(['\'', '"']).split(' ').next()? {
        "send" => Some(Mark::Sent),
        "receive" | "emit" => Some(Mark::Received),
        _ => None,
    }
}
