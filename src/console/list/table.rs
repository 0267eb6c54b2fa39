//! The table "Meters". A click chooses a meter, and sends nothing.

use crate::{
    browser::page,
    console::stores::{Meters, Selection},
    widgets::{Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::{MeterList, Row, RowKey, State};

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
    let meters = expect_context::<Meters>();
    view! {
        <SearchedTable
            headings=vec!["Meter", ">Address", ">Reading"]
            keys=Signal::derive(move || meters.list().rows().iter().map(|row| row.key).collect())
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
    let meters = expect_context::<Meters>();
    let (query, limit) = (RwSignal::new(String::new()), RwSignal::new(PAGE));
    let keys = Memo::new(move |_| {
        let mut keys = keys.get();
        let query = query.read().trim().to_lowercase();
        if !query.is_empty() {
            let list = meters.list();
            keys.retain(|&key| list.row(key).is_some_and(|row| matches(row, &list.states(row), &query)));
        }
        keys
    });
    let hidden = move || keys.read().len().saturating_sub(limit.get());
    view! {
        <Show when=move || { meters.list().rows().len() >= SEARCHED_FROM || !query.read().is_empty() }>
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
    let meters = expect_context::<Meters>();
    let text = move |read: fn(&Row) -> String| Memo::new(move |_| meters.list().row(key).map(read));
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

/// What a row shows beside its meter's name.
#[derive(Clone, Default, PartialEq)]
struct Shown {
    address: String,
    /// The address in the imported list, where the meter has answered at another.
    planned: Option<u8>,
    reading: String,
    is_read: bool,
    flags: Vec<String>,
}

impl Shown {
    fn of(list: &MeterList, row: &Row) -> Self {
        let states = list.states(row);
        let alarms = row.alarms.iter().map(|alarm| format!("⚠ {alarm}"));
        Self {
            address: row.address.map(|address| address.to_string()).unwrap_or_default(),
            planned: row.planned_address().filter(|&planned| Some(planned) != row.address),
            reading: row.reading.as_ref().map(|reading| reading.shown.clone()).unwrap_or_default(),
            is_read: list.is_read(row),
            flags: alarms.chain(states.iter().map(State::to_string)).collect(),
        }
    }
}

#[component]
fn MeterRow(key: RowKey) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let selection = expect_context::<Selection>();
    let shown = Memo::new(move |_| {
        let list = meters.list();
        list.row(key).map(|row| Shown::of(&list, row)).unwrap_or_default()
    });
    let is_chosen = Memo::new(move |_| selection.key.get() == Some(key));
    let choose = move |_| {
        selection.choose(key);
        page::reveal(".chosen .card-title");
    };
    let planned = |address: u8| view! { <div class="hint">"planned " {address}</div> };
    let flag = |flag| view! { <div class="flag warning">{flag}</div> };
    view! {
        <tr data-selected=is_chosen on:click=choose>
            <MeterCell key is_chosen />
            <td class="number">
                {move || shown.read().address.clone()} {move || shown.read().planned.map(planned)}
            </td>
            <td class="reading">
                <div class="strong" translate="no" class:stale=move || !shown.read().is_read>
                    {move || shown.read().reading.clone()}
                </div>
                {move || shown.get().flags.into_iter().map(flag).collect_view()}
            </td>
        </tr>
    }
}
