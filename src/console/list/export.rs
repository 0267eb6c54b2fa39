//! Saves the open site as a file.

use crate::{
    browser::files,
    console::stores::Meters,
    decode_settings::DecodeSettings,
    report::Workbook,
    sharing::DecimalSeparator,
    spreadsheets,
    widgets::{Status, Task, TaskStatus},
};
use leptos::prelude::*;
use meterscope_spreadsheets::Export;

/// The buttons that export the open site, with the choice of the CSV files' decimal separator.
#[component]
pub fn SiteExports() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let decode_settings = expect_context::<DecodeSettings>();
    let workbook = Workbook::from_context();

    let locale = RwSignal::new(files::csv_locale());
    let failure = RwSignal::new(None);
    let task = Task::outliving();
    let is_busy = move || task.is_running();

    let save_json = move |_| {
        let name = meters.file_name("meters.json");
        let list = meters.list().clone();
        let writing = async move { spreadsheets::site_as_json(&list).await };
        failure.set(None);
        task.run(format!("Writing {name}…"), writing, move |json| files::save(&name, json));
    };

    let save_csv = move |ending: &str, export: Export| {
        let name = meters.file_name(ending);
        let writing = spreadsheets::export(export, meters.list().clone(), None);
        failure.set(None);
        task.run(format!("Writing {name}…"), writing, move |file| match file {
            Ok(file) => files::save(&name, file),
            Err(why) => meters.show_failure(failure, why),
        });
    };
    let save_list = move |_| save_csv("meters.csv", Export::ListCsv(locale.get()));
    let save_records = move |_| {
        save_csv("all-records.csv", Export::AllRecordsCsv(locale.get(), decode_settings.for_worker()))
    };

    let save_workbook = move |_| workbook.save(task, "all-records.xlsx", failure);

    view! {
        <div class="row">
            <button disabled=is_busy on:click=save_records>
                "Export all records as CSV"
            </button>
            <button disabled=is_busy on:click=save_workbook>
                "Export all records as xlsx"
            </button>
        </div>
        <p class="hint">"Every value of every meter, for billing. The xlsx file also holds the report."</p>
        <div class="row">
            <button disabled=is_busy on:click=save_json>
                "Site as JSON"
            </button>
            <button disabled=is_busy on:click=save_list>
                "Site as CSV"
            </button>
        </div>
        <p class="hint">"JSON keeps everything, including the writes. Import list opens both formats."</p>
        <div class="row">
            <DecimalSeparator locale />
        </div>
        <TaskStatus task />
        <Status message=failure />
    }
}
