//! The dialog in which the user checks a table's columns before it is imported.

use super::pending::PendingImport;
use crate::widgets::{
    Binding, ColumnPreview, Dialog, FaultList, Message, Select, SelectOption, Status, count,
};
use leptos::prelude::*;
use meterscope_codec::sheet::Purpose;
use meterscope_spreadsheets::Change;

/// Open while `pending` shows a table of meters or keys.
#[component]
pub fn ImportDialog(
    pending: PendingImport,
    purpose: Purpose,
    /// What the list holds: "meter" or "key".
    noun: &'static str,
    /// It is to call [`PendingImport::take`].
    #[prop(into)]
    on_confirm: Callback<()>,
) -> impl IntoView {
    let preview = pending.preview;
    let title = Signal::derive(move || format!("Import {noun}s from {}", pending.name()));
    let meanings = move || purpose.meanings().iter().map(|meaning| meaning.title()).collect();

    view! {
        <Dialog title is_open=pending.is_open() class="wide">
            <p class="hint">"These are the first rows. Check the meaning of each column."</p>
            <ImportColumns pending meanings=meanings() />
            <Status message=Signal::derive(move || preview.read().warning.clone().map(Message::warning)) />
            <p class="strong" role="status">
                {move || preview.read().summary.clone()}
            </p>
            <FaultList faults=Memo::new(move |_| preview.read().faults.clone()) />
            <Status message=Signal::derive(move || pending.refusal.get().map(Message::error)) />
            <div class="row end">
                <span class="hint">{move || pending.is_busy().then_some("Reading the rows…")}</span>
                <button on:click=move |_| pending.close()>"Cancel"</button>
                <button class="primary" disabled=move || !pending.can_be_taken() on:click=move |_| on_confirm.run(())>
                    {move || format!("Import {}", count(preview.read().usable, noun))}
                </button>
            </div>
        </Dialog>
    }
}

/// The choice of the sheet, and its first rows with the meaning of each column.
#[component]
pub fn ImportColumns(pending: PendingImport, meanings: Vec<&'static str>) -> impl IntoView {
    let preview = pending.preview;

    let columns = Memo::new(move |_| preview.read().columns.clone());
    let rows = Memo::new(move |_| preview.read().rows.clone());
    let on_choose =
        Callback::new(move |(column, meaning)| pending.change(Change::Meaning { column, meaning }));

    let sheets = Signal::derive(move || {
        let option = |(index, name): (usize, &String)| SelectOption::new(index, name);
        preview.read().sheets.iter().enumerate().map(option).collect::<Vec<_>>()
    });
    let sheet = Binding::new(
        move || preview.read().sheet.to_string(),
        move |index| pending.change(Change::Sheet(index.parse().unwrap_or_default())),
    );

    view! {
        <Show when=move || !sheets.read().is_empty()>
            <Select label="Sheet" class="inline" choices=sheets value=sheet />
        </Show>
        <ColumnPreview meanings columns rows on_choose />
    }
}
