//! The table "Meters": one line a meter. Of a long one, only the rows in view are in the page.

use super::row::{MeterRow, column_class};
use crate::{
    browser::page,
    console::{
        open_meter::OpenMeter,
        scroll::SITE_TABLE_ID,
        stores::{Connection, Jobs, Meters, Preferences, TableChoices},
    },
    widgets::rows_to_draw,
};
use leptos::{html, prelude::*};
use leptos_use_element_size::use_element_size;
use meterscope_bus::site::{RowKey, SiteColumn, SiteFilter, Sorting};

/// In pixels, as in style/site.css.
const ROW_HEIGHT: usize = 27;
/// Up to so many rows are all drawn, so that the browser can search and print them.
const DRAWN_WHOLE: usize = 120;
/// Screen readers count rows from 1, and that one has the headings.
const FIRST_ROW_NUMBER: usize = 2;

/// All meters of a site, in the order of the table.
#[derive(PartialEq)]
struct SortedRows {
    sorting: Sorting,
    keys: Vec<RowKey>,
}

/// The meters that pass the filter, in order.
fn shown_keys() -> Memo<Vec<RowKey>> {
    let choices = expect_context::<TableChoices>();
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();

    let sorted = Memo::new(move |before: Option<&SortedRows>| {
        let sorting = choices.sorting.get();
        let keys = match before {
            Some(before) if jobs.is_busy() && before.sorting == sorting => {
                meters.list().in_same_order(&before.keys)
            }
            _ => meters.list().sorted(sorting),
        };
        SortedRows { sorting, keys }
    });
    Memo::new(move |_| meters.list().filtered(&sorted.read().keys, &choices.filter.read()))
}

/// Every meter of the open site, of any protocol. A click opens a meter, and sends nothing.
#[component]
pub fn SiteTable() -> impl IntoView {
    let choices = expect_context::<TableChoices>();
    let meters = expect_context::<Meters>();

    let keys = shown_keys();
    let row_count = Memo::new(move |_| keys.read().len());
    let columns = Memo::new(move |_| meters.list().columns());
    let has_places = Memo::new(move |_| meters.list().rows().iter().any(|row| !row.label.is_empty()));
    let units = Memo::new(move |_| meters.list().units());

    let scroller = NodeRef::<html::Div>::new();
    let height = use_element_size(scroller).height;
    let top_row = RwSignal::new(0);
    let on_scroll = move |_| {
        if let Some(scroller) = scroller.get() {
            top_row.set(page::scroll_top(&scroller) as usize / ROW_HEIGHT);
        }
    };
    // Another order, filter or site is read from its top.
    Effect::new(move || {
        choices.sorting.track();
        choices.filter.track();
        meters.open_site.with(|_| ());
        if let Some(scroller) = scroller.get() {
            scroller.scroll_to_with_x_and_y(0.0, 0.0);
        }
    });

    let drawn = Memo::new(move |_| match row_count.get() {
        few @ ..=DRAWN_WHOLE => 0..few,
        many => rows_to_draw(many, top_row.get(), height.get() as usize / ROW_HEIGHT),
    });
    let drawn_keys = move || keys.read().get(drawn.get()).unwrap_or_default().to_vec();
    let row = move |index: ReadSignal<usize>, key| {
        let number = Signal::derive(move || drawn.read().start + index.get() + FIRST_ROW_NUMBER);
        view! { <MeterRow key number columns units /> }
    };

    view! {
        <div class="site-table panel stack" class:has-places=has_places>
            <div
                node_ref=scroller
                id=SITE_TABLE_ID
                class="scroller"
                tabindex="0"
                role="group"
                aria-label="Meters table"
                on:scroll=on_scroll
            >
                <table aria-label="Meters" aria-rowcount=move || row_count.get() + 1>
                    <thead>
                        <tr aria-rowindex="1">
                            <For each=move || columns.get() key=|column| *column let:column>
                                <SortHeading column />
                            </For>
                        </tr>
                    </thead>
                    <tbody>
                        <Gap rows=Signal::derive(move || drawn.read().start) />
                        <ForEnumerate each=drawn_keys key=|key| *key children=row />
                        <Gap rows=Signal::derive(move || row_count.get().saturating_sub(drawn.read().end)) />
                    </tbody>
                </table>
            </div>
            <NextStep row_count />
        </div>
    }
}

/// Takes the room of `rows` that are not drawn.
#[component]
fn Gap(rows: Signal<usize>) -> impl IntoView {
    view! {
        <Show when=move || { rows.get() > 0 }>
            <tr class="gap no-print" aria-hidden="true">
                <td style:height=move || format!("{}px", rows.get() * ROW_HEIGHT)></td>
            </tr>
        </Show>
    }
}

fn heading_of(column: SiteColumn) -> &'static str {
    match column {
        SiteColumn::Place => "Place",
        SiteColumn::Id => "ID",
        SiteColumn::Model => "Model",
        SiteColumn::Address => "Address",
        SiteColumn::Reading => "Reading",
        SiteColumn::DueReading => "At due date",
        SiteColumn::Temperatures => "Flow / return",
        SiteColumn::State => "State",
    }
}

#[component]
fn SortHeading(column: SiteColumn) -> impl IntoView {
    let sorting = expect_context::<TableChoices>().sorting;

    let direction = move || {
        let sorting = sorting.get();
        (sorting.column == column).then_some(if sorting.is_descending { "descending" } else { "ascending" })
    };

    view! {
        <th class=column_class(column) scope="col" aria-sort=direction>
            <button class="plain" on:click=move |_| sorting.set(sorting.get().after_click(column))>
                {heading_of(column)}
            </button>
        </th>
    }
}

/// What to do about a table that is empty, or not read yet.
#[component]
fn NextStep(row_count: Memo<usize>) -> impl IntoView {
    let connection = expect_context::<Connection>();
    let filter = expect_context::<TableChoices>().filter;
    let meters = expect_context::<Meters>();
    let open_meter = expect_context::<OpenMeter>();
    let preferences = expect_context::<Preferences>();

    let has_rows = Memo::new(move |_| !meters.list().rows().is_empty());
    let has_unread_of_other_protocol = Memo::new(move |_| {
        let protocol = preferences.protocol_choice().protocol();
        let list = meters.list();
        let mut unread = list.rows().iter().filter(|row| !list.is_read(row) && !row.is_replaced());
        unread.any(|row| row.protocol != protocol && row.route().is_some())
    });
    let hides_all = move || has_rows.get() && row_count.get() == 0;

    let advice = move || {
        if !has_rows.get() {
            return "Meters appear here as they are read or found. If you have a list of them, press Import list.";
        }
        if hides_all() {
            let is_searching = !filter.read().search.trim().is_empty();
            return if is_searching { "No meter matches. " } else { "No meter needs attention. " };
        }
        if open_meter.is_shown.get() {
            return "";
        }
        match meters.tally.read().read {
            0 if connection.is_open() => "Press Read all meters, or click a meter to open it.",
            0 => "Press Connect, then Read all meters.",
            _ if has_unread_of_other_protocol.get() => {
                "Some meters use another protocol. Choose it under Protocol, then press Read all meters."
            }
            _ => "",
        }
    };

    view! {
        <Show when=move || !advice().is_empty()>
            <p class="hint no-print">
                {advice}
                <Show when=hides_all>
                    <button class="link" on:click=move |_| filter.set(SiteFilter::default())>
                        "Show all meters"
                    </button>
                </Show>
            </p>
        </Show>
    }
}
