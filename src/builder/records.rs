use crate::{forms::ParamFields, widgets::Bound};
use leptos::prelude::*;
use meterscope_codec::command::{Form, Refusal, Values};

/// The records of a telegram that has any number of them.
#[component]
pub fn RecordEditor(form: Form, records: Bound<Vec<Values>>, refusals: Memo<Vec<Refusal>>) -> impl IntoView {
    let form = StoredValue::new(form);
    let rows = Memo::new(move |_| records.get());
    let length = Memo::new(move |_| rows.read().len());
    let change = move |edit: &dyn Fn(&mut Vec<Values>)| {
        let mut changed = rows.get_untracked();
        edit(&mut changed);
        records.set(changed);
    };
    let record = move |index: usize| {
        let row = Memo::new(move |_| rows.read().get(index).cloned().unwrap_or_default());
        let set = move |values: Values| {
            change(&|rows| {
                if let Some(row) = rows.get_mut(index) {
                    row.clone_from(&values);
                }
            });
        };
        let remove = move |_| {
            change(&|rows| {
                if index < rows.len() {
                    rows.remove(index);
                }
            });
        };
        let values = Bound::new(move || row.get(), set);
        let params = Memo::new(move |_| form.read_value().params_of_record(&row.read()));
        view! {
            <fieldset class="record">
                <legend>"Record " {index + 1}</legend>
                <div class="row fields">
                    {move || view! { <ParamFields params=params.get() values refusals record=index /> }}
                </div>
                <button class="link" aria-label=format!("Remove record {}", index + 1) on:click=remove>
                    "Remove"
                </button>
            </fieldset>
        }
    };
    let add = move |_| change(&|rows| rows.push(Values::default().with("value", "0")));
    view! {
        <For each=move || 0..length.get() key=|index| *index children=record />
        <div class="row">
            <button on:click=add>"Add a record"</button>
        </div>
        <p class="hint">
            "A value is in the unit that its quantity names. A quantity may also be a VIF with its VIFEs in hex."
        </p>
    }
}
