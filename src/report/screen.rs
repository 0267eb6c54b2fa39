//! The report's screen: its settings over the report itself.

use super::{
    choices::{LanguagePicker, PeriodPicker, ReportPreferences},
    earlier::{EarlierList, EarlierPicker},
    printout::Printout,
    workbook::Workbook,
};
use crate::{
    browser::{clock, page},
    console::Meters,
    route::Screen,
    widgets::{Status, Task, TaskStatus, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::Report;

/// The report of the open site.
#[component]
pub fn SiteReport() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let earlier = expect_context::<EarlierList>();
    let preferences = expect_context::<ReportPreferences>();

    let report = Memo::new(move |_| {
        let choices = preferences.choices();
        earlier.with_list(|earlier| Report::with_choices(&meters.list(), earlier, clock::now(), &choices))
    });
    let is_empty = Memo::new(move |_| report.read().sections.is_empty());

    view! {
        <div class="report stack roomy">
            <ReportSettings is_empty />
            <Show when=move || !is_empty.get() fallback=NoMeters>
                <Printout report />
            </Show>
        </div>
    }
}

#[component]
fn ReportSettings(is_empty: Memo<bool>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let workbook = Workbook::from_context();

    let outcome = RwSignal::new(None);
    let saving = Task::outliving();
    let opening = Task::new();

    let save = move |_| workbook.save(saving, "report.xlsx", outcome);

    view! {
        <section class="panel stack no-print" aria-label="Report settings">
            <div class="heading">
                <a href=Screen::Console.address()>"← Back to the console"</a>
                <div class="row">
                    <button disabled=move || is_empty.get() || saving.is_running() on:click=save>
                        "Save as xlsx"
                    </button>
                    <button class="primary" disabled=is_empty on:click=move |_| page::print()>
                        "Print or save as PDF"
                    </button>
                </div>
            </div>
            <div class="row fields">
                <TextField label="Site" class="grow" placeholder="Building or customer" value=meters.name() />
                <TextField label="Technician" class="grow" value=meters.technician() />
                <LanguagePicker />
            </div>
            <div class="row fields">
                <PeriodPicker />
                <EarlierPicker opening outcome />
            </div>
            <Show when=move || meters.list().visit_began().is_none()>
                <p class="hint">
                    "For consumption, press New visit in the console next time, or keep the xlsx as the earlier list."
                </p>
            </Show>
            <TaskStatus task=opening />
            <TaskStatus task=saving />
            <Status message=outcome />
        </section>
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
