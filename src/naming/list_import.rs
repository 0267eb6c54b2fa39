//! Shows what a vendor's register list would give, before it is taken.

use super::store::RegisterNaming;
use crate::{
    browser::files::OpenedFile,
    import::{ImportColumns, PendingImport},
    widgets::{
        Binding, Checkbox, Dialog, FaultList, FileButton, Message, Status, Table, Tone, ValueSelect, count,
    },
};
use leptos::prelude::*;
use meterscope_codec::{
    discover::{ListColumn, Named, Numbering},
    modbus::{Order, Table as RegisterTable, ValueType},
};
use meterscope_spreadsheets::{Change, Preview, Request};

/// Enough to compare with the manual.
const SHOWN_REGISTERS: usize = 5;

/// The button "Import a register list", with its dialog. `outcome` gets how the import ended.
#[component]
pub fn ListImport(pending: PendingImport, outcome: RwSignal<Option<Message>>) -> impl IntoView {
    let open = move |file: OpenedFile| {
        outcome.set(None);
        pending.open(file, Request::OpenRegisters, move |why| outcome.set(Some(Message::error(why))));
    };

    let on_added = Callback::new(move |added| {
        let sentence = format!("Added {}. Save the profile to read with it.", count(added, "register"));
        outcome.set(Some(Message::done(sentence)));
        pending.close();
    });

    view! {
        <FileButton label="Import a register list" on_open=open />
        <Dialog title="Import a register list" class="widest" is_open=pending.is_open()>
            <ListForm pending on_added />
        </Dialog>
    }
}

/// The content of the dialog. `on_added` gets the number of registers that were added.
#[component]
fn ListForm(pending: PendingImport, on_added: Callback<usize>) -> impl IntoView {
    let draft = expect_context::<RegisterNaming>().draft;
    let preview = pending.preview;
    let meanings = ListColumn::ALL.iter().map(|meaning| meaning.title()).collect();

    let summary = move || {
        let preview = preview.read();
        let is_clean = !preview.registers.is_empty() && preview.faults.is_empty();
        let tone = if is_clean { Tone::Note } else { Tone::Warning };
        pending.refusal.get().map(Message::error).or(Some(Message::new(tone, &preview.summary)))
    };

    let conflicts = Memo::new(move |_| draft.read().replaced_by(&preview.read().registers));
    let replaces = RwSignal::new(false);

    let add = move |_| {
        let listed = preview.read().registers.clone();
        let registers = if replaces.get() { listed } else { draft.read().unnamed(&listed) };
        let added = draft.write().add(&registers);
        match added {
            Ok(()) => on_added.run(registers.len()),
            Err(why) => pending.refusal.set(Some(why)),
        }
    };

    view! {
        <ImportColumns pending meanings />
        <ListAssumptions pending />
        <Status message=Signal::derive(summary) />
        <FirstRegisters preview />
        <FaultList faults=Memo::new(move |_| preview.read().faults.clone()) />
        <NameConflicts conflicts replaces />
        <div class="row end">
            <span class="hint">{move || pending.is_busy().then_some("Reading the rows…")}</span>
            <button class="primary" disabled=move || !pending.can_be_taken() on:click=add>
                "Add these registers"
            </button>
        </div>
    }
}

/// The registers that have a name already, and whether the list may replace them.
#[component]
fn NameConflicts(conflicts: Memo<Vec<Named>>, replaces: RwSignal<bool>) -> impl IntoView {
    let warning = move || {
        let conflicts = conflicts.read();
        let first = conflicts.first()?;
        Some(Message::warning(format!(
            "You have named {} of this list differently, such as “{}” at {}. Yours are {}.",
            count(conflicts.len(), "register"),
            first.name,
            first.place(),
            if replaces.get() { "replaced" } else { "kept" }
        )))
    };

    view! {
        <Status message=Signal::derive(warning) />
        <Show when=move || !conflicts.read().is_empty()>
            <Checkbox label="Replace mine with the list's" value=replaces />
        </Show>
    }
}

/// Asks for what a list may leave out.
#[component]
fn ListAssumptions(pending: PendingImport) -> impl IntoView {
    let assumed = move || pending.preview.read().assumptions;
    let numberings = Numbering::ALL.iter().map(|&numbering| (Some(numbering), numbering.title()));
    let types = ValueType::ALL.map(|kind| (Some(kind), kind.name()));

    view! {
        <div class="row fields">
            <ValueSelect
                label="Register numbering"
                options=[(None, "Choose…")].into_iter().chain(numberings)
                value=Binding::new(move || assumed().numbering, move |chosen| pending.change(Change::Numbering(chosen)))
            />
            <ValueSelect
                label="Table, if not given"
                options=[(RegisterTable::Holding, "Holding registers"), (RegisterTable::Input, "Input registers")]
                value=Binding::new(move || assumed().table, move |chosen| pending.change(Change::Table(chosen)))
            />
            <ValueSelect
                label="Word order, if not given"
                options=Order::ALL.map(|order| (order, order.name()))
                value=Binding::new(move || assumed().order, move |chosen| pending.change(Change::Order(chosen)))
            />
            <ValueSelect
                label="Type, if not known"
                options=[(None, "Leave the row out")].into_iter().chain(types)
                value=Binding::new(move || assumed().value_type, move |chosen| pending.change(Change::ValueType(chosen)))
            />
        </div>
    }
}

/// The first registers as they would be imported.
#[component]
fn FirstRegisters(preview: RwSignal<Preview>) -> impl IntoView {
    let row = |named: &Named| {
        view! {
            <tr>
                <td>{named.name.clone()}</td>
                <td>{named.place()}</td>
                <td>{named.read_as()}</td>
            </tr>
        }
    };

    view! {
        <Show when=move || !preview.read().registers.is_empty()>
            <Table name="First registers" headings=["First registers", "On the wire", "Read as"]>
                {move || preview.read().registers.iter().take(SHOWN_REGISTERS).map(row).collect_view()}
            </Table>
        </Show>
    }
}
