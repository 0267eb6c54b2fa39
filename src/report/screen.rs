use super::{
    earlier::{Earlier, EarlierPicker},
    paper::Paper,
};
use crate::{
    browser::{clock, files, page},
    console::Meters,
    route::Screen,
    widgets::{Message, Status, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::Report;

#[component]
pub fn SiteReport() -> impl IntoView {
    let (meters, earlier) = (expect_context::<Meters>(), expect_context::<Earlier>());
    let report =
        Memo::new(move |_| earlier.with_list(|earlier| Report::new(&meters.list(), earlier, clock::now())));
    let is_empty = Memo::new(move |_| report.read().sections.is_empty());
    let outcome = RwSignal::new(None);
    let save = move |_| {
        let saved = report.read().to_xlsx().map(|file| files::save(&meters.file_name("report.xlsx"), file));
        outcome.set(saved.err().map(Message::error));
    };
    view! {
        <div class="report stack roomy">
            <section class="panel stack no-print" aria-label="Report settings">
                <div class="heading">
                    <a href=Screen::Console.address()>"← Back to the console"</a>
                    <div class="row">
                        <button disabled=is_empty on:click=save>
                            "Save as xlsx"
                        </button>
                        <button class="primary" disabled=is_empty on:click=move |_| page::print()>
                            "Print or save as PDF"
                        </button>
                    </div>
                </div>
                <div class="row fields">
                    <TextField
                        label="Site"
                        class="grow"
                        placeholder="Building or customer"
                        value=meters.name()
                    />
                    <TextField label="Technician" class="grow" value=meters.technician() />
                    <EarlierPicker outcome />
                </div>
                <p class="hint">"For consumption, press New visit in the console next time, or keep the xlsx as the earlier list."</p>
                <Status message=outcome />
            </section>
            <Show when=move || !is_empty.get() fallback=NoMeters>
                <Paper report />
            </Show>
        </div>
    }
}

#[component]
fn NoMeters() -> impl IntoView {
    view! {
        <p class="panel">
            "This site has no meters yet. Read, scan or import some in the console, and its report appears here."
        </p>
    }
}
