//! Controls that the screens share.
//!
//! Each boxes its closures at once, so that its body is compiled once and the page stays small.

mod chart;
mod controls;
mod form;
mod notice;
mod select;
mod table;

pub use crate::html::{Html, element, live, nothing, text};
pub use chart::{Point, chart};
pub use controls::*;
pub use form::{param_fields, param_form};
pub use notice::{Notice, Tone, notice};
pub use select::{Choice, pick, select};
pub use table::{cell, table, table_row, value_cell, view_cell};

use crate::reactive::memo;
use leptos::prelude::*;
use web_sys::{Element, Event};

type Draw = Box<dyn Fn() -> Html>;

/// Draws anew only when `choose` gives another answer, so that the controls inside keep their state.
pub fn either(
    choose: impl Fn() -> bool + Send + Sync + 'static,
    draw: impl Fn(bool) -> Html + 'static,
) -> Html {
    fn erased(choice: Memo<bool>, draw: Box<dyn Fn(bool) -> Html>) -> Html {
        live(move || {
            let choice = choice.get();
            untrack(|| draw(choice))
        })
    }
    erased(memo(choose), Box::new(draw))
}

pub fn shown_if(
    is_shown: impl Fn() -> bool + Send + Sync + 'static,
    draw: impl Fn() -> Html + 'static,
) -> Html {
    either(is_shown, move |is_shown| if is_shown { draw() } else { nothing() })
}

pub fn block(class: &'static str, children: Vec<Html>) -> Html {
    element("div", class).children(children)
}

pub fn stack(children: Vec<Html>) -> Html {
    block("stack", children)
}

/// Controls side by side, wrapping where the screen is narrow.
pub fn row(children: Vec<Html>) -> Html {
    block("row", children)
}

pub fn span(class: &'static str, text: impl Into<String>) -> Html {
    element("span", class).text(text)
}

pub fn paragraph(class: &'static str, text: impl Into<String>) -> Html {
    element("p", class).text(text)
}

pub fn hint(text: impl Into<String>) -> Html {
    paragraph("hint", text)
}

pub fn heading(text: &str) -> Html {
    element("h3", "").text(text)
}

/// `class` includes "card".
pub fn card(class: &'static str, title: &str, mut children: Vec<Html>) -> Html {
    children.insert(0, element("h2", "").text(title));
    element("section", class).children(children)
}

/// Its content is drawn when it opens.
pub fn disclosure(title: &str, content: impl Fn() -> Html + 'static) -> Html {
    disclosure_with(RwSignal::new(false), title, content)
}

pub fn disclosure_with(open: RwSignal<bool>, title: &str, content: impl Fn() -> Html + 'static) -> Html {
    fn erased(open: RwSignal<bool>, title: String, content: Draw) -> Html {
        let toggled = move |event: Event| open.set(event_target::<Element>(&event).has_attribute("open"));
        either(
            move || open.get(),
            move |is_open| {
                let content = if is_open { stack(vec![content()]) } else { nothing() };
                element("details", "")
                    .property("open", is_open)
                    .on("toggle", toggled)
                    .children(vec![element("summary", "").text(&title), content])
            },
        )
    }
    erased(open, title.into(), Box::new(content))
}

/// None for work of unknown length.
pub fn progress(label: &str, done: Option<f64>) -> Html {
    let percent = (done.unwrap_or_default() * 100.0) as u32;
    element("progress", "").attribute("aria-label", label).attribute("max", "100").attribute_if(
        done.is_some(),
        "value",
        &percent.to_string(),
    )
}

/// "1 frame", "2 frames".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}
