//! The page's one view type, which Leptos mounts and keeps up to date.
//!
//! `view!` compiles each shape of markup separately, and with erased types it sets every attribute again
//! at each redraw. One type that patches only what differs keeps the page small and typing quick.

mod draw;

use std::rc::Rc;
use wasm_bindgen::{JsCast, JsValue};
use web_sys::Event;

type Listener = (&'static str, Rc<dyn Fn(Event)>);

/// Markup that is yet to be drawn. Text is never read as HTML.
pub struct Html(Box<Markup>);

#[derive(Default)]
struct Markup {
    /// Empty for a text node.
    tag: &'static str,
    class: &'static str,
    text: String,
    attributes: Vec<(&'static str, String)>,
    properties: Vec<(&'static str, JsValue)>,
    listeners: Vec<Listener>,
    children: Vec<Html>,
    /// Gives the markup in place of all the above.
    live: Option<Box<dyn Fn() -> Html>>,
}

/// A redraw keeps an element, with its focus and scroll position, while its tag and class stay the same.
pub fn element(tag: &'static str, class: &'static str) -> Html {
    Html(Box::new(Markup { tag, class, ..Markup::default() }))
}

pub fn text(text: impl Into<String>) -> Html {
    nothing().text(text)
}

pub fn nothing() -> Html {
    element("", "")
}

/// A part of the page that is drawn again when a signal that it reads changes.
pub fn live(draw: impl Fn() -> Html + 'static) -> Html {
    nothing().drawn_by(Box::new(draw))
}

impl Html {
    fn drawn_by(mut self, draw: Box<dyn Fn() -> Html>) -> Self {
        self.0.live = Some(draw);
        self
    }

    /// An element has either text or children.
    pub fn text(mut self, text: impl Into<String>) -> Self {
        (self.0.text, self.0.children) = (text.into(), Vec::new());
        self
    }

    pub fn children(mut self, children: Vec<Html>) -> Self {
        (self.0.text, self.0.children) = (String::new(), children);
        self
    }

    pub fn attribute(mut self, name: &'static str, value: &str) -> Self {
        self.0.attributes.push((name, value.into()));
        self
    }

    pub fn attribute_if(self, is_set: bool, name: &'static str, value: &str) -> Self {
        if is_set { self.attribute(name, value) } else { self }
    }

    /// An ARIA state, which is spelled out also when it is false.
    pub fn state(self, name: &'static str, is_on: bool) -> Self {
        self.attribute(name, if is_on { "true" } else { "false" })
    }

    /// A named stop for the Tab key.
    pub fn focusable(self, role: &str, name: &str) -> Self {
        self.attribute("role", role).attribute("tabindex", "0").attribute("aria-label", name)
    }

    /// For what the user can change, such as `value`: it is compared with the page, not with the last redraw.
    pub fn property(mut self, name: &'static str, value: impl Into<JsValue>) -> Self {
        self.0.properties.push((name, value.into()));
        self
    }

    pub fn on<E: JsCast>(self, event: &'static str, handle: impl Fn(E) + 'static) -> Self {
        self.listening((event, Rc::new(move |event: Event| handle(event.unchecked_into()))))
    }

    fn listening(mut self, listener: Listener) -> Self {
        self.0.listeners.push(listener);
        self
    }
}
