//! Takes the old meter's final reading and the new one's start reading, where a replacement is recorded.

use crate::{
    browser::files::csv_locale,
    console::stores::Meters,
    widgets::{Binding, Message, Status, TextField, unique_id},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, ExchangeEnd, ExchangeField, Row};

/// A field for each reading of the replacements that the meter has part in. Nothing if there is none.
#[component]
pub fn ExchangeReadings(row: Memo<Option<Row>>) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let fields = Memo::new(move |_| {
        row.read().as_ref().map(|row| meters.list().exchange_fields(row)).unwrap_or_default()
    });

    move || {
        let fields = fields.get();
        if fields.is_empty() {
            return None;
        }
        Some(view! {
            <div class="exchange stack no-print" role="group" aria-label="Readings at the replacement">
                <p class="hint">"For the consumption, enter what each meter showed when they were exchanged."</p>
                <div class="row">{fields.into_iter().map(|field| view! { <ReadingField field /> }).collect_view()}</div>
            </div>
        })
    }
}

#[component]
fn ReadingField(field: ExchangeField) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let ExchangeField { key, end, meter, unit, .. } = field;
    let label = match end {
        ExchangeEnd::Final => format!("Final reading of {meter} ({unit})"),
        ExchangeEnd::Start => format!("Start reading of {meter} ({unit})"),
    };

    // What is typed stays as it is typed, also where it is no number yet.
    let typed = RwSignal::new(None::<String>);
    let refusal = RwSignal::new(None::<Message>);
    let text = move || typed.get().unwrap_or_else(|| meters.list().exchange_text(key, end, csv_locale()));
    let enter = move |text: String| {
        let value = meters.list().typed_reading(key, &text, csv_locale());
        typed.set(Some(text));
        refusal.set(value.clone().err().map(Message::error));
        // The digits before a refused character must not stay as the reading.
        meters.edit(Edit::ExchangeReading(key, end, value.unwrap_or_default()));
    };

    let refusal_id = unique_id();
    let error_id = Signal::derive({
        let id = refusal_id.clone();
        move || refusal.read().is_some().then(|| id.clone())
    });

    view! {
        <div class="stack">
            <TextField label value=Binding::new(text, enter) placeholder="not known" error_id />
            <div id=refusal_id>
                <Status message=refusal />
            </div>
        </div>
    }
}
