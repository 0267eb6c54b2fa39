//! Frames as every screen shows them: their list, their bytes and their fields.

mod bytes;
mod capture;
mod comparison;
mod filter;
mod hex_view;
mod list;
mod pane;
mod pointer;
mod row;
mod tree;

pub use bytes::Bytes;
pub use capture::Capture;
pub use comparison::Comparison;
pub use list::FrameList;
pub use pointer::Place;

use crate::widgets::{Message, Tone};
use meterscope_codec::{Problem, Severity};

pub fn message_of(problem: &Problem) -> Message {
    let tone = match problem.severity {
        Severity::Error => Tone::Error,
        Severity::Warning => Tone::Warning,
        Severity::Note => Tone::Note,
    };
    Message::new(tone, &problem.message)
}
