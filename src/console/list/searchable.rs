//! The table "Meters" as the walk-by list draws it: several lines a meter, a page at a time.

use crate::{
    console::stores::Meters,
    widgets::{Heading, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::{Row, RowKey, SiteFilter};

/// This many rows are drawn at first.
const FIRST_ROWS: usize = 100;
/// This many more are drawn at each request.
const MORE_ROWS: usize = 200;
/// A list with fewer meters needs no search field.
const SEARCHABLE_FROM: usize = 12;

/// The rows with `keys`, a page at a time, with a search field if the list is long.
#[component]
pub fn SearchableTable(
    headings: Vec<Heading>,
    keys: Signal<Vec<RowKey>>,
    /// What stands below the table while `keys` is empty.
    when_empty: Signal<&'static str>,
    draw_row: fn(RowKey) -> AnyView,
) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let query = RwSignal::new(String::new());
    let row_limit = RwSignal::new(FIRST_ROWS);

    let keys = Memo::new(move |_| {
        let filter = SiteFilter { search: query.get(), ..SiteFilter::default() };
        let keys = keys.get();
        meters.list().filtered(&keys, &filter)
    });

    let hidden_rows = move || keys.read().len().saturating_sub(row_limit.get());

    view! {
        <Show when=move || { meters.list().rows().len() >= SEARCHABLE_FROM || !query.read().is_empty() }>
            <TextField
                label="Search meters"
                class="bare grow"
                placeholder="Search by ID, place, model or state"
                value=query
            />
        </Show>
        <Table name="Meters" class="meters" headings>
            <For
                each=move || { keys.read().iter().take(row_limit.get()).copied().collect::<Vec<_>>() }
                key=|key| *key
                let:key
            >
                {draw_row(key)}
            </For>
        </Table>
        <Show when=move || keys.read().is_empty()>
            <p class="hint">
                {move || if query.read().is_empty() { when_empty.get() } else { "No meter matches." }}
            </p>
        </Show>
        <Show when=move || { hidden_rows() > 0 }>
            <button class="link" on:click=move |_| *row_limit.write() += MORE_ROWS>
                "Show more ("
                {hidden_rows}
                " not shown)"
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

/// Names the tariff of a reading that counts only one, which must not pass for the total.
#[component]
pub fn TariffOfReading(key: RowKey) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let tariff = Memo::new(move |_| Some(meters.list().row(key)?.reading.as_ref()?.tariff()?.to_owned()));

    move || tariff.get().map(|tariff| view! { <div class="hint">{tariff}</div> })
}
