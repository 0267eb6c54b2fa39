//! The meter list as a file.

use crate::{
    browser::files,
    console::actions::Desk,
    sharing::CsvButton,
    widgets::{DialogButton, SureButton},
};
use leptos::prelude::*;

#[component]
pub fn ListFiles() -> impl IntoView {
    let desk = Desk::from_context();
    let list = desk.meters.list;
    view! {
        <DialogButton label="List…" title="Meter list">
            <h3>"Save as"</h3>
            <div class="row">
                <button on:click=move |_| files::save("meters.json", list.read().to_json())>"Site as JSON"</button>
                <CsvButton label="Site as CSV" on_save=move |locale| files::save("meters.csv", list.read().to_csv(locale)) />
            </div>
            <div class="row">
                <SureButton label="Empty the list…" sure="Yes, empty it" disabled=Signal::derive(move || desk.jobs.is_busy()) on_sure=move || list.write().clear() />
            </div>
        </DialogButton>
    }
}
