//! Drop-down lists.

use super::{Html, controls::labelled, element, live};
use leptos::prelude::*;
use std::rc::Rc;
use web_sys::Event;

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

pub(super) fn option(value: &str, label: &str) -> Html {
    element("option", "").attribute("value", value).text(label)
}

fn options(choices: &[Choice]) -> Vec<Html> {
    let mut all = Vec::new();
    for group in choices.chunk_by(|a, b| a.group == b.group) {
        let mut options: Vec<Html> =
            group.iter().map(|choice| option(&choice.value, &choice.label)).collect();
        match group.first().filter(|choice| !choice.group.is_empty()) {
            Some(first) => {
                all.push(element("optgroup", "").attribute("label", &first.group).children(options))
            }
            None => all.append(&mut options),
        }
    }
    all
}

/// It is blank while `get` gives none of the choices.
pub fn select(
    label: &str,
    choices: Vec<Choice>,
    get: impl Fn() -> String + 'static,
    set: impl Fn(String) + 'static,
) -> Html {
    fn erased(
        label: &str,
        choices: Vec<Choice>,
        get: Box<dyn Fn() -> String>,
        set: Box<dyn Fn(String)>,
    ) -> Html {
        let (name, set) = (label.to_owned(), Rc::new(set));
        let control = live(move || {
            let set = set.clone();
            element("select", "")
                // Inside its label, a select would be named by the text of its options too.
                .attribute("aria-label", &name)
                .property("value", get().as_str())
                .on("change", move |event: Event| set(event_target_value(&event)))
                .children(options(&choices))
        });
        labelled("field", label, control)
    }
    erased(label, choices, Box::new(get), Box::new(set))
}

/// A select over `items`, by their names.
pub fn pick<T: Copy + PartialEq + 'static>(
    label: &str,
    items: &[(T, &str)],
    get: impl Fn() -> T + 'static,
    set: impl Fn(T) + 'static,
) -> Html {
    fn by_index(
        label: &str,
        names: Vec<String>,
        get: Box<dyn Fn(usize) -> bool>,
        set: Box<dyn Fn(usize)>,
    ) -> Html {
        let (choices, shown) = (names.iter().map(|name| Choice::plain(name)).collect(), names.clone());
        let chosen = move || {
            (0..).zip(&shown).find(|(index, _)| get(*index)).map(|(_, name)| name.clone()).unwrap_or_default()
        };
        select(label, choices, chosen, move |chosen| {
            names.iter().position(|name| *name == chosen).into_iter().for_each(&set)
        })
    }
    let values: Rc<[T]> = items.iter().map(|(item, _)| *item).collect();
    let same_values = values.clone();
    by_index(
        label,
        items.iter().map(|(_, name)| (*name).into()).collect(),
        Box::new(move |index| values.get(index) == Some(&get())),
        Box::new(move |index| same_values.get(index).copied().into_iter().for_each(&set)),
    )
}
