use super::parameter_set::ParameterSetTable;
use crate::{
    browser::{clock, page},
    widgets::{Bound, Choice, Select, TextField, unique_id},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{NOW, NOW_IN_UTC};
use meterscope_codec::{
    DateTime,
    command::{Kind, Param, Refusal, Values},
};

#[component]
pub fn ParamFields(
    params: Vec<Param>,
    #[prop(into)] values: Bound<Values>,
    /// The values go to a meter, so "Now" means the moment of sending.
    #[prop(optional)]
    is_sent: bool,
    /// Each stands beside the field that it blames.
    #[prop(into, optional)]
    refusals: Signal<Vec<Refusal>>,
    /// The index of the record that these values are of.
    #[prop(optional)]
    record: Option<usize>,
) -> impl IntoView {
    let field = move |param: Param| {
        let key = StoredValue::new(param.key.clone());
        let text = Bound::new(
            move || values.get().get(&key.read_value()).unwrap_or_default().to_owned(),
            move |text| values.set(values.get().with(&key.read_value(), text)),
        );
        let error = Memo::new(move |_| {
            let is_own = |refusal: &&Refusal| {
                refusal.record == record && refusal.key.as_ref() == Some(&key.read_value())
            };
            refusals.read().iter().find(is_own).map(|refusal| refusal.message.clone())
        });
        let id = StoredValue::new(unique_id());
        let error_id = Signal::derive(move || error.get().map(|_| id.get_value()));
        // The field that is being typed in may be the last on the screen.
        Effect::new(move || {
            if error.read().is_some() {
                page::reveal(".field:focus-within + .field-error");
            }
        });
        view! {
            <ParamField param text is_sent error_id />
            <Show when=move || error.read().is_some()>
                <p class="field-error" class:missing=move || text.get().is_empty() id=id.get_value()>
                    {error}
                </p>
            </Show>
        }
    };
    params.into_iter().filter(|param| !param.label.is_empty()).map(field).collect_view()
}

#[component]
fn ParamField(
    param: Param,
    text: Bound<String>,
    is_sent: bool,
    error_id: Signal<Option<String>>,
) -> impl IntoView {
    let default = param.default.clone();
    let or_default = Bound::new(
        move || Some(text.get()).filter(|text| !text.is_empty()).unwrap_or(default.clone()),
        move |new| text.set(new),
    );
    let suggestions: Vec<String> = param.choices().map(Into::into).collect();
    match param.kind {
        Kind::ParameterSet => view! { <ParameterSetTable text=or_default /> }.into_any(),
        Kind::Number if !suggestions.is_empty() => {
            // With no default, nothing is chosen until the user chooses.
            let blank = param
                .default
                .is_empty()
                .then(|| Choice::new("", if param.keep { "keep as it is" } else { "choose…" }));
            let choices: Vec<Choice> =
                blank.into_iter().chain(suggestions.iter().map(|label| Choice::plain(label))).collect();
            view! { <Select label=param.label choices value=or_default error_id /> }.into_any()
        }
        kind => {
            let placeholder = match param.default.as_str() {
                _ if param.keep => "keep as it is".into(),
                "" => param.hint(),
                default => default.into(),
            };
            let is_wide =
                matches!(kind, Kind::Text | Kind::Time) && !matches!(param.key.as_str(), "address" | "id");
            let is_utc = param.label.contains("UTC");
            let now = move |_| {
                text.set(match (is_sent, is_utc) {
                    (true, true) => NOW_IN_UTC.into(),
                    (true, false) => NOW.into(),
                    (false, true) => clock::written(DateTime::from_unix(clock::unix_seconds())),
                    (false, false) => clock::written(clock::now()),
                })
            };
            view! {
                <TextField
                    label=param.label
                    class=if is_wide { "wide" } else { "" }
                    placeholder
                    suggestions
                    value=text
                    error_id
                />
                {(kind == Kind::Time).then(|| view! { <button on:click=now>"Now"</button> })}
            }
            .into_any()
        }
    }
}
