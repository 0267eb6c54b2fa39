//! A list that is about to be imported: its first rows, what each column is taken to mean, and what cannot be used.

use super::{binding::Binding, select::ValueSelect};
use leptos::prelude::*;

/// So many faults are drawn at first, and so many more on request.
const FAULTS_PER_PAGE: usize = 200;
/// Likewise for the columns that are not used. Hundreds of them would block the page while they are laid out.
const COLUMNS_PER_PAGE: usize = 32;
/// The index of the meaning that a column has when it is not used.
const NOT_USED: usize = 0;

/// The first rows of a file, with a choice above each column of what it means.
#[component]
pub fn ColumnPreview(
    /// What a column may mean. The first is that it is not used.
    meanings: Vec<&'static str>,
    /// Each column's heading, and its index in `meanings`.
    #[prop(into)]
    columns: Signal<Vec<(String, usize)>>,
    /// Each row's number in the file, and its cells.
    #[prop(into)]
    rows: Signal<Vec<(usize, Vec<String>)>>,
    /// Gets a column's index, and an index in `meanings`.
    #[prop(into)]
    on_choose: Callback<(usize, usize)>,
) -> impl IntoView {
    let meaning_of =
        move |column: usize| columns.read().get(column).map_or(NOT_USED, |(_, meaning)| *meaning);

    let limit = RwSignal::new(COLUMNS_PER_PAGE);
    // A new meaning must not redraw the control that has the focus.
    let headings = Memo::new(move |_| {
        let mut shown = Vec::new();
        for (column, (heading, meaning)) in columns.read().iter().enumerate() {
            if column < limit.get() || *meaning != NOT_USED {
                shown.push((column, heading.clone()));
            }
        }
        shown
    });
    let hidden_count = move || columns.read().len().saturating_sub(headings.read().len());

    let heading = move |(column, heading): (usize, String)| {
        let value = Binding::new(move || meaning_of(column), move |meaning| on_choose.run((column, meaning)));
        let options: Vec<_> = meanings.iter().copied().enumerate().collect();
        view! {
            <th class:used=move || meaning_of(column) != NOT_USED>
                <ValueSelect label=heading options value />
            </th>
        }
    };
    let cell = move |(column, text): (usize, String)| {
        view! { <td class:faint=move || meaning_of(column) == NOT_USED>{text}</td> }
    };
    let row = move |(number, cells): (usize, Vec<String>)| {
        let text_in =
            |&(column, _): &(usize, String)| (column, cells.get(column).cloned().unwrap_or_default());
        let cells = headings.read().iter().map(text_in).map(cell).collect_view();
        view! {
            <tr>
                <td class="number faint">{number}</td>
                {cells}
            </tr>
        }
    };

    view! {
        <div class="scroller column-preview" tabindex="0" role="group" aria-label="First rows table">
            <table aria-label="First rows">
                <thead>
                    <tr>
                        <th class="number">"Row"</th>
                        {move || headings.get().into_iter().map(&heading).collect_view()}
                    </tr>
                </thead>
                <tbody translate="no">{move || rows.get().into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
        <Show when=move || hidden_count() != 0>
            <button class="link" on:click=move |_| *limit.write() += COLUMNS_PER_PAGE>
                "Show more columns (" {hidden_count} " not shown)"
            </button>
        </Show>
    }
}

/// A sentence for each row or cell that cannot be used.
#[component]
pub fn FaultList(#[prop(into)] faults: Signal<Vec<String>>) -> impl IntoView {
    let limit = RwSignal::new(FAULTS_PER_PAGE);
    let hidden_count = move || faults.read().len().saturating_sub(limit.get());
    let items = move || {
        let item = |fault: &String| view! { <li>{fault.clone()}</li> };
        faults.read().iter().take(limit.get()).map(item).collect_view()
    };

    view! {
        <Show when=move || !faults.read().is_empty()>
            <div class="scroller fault-list" tabindex="0" role="group" aria-label="Not used">
                <ul>{items}</ul>
                <Show when=move || hidden_count() != 0>
                    <button class="link" on:click=move |_| *limit.write() += FAULTS_PER_PAGE>
                        "Show more (" {hidden_count} " not shown)"
                    </button>
                </Show>
            </div>
        </Show>
    }
}
