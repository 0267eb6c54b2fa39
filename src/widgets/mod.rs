//! Controls that the screens share.
//!
//! Each takes its closures boxed, so that Leptos's generic machinery is compiled once and the page stays small.

mod chart;
mod controls;
mod form;
mod table;

pub use chart::{Point, chart};
pub use controls::*;
pub use form::{param_fields, param_form};
pub use table::{Row, cell, table, value_cell, view_cell};

use leptos::prelude::*;
use std::sync::Arc;

/// A part of the page that is drawn again when a signal that it reads changes.
pub fn live(draw: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    fn erased(draw: Arc<dyn Fn() -> AnyView + Send + Sync>) -> AnyView {
        (move || draw()).into_any()
    }
    erased(Arc::new(draw))
}

pub fn nothing() -> AnyView {
    ().into_any()
}

pub fn block(class: &'static str, children: Vec<AnyView>) -> AnyView {
    view! { <div class=class>{children}</div> }.into_any()
}

/// Controls side by side, wrapping where the screen is narrow.
pub fn row(children: Vec<AnyView>) -> AnyView {
    block("row", children)
}

pub fn span(class: &'static str, text: impl Into<String>) -> AnyView {
    fn erased(class: &'static str, text: String) -> AnyView {
        view! { <span class=class>{text}</span> }.into_any()
    }
    erased(class, text.into())
}

pub fn paragraph(class: &'static str, text: impl Into<String>) -> AnyView {
    fn erased(class: &'static str, text: String) -> AnyView {
        view! { <p class=class>{text}</p> }.into_any()
    }
    erased(class, text.into())
}

pub fn hint(text: impl Into<String>) -> AnyView {
    paragraph("hint", text)
}

pub fn heading(text: &str) -> AnyView {
    view! { <h3>{text.to_owned()}</h3> }.into_any()
}

pub fn card(class: &'static str, title: &str, children: Vec<AnyView>) -> AnyView {
    view! { <section class=format!("card {class}")><h2>{title.to_owned()}</h2>{children}</section> }
        .into_any()
}

/// Its content is drawn only while it is open.
pub fn disclosure(title: &str, content: impl Fn() -> AnyView + Send + Sync + 'static) -> AnyView {
    disclosure_with(RwSignal::new(false), title, content)
}

pub fn disclosure_with(
    open: RwSignal<bool>,
    title: &str,
    content: impl Fn() -> AnyView + Send + Sync + 'static,
) -> AnyView {
    fn erased(open: RwSignal<bool>, title: String, content: AnyView) -> AnyView {
        let toggled = move |event: web_sys::Event| {
            let is_open = event_target::<web_sys::Element>(&event).has_attribute("open");
            open.maybe_update(|open| std::mem::replace(open, is_open) != is_open);
        };
        view! { <details open=open on:toggle=toggled><summary>{title}</summary>{content}</details> }
            .into_any()
    }
    // Drawing it again while it stays open would reset its controls.
    let is_open = Memo::new(move |_| open.get());
    erased(
        open,
        title.into(),
        live(move || if is_open.get() { block("stack", vec![content()]) } else { nothing() }),
    )
}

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
    pub fn view(self, action: AnyView) -> AnyView {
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
pub fn notice(notice: RwSignal<Option<Notice>>) -> AnyView {
    view! { <div role="status" class="status">{live(move || notice.get().map_or_else(nothing, |notice| notice.view(nothing())))}</div> }.into_any()
}

/// None for work of unknown length.
pub fn progress(label: &'static str, done: Option<f64>) -> AnyView {
    view! { <progress aria-label=label max="100" value=done.map(|done| ((done * 100.0) as u32).to_string())></progress> }.into_any()
}

/// "1 frame", "2 frames".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
