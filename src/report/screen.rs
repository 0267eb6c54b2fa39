use super::{
    earlier::{Earlier, EarlierPicker},
    paper::Paper,
    workbook,
};
use crate::{
    browser::{clock, files, page},
    console::Meters,
    route::Screen,
    widgets::{Message, Status, TextField},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::site::Report;

#[component]
pub fn SiteReport() -> impl IntoView {
    let (meters, earlier) = (expect_context::<Meters>(), expect_context::<Earlier>());
    let report =
        Memo::new(move |_| earlier.with_list(|earlier| Report::new(&meters.list(), earlier, clock::now())));
    let is_empty = Memo::new(move |_| report.read().sections.is_empty());
    let outcome = RwSignal::new(None);
    let is_saving = RwSignal::new(false);
    let save = move |_| {
        let name = meters.file_name("report.xlsx");
        let file =
            workbook::write(meters.list().clone(), earlier.with_list(|list| list.cloned()), clock::now());
        is_saving.set(true);
        spawn_local(async move {
            let saved = file.await.map(|file| files::save(&name, file));
            is_saving.try_set(false);
            outcome.try_set(saved.err().map(Message::error));
        });
    };
    view! {
        <div class="report stack roomy">
            <section class="panel stack no-print" aria-label="Report settings">
                <div class="heading">
                    <a href=Screen::Console.address()>"← Back to the console"</a>
                    <div class="row">
                        <button disabled=move || is_empty.get() || is_saving.get() on:click=save>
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
                <Show when=move || meters.list().visit_began().is_none()>
                    <p class="hint">"For consumption, press New visit in the console next time, or keep the xlsx as the earlier list."</p>
                </Show>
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
