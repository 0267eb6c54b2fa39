//! Saving as CSV.

use crate::{browser::files, widgets::ValueSelect};
use leptos::prelude::*;
use meterscope_codec::csv::Locale;

/// A button that saves CSV, with the choice of how its numbers are written.
#[component]
pub fn CsvButton(label: &'static str, #[prop(into)] on_save: Callback<(Locale,)>) -> impl IntoView {
    let locale = RwSignal::new(files::csv_locale());
    view! {
        <button on:click=move |_| on_save.run((locale.get(),))>{label}</button>
        <DecimalSeparator locale />
    }
}

/// The choice of how a CSV file's numbers are written.
#[component]
pub fn DecimalSeparator(locale: RwSignal<Locale>) -> impl IntoView {
    view! {
        <ValueSelect
            label="Decimal separator"
            class="inline"
            options=[(Locale::Point, "1234.5"), (Locale::Comma, "1234,5")]
            value=locale
        />
    }
}
