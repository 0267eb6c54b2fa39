//! Outcomes and faults, told in a box.

use super::{Html, block, live, nothing, span};
use leptos::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Done,
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Notice {
    pub tone: Tone,
    pub text: String,
}

impl Notice {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into() }
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self::new(Tone::Error, text)
    }

    pub fn of(result: Result<String, String>) -> Option<Self> {
        Some(result.map_or_else(Self::error, |done| Self::new(Tone::Done, done)))
    }

    /// The tone stands in words too, so that colour is not its only sign.
    pub fn view(self, action: Html) -> Html {
        let (class, word) = match self.tone {
            Tone::Done => ("notice done", "Done"),
            Tone::Note => ("notice note", "Note"),
            Tone::Warning => ("notice warning", "Warning"),
            Tone::Error => ("notice error", "Error"),
        };
        block(class, vec![span("tone", word), span("text", self.text), action])
    }
}

/// A notice that screen readers announce when it changes.
pub fn notice(notice: RwSignal<Option<Notice>>) -> Html {
    let shown = live(move || notice.get().map_or_else(nothing, |notice| notice.view(nothing())));
    block("status", vec![shown]).attribute("role", "status")
}
