//! The table "Meters". A click chooses a meter, and sends nothing.

use crate::{
    browser::page,
    console::actions::Desk,
    widgets::{Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::{Row, RowKey, State};
use meterscope_codec::command::Route;

/// So many rows are drawn at first, and so many more on request.
const PAGE: usize = 100;
/// A shorter list needs no search.
const SEARCHED_FROM: usize = 12;

fn matches(row: &Row, states: &[State], query: &str) -> bool {
    let texts = [row.title(), row.kind(), row.label.clone()].into_iter().chain(row.alarms.iter().cloned());
    texts.chain(states.iter().map(State::to_string)).any(|text| text.to_lowercase().contains(query))
}

#[component]
pub fn MeterTable() -> impl IntoView {
    let list = Desk::from_context().meters.list;
    view! {
        <SearchedTable
            headings=vec!["Meter", ">Address", ">Reading"]
            keys=Signal::derive(move || list.read().rows().iter().map(|row| row.key).collect())
            when_empty=Signal::stored("Meters appear here as they are read or found.")
            draw=|key| view! { <MeterRow key /> }.into_any()
        />
    }
}

/// The rows with `keys`, a page at a time.
#[component]
pub fn SearchedTable(
    headings: Vec<&'static str>,
    keys: Signal<Vec<RowKey>>,
    when_empty: Signal<&'static str>,
    draw: fn(RowKey) -> AnyView,
) -> impl IntoView {
    let list = Desk::from_context().meters.list;
    let (query, limit) = (RwSignal::new(String::new()), RwSignal::new(PAGE));
    let keys = Memo::new(move |_| {
        let (mut keys, list, query) = (keys.get(), list.read(), query.read().trim().to_lowercase());
        keys.retain(|&key| {
            query.is_empty() || list.row(key).is_some_and(|row| matches(row, &list.states(row), &query))
        });
        keys
    });
    let hidden = move || keys.read().len().saturating_sub(limit.get());
    view! {
        <Show when=move || { list.read().rows().len() >= SEARCHED_FROM || !query.read().is_empty() }>
            <TextField
                label="Search meters"
                class="bare grow"
                placeholder="Search by ID, place, model or state"
                value=query
            />
        </Show>
        <Table name="Meters" class="meters" headings>
            <For
                each=move || { keys.read().iter().take(limit.get()).copied().collect::<Vec<_>>() }
                key=|key| *key
                let:key
            >
                {draw(key)}
            </For>
        </Table>
        <Show when=move || keys.read().is_empty()>
            <p class="hint">
                {move || if query.read().is_empty() { when_empty.get() } else { "No meter matches." }}
            </p>
        </Show>
        <Show when=move || { hidden() > 0 }>
            <button class="link" on:click=move |_| *limit.write() += 2 * PAGE>
                "Show more of the other "
                {hidden}
            </button>
        </Show>
    }
}

/// Which meter a row is about. Its button lets the keyboard choose the row.
#[component]
pub fn MeterCell(key: RowKey, is_chosen: Memo<bool>) -> impl IntoView {
    let list = Desk::from_context().meters.list;
    let text = move |read: fn(&Row) -> String| Memo::new(move |_| list.read().row(key).map(read));
    view! {
        <td>
            <button class="plain strong" translate="no" aria-current=move || is_chosen.get().then_some("true")>
                {text(Row::title)}
            </button>
            " "
            <span class="place">{text(|row| row.label.clone())}</span>
            <div class="hint">{text(Row::kind)}</div>
        </td>
    }
}

#[component]
fn MeterRow(key: RowKey) -> impl IntoView {
    let desk = Desk::from_context();
    let meter = Memo::new(move |_| {
        desk.meters.list.with(|list| list.row(key).map(|row| (row.clone(), list.states(row))))
    });
    let is_chosen = Memo::new(move |_| desk.selection.row.read().as_ref().is_some_and(|row| row.key == key));
    let choose = move |_| {
        let Some((row, _)) = meter.get() else { return };
        let on_modbus =
            row.protocol.framing().zip(row.address).map(|(framing, unit)| Route::Modbus(framing, unit));
        if let Some(route) = on_modbus.or(row.mbus_address().map(Route::Mbus)) {
            desk.preferences.go_to(route, row.line);
            page::reveal(".chosen .card-title");
        }
    };
    let of_row = move |read: fn(&Row) -> String| move || meter.read().as_ref().map(|(row, _)| read(row));
    let flags = move || {
        let (row, states) = meter.get()?;
        let states = states.iter().map(State::to_string);
        let flags = row.alarms.into_iter().map(|alarm| format!("⚠ {alarm}")).chain(states);
        Some(flags.map(|flag| view! { <div class="flag warning">{flag}</div> }).collect_view())
    };
    view! {
        <tr data-selected=is_chosen on:click=choose>
            <MeterCell key is_chosen />
            <td class="number">
                {of_row(|row| row.address.map(|address| address.to_string()).unwrap_or_default())}
            </td>
            <td class="reading">
                <div
                    class="strong"
                    translate="no"
                    class:stale=move || meter.read().as_ref().is_some_and(|(row, _)| row.fault.is_some())
                >
                    {of_row(|row| {
                        row.reading.as_ref().map(|reading| reading.shown.clone()).unwrap_or_default()
                    })}
                </div>
                {flags}
            </td>
        </tr>
    }
}
