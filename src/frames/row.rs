//! One frame in the list. It is decoded when it comes into view.

use super::capture::Capture;
use leptos::prelude::*;
use meterscope_codec::{Direction, Frame, Protocol, Severity, Thread};

#[derive(Clone, Default, PartialEq)]
struct Cells {
    number: usize,
    time: String,
    arrow: &'static str,
    summary: String,
    reading: String,
    /// A class and a word.
    flag: (&'static str, &'static str),
}

fn flag(frame: &Frame, thread: &Thread) -> (&'static str, &'static str) {
    match frame.problems().first().map(|problem| problem.severity) {
        _ if thread.echo => ("flag", "echo"),
        _ if frame.protocol() == Protocol::Unknown => ("flag", "no frame"),
        _ if !frame.is_valid() => ("flag error", "damaged"),
        _ if thread.retry && thread.unanswered => ("flag warning", "retry, no reply"),
        _ if thread.retry => ("flag warning", "retry"),
        _ if thread.unanswered => ("flag warning", "no reply"),
        Some(Severity::Error) => ("flag error", "error"),
        Some(Severity::Warning) => ("flag warning", "warning"),
        _ => ("", ""),
    }
}

#[component]
pub fn FrameRow(capture: Capture, index: usize) -> impl IntoView {
    let cells = Memo::new(move |_| {
        let cells = capture.with(|conversation| {
            let (frame, entry) = (conversation.frame(index)?, conversation.entries().get(index)?);
            let arrow = match frame.direction() {
                Some(Direction::Request) => "→",
                Some(Direction::Response) => "←",
                None => "·",
            };
            let time = entry.time.as_deref().and_then(|time| time.rsplit([' ', 'T']).next());
            let connection = entry.connection.map(|number| format!(" · connection {number}"));
            let headline = frame.overview().and_then(|meter| meter.headline).filter(|_| frame.is_valid());
            Some(Cells {
                number: conversation.number(index),
                time: [time.unwrap_or_default(), &connection.unwrap_or_default()].concat(),
                reading: headline.map(|figure| figure.text()).unwrap_or_default(),
                arrow,
                summary: frame.summary(),
                flag: flag(&frame, conversation.thread(index)?),
            })
        });
        cells.unwrap_or_default()
    });
    let is_marked = Memo::new(move |_| capture.marked.read().binary_search(&index).is_ok());
    view! {
        <div
            class="frame"
            role="option"
            id=format!("frame-{index}")
            data-at=index
            class:marked=is_marked
            class:faint=move || cells.read().flag.1 == "echo"
            aria-selected=move || (capture.selected.get() == Some(index)).to_string()
        >
            <span class="index">
                {move || format!("{}{}", if is_marked.get() { "✓ " } else { "" }, cells.read().number)}
            </span>
            <span class="time">{move || cells.read().time.clone()}</span>
            <span class="arrow">{move || cells.read().arrow}</span>
            <span class="summary">{move || cells.read().summary.clone()}</span>
            <span class="reading" translate="no" aria-hidden="true">
                {move || cells.read().reading.clone()}
            </span>
            <span class=move || cells.read().flag.0>{move || cells.read().flag.1}</span>
        </div>
    }
}
