//! Narrows the list of frames, a slice at a time.

use super::Capture;
use crate::{
    browser::{spawn, timer::Slices},
    reactive::effect,
    widgets::{Html, button, count, input, live, nothing, pick, row, span},
};
use leptos::prelude::*;
use meterscope_codec::{Conversation, Direction, Severity, hex};

#[derive(Clone, Copy, PartialEq)]
enum Show {
    All,
    Requests,
    Replies,
    Values,
    Problems,
}

fn passes(conversation: &Conversation, index: usize, show: Show, wanted: &str) -> Option<bool> {
    let (thread, entry) = (conversation.thread(index)?, conversation.entries().get(index)?);
    let is_shown = match show {
        Show::All => true,
        Show::Requests => thread.direction == Some(Direction::Request),
        Show::Replies => thread.direction == Some(Direction::Response),
        Show::Values => thread.has_values,
        Show::Problems => {
            thread.retry
                || conversation
                    .frame(index)?
                    .problems()
                    .iter()
                    .any(|problem| problem.severity != Severity::Note)
        }
    };
    if !is_shown
        || wanted.is_empty()
        || hex::compact(&entry.bytes).contains(&wanted.replace(' ', "").to_ascii_uppercase())
    {
        return Some(is_shown);
    }
    let frame = conversation.frame(index)?;
    let records =
        frame.records().iter().map(|record| format!("{} {}", record.name(), record.friendly_text()));
    let readings = frame
        .readings()
        .iter()
        .map(|reading| format!("{} {}", reading.name, reading.value.friendly_text(&reading.unit)));
    Some(
        [frame.summary()]
            .into_iter()
            .chain(entry.time.clone())
            .chain(records)
            .chain(readings)
            .any(|text| text.to_ascii_lowercase().contains(wanted)),
    )
}

pub fn filters(capture: Capture) -> Html {
    let (show, search, is_searching) =
        (RwSignal::new(Show::All), RwSignal::new(String::new()), RwSignal::new(false));
    // The filter that is running, and the next frame that it has to look at.
    let (run, next) = (StoredValue::new(0_u32), StoredValue::new(0));
    let mut previous = None;
    effect(move || {
        let (filter, length) = ((show.get(), search.get().trim().to_ascii_lowercase()), capture.len());
        let is_off = filter.0 == Show::All && filter.1.is_empty();
        let this_run = run.get_value() + 1;
        run.set_value(this_run);
        if previous.as_ref() != Some(&filter) || capture.filtered.with_untracked(Option::is_none) && !is_off {
            next.set_value(0);
            capture.filtered.set((!is_off).then(Vec::new));
        }
        is_searching.set(!is_off);
        let (show, wanted) = filter.clone();
        spawn(async move {
            let mut slices = Slices::start();
            while !is_off && run.try_get_value() == Some(this_run) {
                let (mut index, mut found) = (next.get_value(), Vec::new());
                while index < length && !slices.is_over() {
                    found.extend(
                        capture
                            .peek(|conversation| passes(conversation, index, show, &wanted))
                            .filter(|&passes| passes)
                            .map(|_| index),
                    );
                    index += 1;
                }
                next.set_value(index);
                capture.filtered.update(|filtered| filtered.get_or_insert_default().append(&mut found));
                if index >= length {
                    return is_searching.set(false);
                }
                slices.next().await;
            }
        });
        previous = Some(filter);
    });
    let tally = move || {
        let total = count(capture.len(), "frame");
        let shown = capture
            .filtered
            .with(|filtered| filtered.as_ref().map(|filtered| format!("{} of {total}", filtered.len())));
        span("tally", format!("{}{}", shown.unwrap_or(total), if is_searching.get() { "…" } else { "" }))
    };
    let marks = move || match capture.marked.with(Vec::len) {
        0 => nothing(),
        marked => button(&format!("Unmark {marked}")).on(move || capture.marked.set(Vec::new())),
    };
    const KINDS: [(Show, &str); 5] = [
        (Show::All, "All frames"),
        (Show::Requests, "Requests"),
        (Show::Replies, "Replies"),
        (Show::Values, "With values"),
        (Show::Problems, "With problems"),
    ];
    row(vec![
        pick("Show", &KINDS, move || show.get(), move |kind| show.set(kind)),
        input("Search").placeholder("text or hex").bind(search),
        live(marks),
        live(tally),
    ])
}
