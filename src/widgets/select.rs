//! Drop-down lists.

use super::{bound::Bound, fields::unique_id};
use leptos::prelude::*;

#[derive(Clone, PartialEq)]
pub struct Choice {
    value: String,
    label: String,
    group: String,
}

impl Choice {
    pub fn new(value: impl ToString, label: impl Into<String>) -> Self {
        Self { value: value.to_string(), label: label.into(), group: String::new() }
    }

    pub fn plain(text: &str) -> Self {
        Self::new(text, text)
    }

    pub fn value(&self) -> &str {
        &self.value
    }

    pub fn in_group(self, group: &str) -> Self {
        Self { group: group.into(), ..self }
    }
}

#[component]
pub fn Select(
    #[prop(into)] label: String,
    #[prop(into)] choices: Signal<Vec<Choice>>,
    #[prop(into)] value: Bound<String>,
    #[prop(optional)] class: &'static str,
    #[prop(into, optional)] disabled: Signal<bool>,
    /// While the choice is bad: the ID of the element that says why.
    #[prop(into, optional)]
    error_id: Signal<Option<String>>,
) -> impl IntoView {
    let (id, list) = (unique_id(), NodeRef::<leptos::html::Select>::new());
    let choices = Memo::new(move |_| choices.get());
    // The options must exist before one of them can be shown.
    Effect::new(move || {
        choices.track();
        if let Some(list) = list.get() {
            list.set_value(&value.get());
            list.set_selected_index(list.selected_index().max(0));
        }
    });
    let group = move |choices: &[Choice]| {
        // The Effect may run before new options are drawn.
        let chosen = untrack(|| value.get());
        let option = |choice: &Choice| {
            view! {
                <option value=choice.value.clone() prop:selected=choice.value == chosen>
                    {choice.label.clone()}
                </option>
            }
        };
        let options = choices.iter().map(option).collect_view();
        match choices.first().map(|choice| choice.group.clone()).filter(|group| !group.is_empty()) {
            Some(group) => view! { <optgroup label=group>{options}</optgroup> }.into_any(),
            None => options.into_any(),
        }
    };
    view! {
        <div class=format!("field {class}")>
            <label for=id.clone()>{label}</label>
            <select
                id=id
                node_ref=list
                disabled=disabled
                aria-invalid=move || error_id.get().map(|_| "true")
                aria-describedby=error_id
                on:change:target=move |event| value.set(event.target().value())
            >
                {move || choices.read().chunk_by(|a, b| a.group == b.group).map(group).collect_view()}
            </select>
        </div>
    }
}

/// One of a fixed set of values.
#[component]
pub fn Pick<
    T: Copy + PartialEq + Send + Sync + 'static,
    Name: Into<String>,
    Options: IntoIterator<Item = (T, Name)>,
>(
    #[prop(into)] label: String,
    options: Options,
    #[prop(into)] value: Bound<T>,
    #[prop(optional)] class: &'static str,
    #[prop(into, optional)] disabled: Signal<bool>,
) -> impl IntoView {
    let (values, choices): (Vec<T>, Vec<Choice>) = options
        .into_iter()
        .enumerate()
        .map(|(index, (value, name))| (value, Choice::new(index, name)))
        .unzip();
    let values = StoredValue::new(values);
    let index = Bound::new(
        move || values.read_value().iter().position(|known| *known == value.get()).unwrap_or(0).to_string(),
        move |index| {
            if let Some(chosen) =
                index.parse().ok().and_then(|index: usize| values.read_value().get(index).copied())
            {
                value.set(chosen);
            }
        },
    );
    view! { <Select label choices value=index class disabled /> }
}
