//! Buttons and labelled inputs.

use super::{Html, block, element, live, nothing, select::option, span};
use crate::browser::{self, spawn, timer};
use leptos::prelude::*;
use std::{rc::Rc, time::Duration};
use web_sys::{Event, File, HtmlInputElement, KeyboardEvent};

type Getter<T> = Box<dyn Fn() -> T>;
type Setter<T> = Box<dyn Fn(T)>;

pub struct Button(Box<ButtonParts>);

#[derive(Default)]
struct ButtonParts {
    label: String,
    /// The accessible name, where the label alone does not say what it acts on.
    name: String,
    class: &'static str,
    enabled: Option<Getter<bool>>,
}

pub fn button(label: &str) -> Button {
    Button(Box::new(ButtonParts { label: label.into(), ..Default::default() }))
}

impl Button {
    pub fn class(mut self, class: &'static str) -> Self {
        self.0.class = class;
        self
    }

    pub fn named(mut self, name: String) -> Self {
        self.0.name = name;
        self
    }

    pub fn when(self, enabled: impl Fn() -> bool + 'static) -> Self {
        self.enabled_by(Box::new(enabled))
    }

    fn enabled_by(mut self, enabled: Getter<bool>) -> Self {
        self.0.enabled = Some(enabled);
        self
    }

    pub fn on(self, click: impl Fn() + 'static) -> Html {
        self.erased(Box::new(click))
    }

    fn erased(self, click: Box<dyn Fn()>) -> Html {
        let (parts, click) = (self.0, Rc::new(click));
        live(move || {
            let click = click.clone();
            element("button", parts.class)
                .attribute("type", "button")
                .attribute_if(!parts.name.is_empty(), "aria-label", &parts.name)
                .attribute_if(parts.enabled.as_ref().is_some_and(|enabled| !enabled()), "disabled", "")
                .on("click", move |_: Event| click())
                .text(&parts.label)
        })
    }
}

pub struct Input(Box<InputParts>);

#[derive(Default)]
struct InputParts {
    label: String,
    class: &'static str,
    placeholder: String,
    suggestions: Vec<String>,
    on_enter: Option<Rc<dyn Fn()>>,
}

pub fn input(label: &str) -> Input {
    Input(Box::new(InputParts { label: label.into(), class: "field", ..Default::default() }))
}

impl Input {
    fn class(mut self, class: &'static str) -> Self {
        self.0.class = class;
        self
    }

    pub fn narrow(self) -> Self {
        self.class("field narrow")
    }

    pub fn wide(self) -> Self {
        self.class("field wide")
    }

    /// Its label is for screen readers alone.
    pub fn bare(self) -> Self {
        self.class("field bare")
    }

    pub fn placeholder(mut self, placeholder: &str) -> Self {
        self.0.placeholder = placeholder.into();
        self
    }

    pub fn suggesting(mut self, suggestions: Vec<String>) -> Self {
        self.0.suggestions = suggestions;
        self
    }

    pub fn on_enter(mut self, action: impl Fn() + 'static) -> Self {
        self.0.on_enter = Some(Rc::new(action));
        self
    }

    pub fn bind(self, signal: RwSignal<String>) -> Html {
        self.with(move || signal.get(), move |text| signal.set(text))
    }

    pub fn with(self, get: impl Fn() -> String + 'static, set: impl Fn(String) + 'static) -> Html {
        self.erased(Box::new(get), Box::new(set))
    }

    fn erased(self, get: Getter<String>, set: Setter<String>) -> Html {
        let (InputParts { label, class, placeholder, suggestions, on_enter }, set) = (*self.0, Rc::new(set));
        let (has_list, list) = (!suggestions.is_empty(), format!("suggestions-{}", label.replace(' ', "-")));
        let options = suggestions.iter().map(|text| option(text, text)).collect();
        let datalist = if has_list {
            element("datalist", "").attribute("id", &list).children(options)
        } else {
            nothing()
        };
        let field = live(move || {
            let on_enter = on_enter.clone();
            let pressed = move |event: KeyboardEvent| {
                on_enter.iter().filter(|_| event.key() == "Enter").for_each(|action| action())
            };
            typed_into("input", &placeholder, &get(), &set)
                .attribute("type", "text")
                .attribute_if(has_list, "list", &list)
                .on("keydown", pressed)
        });
        block("contents", vec![labelled(class, &label, field), datalist])
    }
}

fn typed_into(tag: &'static str, placeholder: &str, value: &str, set: &Rc<Setter<String>>) -> Html {
    let set = set.clone();
    element(tag, "")
        .attribute("autocomplete", "off")
        .attribute("autocapitalize", "off")
        .attribute("spellcheck", "false")
        .attribute("placeholder", placeholder)
        .property("value", value)
        .on("input", move |event: Event| set(event_target_value(&event)))
}

pub(super) fn labelled(class: &'static str, label: &str, control: Html) -> Html {
    element("label", class).children(vec![span("label", label), control])
}

pub fn text_area(
    label: &str,
    placeholder: &'static str,
    get: impl Fn() -> String + 'static,
    set: impl Fn(String) + 'static,
) -> Html {
    fn erased(label: &str, placeholder: &'static str, get: Getter<String>, set: Setter<String>) -> Html {
        let set = Rc::new(set);
        labelled("field full", label, live(move || typed_into("textarea", placeholder, &get(), &set)))
    }
    erased(label, placeholder, Box::new(get), Box::new(set))
}

pub fn checkbox(label: &str, get: impl Fn() -> bool + 'static, set: impl Fn(bool) + 'static) -> Html {
    fn erased(label: &str, get: Getter<bool>, set: Setter<bool>) -> Html {
        let set = Rc::new(set);
        let control = live(move || {
            let set = set.clone();
            element("input", "")
                .attribute("type", "checkbox")
                .property("checked", get())
                .on("change", move |event: Event| set(event_target_checked(&event)))
        });
        labelled("field check", label, control)
    }
    erased(label, Box::new(get), Box::new(set))
}

pub fn toggle(label: &str, signal: RwSignal<bool>) -> Html {
    checkbox(label, move || signal.get(), move |checked| signal.set(checked))
}

/// Looks like a button, and opens the file chooser.
pub fn file_button(label: &str, open: impl Fn(File) + 'static) -> Html {
    fn erased(label: &str, open: Setter<File>) -> Html {
        let chosen = move |event: Event| {
            let input: HtmlInputElement = event_target(&event);
            input.files().and_then(|files| files.get(0)).into_iter().for_each(&open);
            // So that the same file can be chosen again.
            input.set_value("");
        };
        labelled("field file", label, element("input", "").attribute("type", "file").on("change", chosen))
    }
    erased(label, Box::new(open))
}

/// Shows for a moment whether the copy worked.
pub fn copy_button(label: &str, text: impl Fn() -> String + 'static) -> Html {
    fn erased(label: &str, text: Getter<String>) -> Html {
        let outcome = RwSignal::new(String::new());
        let copy = move || {
            let text = text();
            spawn(async move {
                let is_copied = browser::copy(&text).await;
                outcome.try_set(if is_copied { "Copied" } else { "The browser refused to copy" }.into());
                timer::sleep(Duration::from_secs(2)).await;
                outcome.try_set(String::new());
            });
        };
        let feedback = live(move || span("copied", outcome.get()).attribute("role", "status"));
        block("copy", vec![button(label).on(copy), feedback])
    }
    erased(label, Box::new(text))
}
