//! The report's screen: its settings over the report itself.

use super::{
    choices::{LanguagePicker, PeriodPicker, ReportPreferences},
    earlier::{EarlierList, EarlierPicker},
    printout::Printout,
    workbook,
};
use crate::{
    browser::{clock, files, page},
    console::Meters,
    decode_settings::DecodeSettings,
    route::Screen,
    widgets::{Message, Status, TextField},
};
use leptos::{prelude::*, task::spawn_local};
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
    let earlier = expect_context::<EarlierList>();
    let preferences = expect_context::<ReportPreferences>();
    let decode_settings = expect_context::<DecodeSettings>();

    let outcome = RwSignal::new(None);
    let is_saving = RwSignal::new(false);

    let save = move |_| {
        let name = meters.file_name("report.xlsx");
        let list = meters.list().clone();
        let earlier_list = earlier.with_list(|list| list.cloned());
        let now = clock::now();
        let choices = preferences.choices();
        let options = decode_settings.options();

        is_saving.set(true);
        spawn_local(async move {
            let failure = match workbook::write(list, earlier_list, now, choices, options).await {
                Ok(file) => {
                    files::save(&name, file);
                    None
                }
                Err(why) => Some(Message::error(why)),
            };
            // The user may have left the screen by now.
            is_saving.try_set(false);
            outcome.try_set(failure);
        });
    };

    view! {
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
                <TextField label="Site" class="grow" placeholder="Building or customer" value=meters.name() />
                <TextField label="Technician" class="grow" value=meters.technician() />
                <LanguagePicker />
            </div>
            <div class="row fields">
                <PeriodPicker />
                <EarlierPicker outcome />
            </div>
            <Show when=move || meters.list().visit_began().is_none()>
                <p class="hint">
                    "For consumption, press New visit in the console next time, or keep the xlsx as the earlier list."
                </p>
            </Show>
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
