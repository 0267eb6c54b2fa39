//! Outcomes, faults and progress.

use leptos::prelude::*;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Tone {
    Done,
    Note,
    Warning,
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Message {
    pub tone: Tone,
    pub text: String,
}

impl Message {
    pub fn new(tone: Tone, text: impl Into<String>) -> Self {
        Self { tone, text: text.into() }
    }

    pub fn done(text: impl Into<String>) -> Self {
        Self::new(Tone::Done, text)
    }

    pub fn note(text: impl Into<String>) -> Self {
        Self::new(Tone::Note, text)
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self::new(Tone::Warning, text)
    }

    pub fn error(text: impl Into<String>) -> Self {
        Self::new(Tone::Error, text)
    }

    pub fn of(result: Result<String, String>) -> Self {
        result.map_or_else(Self::error, Self::done)
    }
}

/// The tone stands in words too, so that colour is not its only sign. Children are what to do about it.
#[component]
pub fn Notice(message: Message, #[prop(optional)] children: Option<Children>) -> impl IntoView {
    let (class, word) = match message.tone {
        Tone::Done => ("notice done", "Done"),
        Tone::Note => ("notice note", "Note"),
        Tone::Warning => ("notice warning", "Warning"),
        Tone::Error => ("notice error", "Error"),
    };
    view! {
        <div class=class>
            <span class="tone">{word}</span>
            " "
            <span class="text">{message.text}</span>
            " "
            {children.map(|children| children())}
        </div>
    }
}

/// A notice that screen readers announce when it changes.
#[component]
pub fn Status(#[prop(into)] message: Signal<Option<Message>>) -> impl IntoView {
    view! {
        <div class="status" role="status">
            {move || message.get().map(|message| view! { <Notice message /> })}
        </div>
    }
}

#[component]
pub fn Progress(
    label: &'static str,
    /// From 0 to 1; none for work of unknown length.
    #[prop(into)]
    done: Signal<Option<f64>>,
) -> impl IntoView {
    view! { <progress aria-label=label max="100" value=move || done.get().map(|done| (done * 100.0) as u32) /> }
}
