//! Buttons and labelled inputs.

use leptos::prelude::*;
use std::sync::Arc;
use web_sys::{File, HtmlInputElement};

type Getter<T> = Arc<dyn Fn() -> T + Send + Sync>;
type Setter<T> = Box<dyn Fn(T)>;

pub struct Button {
    label: String,
    /// The accessible name, where the label alone does not say what it acts on.
    name: Option<String>,
    class: &'static str,
    enabled: Getter<bool>,
}

pub fn button(label: &str) -> Button {
    Button { label: label.into(), name: None, class: "", enabled: Arc::new(|| true) }
}

impl Button {
    pub fn class(self, class: &'static str) -> Self {
        Self { class, ..self }
    }

    pub fn named(self, name: String) -> Self {
        Self { name: Some(name), ..self }
    }

    pub fn when(self, enabled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Self { enabled: Arc::new(enabled), ..self }
    }

    pub fn on(self, click: impl Fn() + 'static) -> AnyView {
        self.erased(Box::new(click))
    }

    fn erased(self, click: Box<dyn Fn()>) -> AnyView {
        let Self { label, name, class, enabled } = self;
        view! { <button type="button" class=class aria-label=name disabled=move || !enabled() on:click=move |_| click()>{label}</button> }.into_any()
    }
}

pub struct Input {
    label: String,
    class: &'static str,
    placeholder: String,
    suggestions: Vec<String>,
    on_enter: Option<Box<dyn Fn()>>,
}

/// `class` sets the width: "narrow", "wide" or none. "bare" hides the label.
pub fn input(label: &str, class: &'static str) -> Input {
    Input { label: label.into(), class, placeholder: String::new(), suggestions: Vec::new(), on_enter: None }
}

impl Input {
    pub fn placeholder(self, placeholder: impl Into<String>) -> Self {
        Self { placeholder: placeholder.into(), ..self }
    }

    pub fn suggesting(self, suggestions: Vec<String>) -> Self {
        Self { suggestions, ..self }
    }

    pub fn on_enter(self, action: impl Fn() + 'static) -> Self {
        Self { on_enter: Some(Box::new(action)), ..self }
    }

    pub fn bind(self, signal: RwSignal<String>) -> AnyView {
        self.with(move || signal.get(), move |text| signal.set(text))
    }

    pub fn with(
        self,
        get: impl Fn() -> String + Send + Sync + 'static,
        set: impl Fn(String) + 'static,
    ) -> AnyView {
        self.erased(Arc::new(get), Box::new(set))
    }

    fn erased(self, get: Getter<String>, set: Setter<String>) -> AnyView {
        let Self { label, class, placeholder, suggestions, on_enter } = self;
        let list = (!suggestions.is_empty()).then(|| format!("suggestions-{}", label.replace(' ', "-")));
        let options: Vec<AnyView> =
            suggestions.into_iter().map(|text| option(text.clone(), text, false)).collect();
        let datalist = list
            .clone()
            .map_or_else(super::nothing, |id| view! { <datalist id=id>{options}</datalist> }.into_any());
        let pressed = move |event: web_sys::KeyboardEvent| {
            on_enter.iter().filter(|_| event.key() == "Enter").for_each(|action| action())
        };
        let field = view! {
            <input
                type="text"
                autocomplete="off"
                spellcheck="false"
                placeholder=placeholder
                list=list
                prop:value=move || get()
                on:input=move |event| set(event_target_value(&event))
                on:keydown=pressed
            />
        };
        super::block("contents", vec![labelled(class, label, field.into_any()), datalist])
    }
}

fn labelled(class: &'static str, label: String, control: AnyView) -> AnyView {
    view! { <label class=format!("field {class}")>{super::span("label", label)}{control}</label> }.into_any()
}

pub fn text_area(
    label: &str,
    placeholder: &'static str,
    get: impl Fn() -> String + Send + Sync + 'static,
    set: impl Fn(String) + 'static,
) -> AnyView {
    fn erased(label: &str, placeholder: &'static str, get: Getter<String>, set: Setter<String>) -> AnyView {
        let area = view! {
            <textarea
                spellcheck="false"
                autocomplete="off"
                autocapitalize="off"
                placeholder=placeholder
                prop:value=move || get()
                on:input=move |event| set(event_target_value(&event))
            ></textarea>
        };
        labelled("full", label.into(), area.into_any())
    }
    erased(label, placeholder, Arc::new(get), Box::new(set))
}

fn option(value: String, label: String, selected: bool) -> AnyView {
    view! { <option value=value prop:selected=selected>{label}</option> }.into_any()
}

/// One of a select's options.
#[derive(Clone)]
pub struct Choice {
    group: String,
    value: String,
    label: String,
}

