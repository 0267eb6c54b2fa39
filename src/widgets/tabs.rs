use super::{bound::Bound, fields::unique_id};
use leptos::{ev::KeyboardEvent, html, prelude::*};

/// A row of tabs over `children`, which show what belongs to the `chosen` one.
#[component]
pub fn Tabs(
    label: &'static str,
    #[prop(into)] names: Signal<Vec<&'static str>>,
    #[prop(into)] chosen: Bound<&'static str>,
    children: Children,
) -> impl IntoView {
    let panel = StoredValue::new(unique_id());
    let tab = move |name: &'static str| {
        let (button, is_chosen) = (NodeRef::<html::Button>::new(), Memo::new(move |_| chosen.get() == name));
        // The focus moves with the arrow keys' choice.
        Effect::new(move || {
            let has_focus = |row: leptos::web_sys::Element| row.matches(":focus-within").unwrap_or(false);
            let button = button
                .get()
                .filter(|button| is_chosen.get() && button.parent_element().is_some_and(has_focus));
            button.map(|button| button.focus());
        });
        view! {
            <button
                node_ref=button
                role="tab"
                aria-controls=panel.get_value()
                aria-selected=move || is_chosen.get().to_string()
                tabindex=move || if is_chosen.get() { "0" } else { "-1" }
                on:click=move |_| chosen.set(name)
            >
                {name}
            </button>
        }
    };
    let pressed = move |event: KeyboardEvent| {
        let names = names.get();
        let step = match event.key().as_str() {
            "ArrowRight" => 1,
            "ArrowLeft" => names.len().saturating_sub(1),
            _ => return,
        };
        let at = names.iter().position(|name| *name == chosen.get()).unwrap_or(0);
        if let Some(next) = names.iter().cycle().nth(at + step) {
            chosen.set(next);
        }
    };
    view! {
        <div class="tabs" role="tablist" aria-label=label on:keydown=pressed>
            <For each=move || names.get() key=|name| *name children=tab />
        </div>
        <div class="tab-panel" role="tabpanel" id=panel.get_value() aria-label=move || chosen.get()>
            {children()}
        </div>
    }
}
