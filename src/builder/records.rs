use crate::{forms::ParamFields, widgets::Bound};
use leptos::prelude::*;
use meterscope_codec::command::{Draft, Param, Values};

/// The records of a telegram that has any number of them.
#[component]
pub fn RecordEditor(draft: RwSignal<Draft>, params: Vec<Param>) -> impl IntoView {
    let length = Memo::new(move |_| draft.read().records.len());
    let record = move |index: usize| {
        let values = Bound::new(
            move || draft.read().records.get(index).cloned().unwrap_or_default(),
            move |values| _ = draft.write().records.get_mut(index).map(|record| *record = values),
        );
        let remove =
            move |_| draft.update(|draft| _ = draft.records.drain(index..draft.records.len().min(index + 1)));
        view! {
            <fieldset class="record">
                <legend>"Record " {index + 1}</legend>
                <div class="row fields">
                    <ParamFields params=params.clone() values />
                    <button class="link" aria-label=format!("Remove record {}", index + 1) on:click=remove>
                        "Remove"
                    </button>
                </div>
            </fieldset>
        }
    };
    view! {
        <For each=move || 0..length.get() key=|index| *index children=record />
        <div class="row">
            <button on:click=move |_| {
                draft.write().records.push(Values::default().with("value", "0"))
            }>"Add a record"</button>
        </div>
        <p class="hint">
            "A value is in the unit that its quantity names. A quantity may also be a VIF with its VIFEs in hex."
        </p>
    }
}