impl Choice {
    pub fn new(value: &str, label: &str) -> Self {
        Self { group: String::new(), value: value.into(), label: label.into() }
    }

    pub fn plain(label: &str) -> Self {
        Self::new(label, label)
    }

    pub fn in_group(self, group: &str) -> Self {
        Self { group: group.into(), ..self }
    }
}

pub fn select(
    label: &str,
    choices: Vec<Choice>,
    get: impl Fn() -> String + Send + Sync + 'static,
    set: impl Fn(String) + 'static,
) -> AnyView {
    fn erased(label: &str, choices: Vec<Choice>, get: Getter<String>, set: Setter<String>) -> AnyView {
        let options = move || {
            let chosen = get();
            let group = |group: &[Choice]| {
                let options: Vec<AnyView> = group
                    .iter()
                    .map(|choice| option(choice.value.clone(), choice.label.clone(), choice.value == chosen))
                    .collect();
                match group.first().map(|choice| choice.group.clone()).filter(|name| !name.is_empty()) {
                    Some(name) => view! { <optgroup label=name>{options}</optgroup> }.into_any(),
                    None => options.into_any(),
                }
            };
            choices.chunk_by(|a, b| a.group == b.group).map(group).collect::<Vec<_>>().into_any()
        };
        // Inside its label, a select would be named by the text of its options too.
        let control = view! { <select aria-label=label.to_owned() on:change=move |event| set(event_target_value(&event))>{super::live(options)}</select> };
        labelled("", label.into(), control.into_any())
    }
    erased(label, choices, Arc::new(get), Box::new(set))
}

/// A select over `items`, by their names.
pub fn pick<T: Copy + PartialEq + Send + Sync + 'static>(
    label: &str,
    items: &[(T, &str)],
    get: impl Fn() -> T + Send + Sync + 'static,
    set: impl Fn(T) + 'static,
) -> AnyView {
    let items: Arc<[(T, String)]> = items.iter().map(|(item, name)| (*item, (*name).to_owned())).collect();
    let (choices, shown) = (items.iter().map(|(_, name)| Choice::plain(name)).collect(), items.clone());
    let name_of_chosen = move || {
        let chosen = get();
        shown.iter().find(|(item, _)| *item == chosen).map(|(_, name)| name.clone()).unwrap_or_default()
    };
    select(label, choices, name_of_chosen, move |chosen| {
        items.iter().filter(|(_, name)| *name == chosen).for_each(|(item, _)| set(*item))
    })
}

pub fn checkbox(
    label: &str,
    get: impl Fn() -> bool + Send + Sync + 'static,
    set: impl Fn(bool) + 'static,
) -> AnyView {
    fn erased(label: &str, get: Getter<bool>, set: Setter<bool>) -> AnyView {
        let control = view! { <input type="checkbox" prop:checked=move || get() on:change=move |event| set(event_target_checked(&event)) /> };
        labelled("check", label.into(), control.into_any())
    }
    erased(label, Arc::new(get), Box::new(set))
}

pub fn toggle(label: &str, signal: RwSignal<bool>) -> AnyView {
    checkbox(label, move || signal.get(), move |checked| signal.set(checked))
}

/// Looks like a button, and opens the file chooser.
pub fn file_button(label: &str, open: impl Fn(File) + 'static) -> AnyView {
    fn erased(label: &str, open: Setter<File>) -> AnyView {
        let chosen = move |event: web_sys::Event| {
            let input: HtmlInputElement = event_target(&event);
            input.files().and_then(|files| files.get(0)).into_iter().for_each(&open);
            // So that the same file can be chosen again.
            input.set_value("");
        };
        labelled("file", label.into(), view! { <input type="file" on:change=chosen /> }.into_any())
    }
    erased(label, Box::new(open))
}

/// Shows for a moment whether the copy worked.
pub fn copy_button(label: &str, text: impl Fn() -> String + 'static) -> AnyView {
    fn erased(label: &str, text: Box<dyn Fn() -> String>) -> AnyView {
        let outcome = ArcRwSignal::new("");
        let shown = outcome.clone();
        let copy = move || {
            let (text, outcome) = (text(), outcome.clone());
            leptos::task::spawn_local(async move {
                outcome.set(if crate::browser::copy(&text).await {
                    "Copied"
                } else {
                    "The browser refused to copy"
                });
                crate::browser::timer::sleep(std::time::Duration::from_secs(2)).await;
                outcome.set("");
            });
        };
        let feedback =
            view! { <span role="status" class="copied">{super::live(move || shown.get().into_any())}</span> };
        super::block("copy", vec![button(label).on(copy), feedback.into_any()])
    }
    erased(label, Box::new(text))
}
