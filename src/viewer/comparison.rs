//! Two frames side by side, by record and by byte.

use super::Capture;
use crate::widgets::{Html, block, cell, count, heading, hint, nothing, span, stack, table, table_row};
use meterscope_codec::{Change, compare};

pub fn view(capture: Capture, baseline: usize, index: usize) -> Html {
    let Some((before, after)) = capture.frame(baseline).zip(capture.frame(index)) else { return nothing() };
    let line = |change: Change| {
        let side = |text: Option<String>| cell("number", text.unwrap_or("absent".into()));
        table_row(vec![
            cell("", change.name),
            side(change.before),
            side(change.after),
            cell("number strong", change.difference.unwrap_or_default()),
        ])
    };
    let rows: Vec<Html> = compare(&before, &after).into_iter().map(line).collect();
    let [old, new] = [baseline, index].map(|index| format!(">Frame {}", index + 1));
    let by_record = if rows.is_empty() {
        hint("No value differs.")
    } else {
        table("Changes", &["Value", &old, &new, ">Change"], rows)
    };

    let length = before.bytes().len().max(after.bytes().len());
    let differs = |at: usize| before.bytes().get(at) != after.bytes().get(at);
    let pair = |at: usize| {
        let digits = |bytes: &[u8]| span("", bytes.get(at).map_or("··".into(), |byte| format!("{byte:02X}")));
        block(
            if differs(at) { "byte-pair changed" } else { "byte-pair" },
            vec![digits(before.bytes()), digits(after.bytes())],
        )
    };
    let tally = hint(format!(
        "{} of {length} changed. Frame {} stands above frame {}.",
        count((0..length).filter(|&at| differs(at)).count(), "byte"),
        baseline + 1,
        index + 1
    ));
    stack(vec![
        heading(&format!("Compared with frame {}", baseline + 1)),
        by_record,
        block("byte-pairs", (0..length).map(pair).collect()),
        tally,
    ])
}
