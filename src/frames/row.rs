//! One frame in the list. It is decoded when it comes into view.

use super::capture::Capture;
use crate::browser::locale;
use leptos::prelude::*;
use meterscope_codec::{Conversation, Direction, Frame, Protocol, Severity, Thread, capture::Entry};

/// The widest list has room for no more.
const MOST_BYTES_SHOWN: usize = 96;

/// The one remark that a row has room for.
#[derive(Clone, Copy, PartialEq)]
enum Flag {
    Echo,
    NoFrame,
    Damaged,
    Unverified,
    UnansweredRetry,
    Retry,
    Unanswered,
    Error,
    Warning,
}

impl Flag {
    /// The first that applies.
    fn of(frame: &Frame, thread: &Thread) -> Option<Self> {
        if thread.echo {
            return Some(Self::Echo);
        }
        if frame.protocol() == Protocol::Unknown {
            return Some(Self::NoFrame);
        }
        if !frame.is_valid() {
            return Some(if frame.is_damaged() { Self::Damaged } else { Self::Unverified });
        }
        if thread.retry {
            return Some(if thread.unanswered { Self::UnansweredRetry } else { Self::Retry });
        }
        if thread.unanswered {
            return Some(Self::Unanswered);
        }
        match frame.problems().first()?.severity {
            Severity::Error => Some(Self::Error),
            Severity::Warning => Some(Self::Warning),
            Severity::Note => None,
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Echo => "echo",
            Self::NoFrame => "no frame",
            Self::Damaged => "damaged",
            Self::Unverified => "unverified",
            Self::UnansweredRetry => "retry, no reply",
            Self::Retry => "retry",
            Self::Unanswered => "no reply",
            Self::Error => "error",
            Self::Warning => "warning",
        }
    }

    fn css_class(self) -> &'static str {
        match self {
            Self::Echo | Self::NoFrame | Self::Unverified => "flag",
            Self::Damaged | Self::Error => "flag error",
            Self::UnansweredRetry | Self::Retry | Self::Unanswered | Self::Warning => "flag warning",
        }
    }
}

#[derive(Clone, Default, PartialEq)]
struct RowContent {
    number: usize,
    time: String,
    arrow: &'static str,
    summary: String,
    hex: String,
    reading: String,
    flag: Option<Flag>,
}

impl RowContent {
    fn of(conversation: &Conversation, index: usize) -> Option<Self> {
        let frame = conversation.frame(index)?;
        let arrow = match frame.direction() {
            Some(Direction::Request) => "→",
            Some(Direction::Response) => "←",
            None => "·",
        };
        Some(Self {
            number: conversation.number(index),
            time: time_and_connection(conversation.entries().get(index)?),
            arrow,
            summary: frame.summary_in(locale::notation()),
            hex: first_bytes(&frame),
            reading: main_reading(&frame).unwrap_or_default(),
            flag: Flag::of(&frame, conversation.thread(index)?),
        })
    }
}

/// The time without its date, and the number of the TCP connection in a packet capture.
fn time_and_connection(entry: &Entry) -> String {
    let timestamp = entry.time.as_deref().unwrap_or_default();
    let time_of_day = timestamp.rsplit([' ', 'T']).next().unwrap_or_default();
    match entry.connection {
        Some(number) => format!("{time_of_day} · connection {number}"),
        None => time_of_day.into(),
    }
}

fn first_bytes(frame: &Frame) -> String {
    let digits = frame.spaced_hex();
    match digits.split_at_checked(MOST_BYTES_SHOWN * "XX ".len()) {
        Some((first, _)) => format!("{first}…"),
        None => digits,
    }
}

/// None for a damaged frame, whose values cannot be trusted.
fn main_reading(frame: &Frame) -> Option<String> {
    if !frame.is_valid() {
        return None;
    }
    Some(frame.overview()?.headline?.text_in(locale::notation()))
}

/// The row of the frame with this index in the conversation.
#[component]
pub fn FrameRow(capture: Capture, index: usize) -> impl IntoView {
    let content = Memo::new(move |_| {
        capture.with(|conversation| RowContent::of(conversation, index)).unwrap_or_default()
    });
    let flag = move || content.read().flag;
    let is_marked = Memo::new(move |_| capture.marked.read().binary_search(&index).is_ok());
    let number = move || {
        let tick = if is_marked.get() { "✓ " } else { "" };
        format!("{tick}{}", content.read().number)
    };

    view! {
        <div
            class="frame"
            role="option"
            id=format!("frame-{index}")
            data-at=index
            class:marked=is_marked
            class:faint=move || flag() == Some(Flag::Echo)
            aria-selected=move || (capture.selected.get() == Some(index)).to_string()
        >
            <span class="index">{number}</span>
            <span class="time">{move || content.read().time.clone()}</span>
            <span class="arrow">{move || content.read().arrow}</span>
            <span class="summary">{move || content.read().summary.clone()}</span>
            <span class="first-bytes" translate="no" aria-hidden="true">
                <code>{move || content.read().hex.clone()}</code>
            </span>
            <span class="reading" translate="no" aria-hidden="true">
                {move || content.read().reading.clone()}
            </span>
            <span class=move || flag().map_or("", Flag::css_class)>{move || flag().map_or("", Flag::label)}</span>
        </div>
    }
}
