//! A list on its way in: its first rows, what each column is taken to mean, and what cannot be used.

use super::{bound::Bound, select::Pick};
use leptos::prelude::*;

/// So many faults are drawn at first, and so many more on request.
const PAGE: usize = 200;

#[component]
pub fn ColumnPreview(
    /// What a column may mean. The first is that it is not used.
    meanings: Vec<&'static str>,
    /// Each column's heading, and its place in `meanings`.
    #[prop(into)]
    columns: Signal<Vec<(String, usize)>>,
    /// Each row's number in the file, and its cells.
    #[prop(into)]
    rows: Signal<Vec<(usize, Vec<String>)>>,
    /// With a column and a place in `meanings`.
    #[prop(into)]
    on_choose: Callback<(usize, usize)>,
) -> impl IntoView {
    let meaning_of = move |column: usize| columns.read().get(column).map_or(0, |(_, meaning)| *meaning);
    // A new meaning must not redraw the control that has the focus.
    let headings =
        Memo::new(move |_| columns.read().iter().map(|(heading, _)| heading.clone()).collect::<Vec<_>>());
    let heading = move |(column, heading): (usize, String)| {
        let value = Bound::new(move || meaning_of(column), move |meaning| on_choose.run((column, meaning)));
        let options: Vec<_> = meanings.iter().copied().enumerate().collect();
        view! {
            <th class:used=move || meaning_of(column) != 0>
                <Pick label=heading options value />
            </th>
        }
    };
    let cell = move |(column, text): (usize, String)| {
        view! { <td class:faint=move || meaning_of(column) == 0>{text}</td> }
    };
    let row = move |(number, cells): (usize, Vec<String>)| {
        let cells = cells.into_iter().enumerate().map(cell).collect_view();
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
                        {move || headings.get().into_iter().enumerate().map(&heading).collect_view()}
                    </tr>
                </thead>
                <tbody translate="no">{move || rows.get().into_iter().map(row).collect_view()}</tbody>
            </table>
        </div>
    }
}

/// A sentence for each row or cell that cannot be used.
#[component]
pub fn FaultList(#[prop(into)] faults: Signal<Vec<String>>) -> impl IntoView {
    let limit = RwSignal::new(PAGE);
    let hidden = move || faults.read().len().saturating_sub(limit.get());
    let items = move || {
        faults.read().iter().take(limit.get()).map(|fault| view! { <li>{fault.clone()}</li> }).collect_view()
    };
    view! {
        <Show when=move || !faults.read().is_empty()>
            <div class="scroller fault-list" tabindex="0" role="group" aria-label="Not used">
                <ul>{items}</ul>
                <Show when=move || hidden() != 0>
                    <button class="link" on:click=move |_| *limit.write() += PAGE>
                        "Show more of the other "
                        {hidden}
                    </button>
                </Show>
            </div>
        </Show>
    }
}
