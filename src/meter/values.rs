//! A readout's values, each once: present ones, then stored ones with their dates and a chart.

use super::{history_chart::HistoryChart, phases::Phases, value_bytes::ValueBytes};
use crate::{
    browser::{locale, page},
    frames::{Capture, ValueLocation},
    widgets::ValueSelect,
};
use leptos::{ev::MouseEvent, prelude::*};
use meterscope_codec::listing::{Kind, Line, Listing, Naming, PhaseLine};

const NAMINGS: [(Naming, &str); 2] =
    [(Naming::Profile, "All values"), (Naming::Standard, "Without device profile")];

/// The table "Records" of the selected frame's readout, and its chart. Nothing if the readout has no values.
#[component]
pub fn ReadoutValues(capture: Capture) -> impl IntoView {
    let chosen_naming = RwSignal::new(Naming::Profile);
    // There is a choice only where a profile has made readings of standard records.
    let has_both_namings = Memo::new(move |_| {
        let shown = capture.shown.read();
        shown.readout.iter().any(|frame| !frame.readings().is_empty() && !frame.records().is_empty())
    });
    let listing = Memo::new(move |_| {
        let naming = if has_both_namings.get() { chosen_naming.get() } else { Naming::Profile };
        Listing::of_in(&capture.shown.read().readout, naming, locale::notation())
    });
    let phases = Memo::new(move |_| listing.read().phases.clone());
    let series = Memo::new(move |_| listing.read().series.clone());
    let has_lines = move || listing.with(|listing| !listing.present.is_empty() || !listing.stored.is_empty());
    reveal_restored_value(capture);

    view! {
        <Show when=move || has_lines() || !phases.read().is_empty()>
            <div class="heading">
                <h3>"Records"</h3>
                <Show when=move || has_both_namings.get()>
                    <ValueSelect label="Show records" class="bare no-print" options=NAMINGS value=chosen_naming />
                </Show>
            </div>
            <Records capture listing phases />
            <Show when=move || !series.read().is_empty()>
                <HistoryChart series />
            </Show>
        </Show>
    }
}

/// Scrolls once to the value that a link has selected.
fn reveal_restored_value(capture: Capture) {
    let restored = Memo::new(move |_| {
        let is_ready = capture.is_field_restored() && capture.highlight().has_field();
        is_ready.then(|| (capture.selected.get(), capture.field.get()))
    });
    Effect::new(move || {
        if restored.read().is_some() {
            page::scroll_into_view(".records [data-selected]");
        }
    });
}

#[component]
fn Records(capture: Capture, listing: Memo<Listing>, phases: Memo<Vec<PhaseLine>>) -> impl IntoView {
    // Rows are counted through the present values, and on through the stored ones.
    let present_rows = Memo::new(move |_| 0..listing.read().present.len());
    let stored_rows = Memo::new(move |_| {
        let first = present_rows.get().end;
        first..first + listing.read().stored.len()
    });
    let line_at = move |position: usize| {
        listing.with(|listing| listing.present.iter().chain(&listing.stored).nth(position).cloned())
    };

    let value_under = move |event: &MouseEvent| {
        let line = line_at(page::index_at(event)?)?;
        line.place.map(ValueLocation::from)
    };
    let on_click = move |event: MouseEvent| {
        if let Some(location) = value_under(&event) {
            capture.pick_value(location);
        }
    };

    let highlight = Memo::new(move |_| capture.highlight());
    // Each row holds its own memos, so that a keystroke redraws only those that differ.
    let row = move |position: usize| {
        let line = Memo::new(move |_| line_at(position));
        let location = move || line.read().as_ref()?.place.map(ValueLocation::from);
        let is_selected =
            Memo::new(move |_| location().is_some_and(|value| highlight.get().is_selected(value)));
        let is_hovered =
            Memo::new(move |_| location().is_some_and(|value| highlight.get().is_hovered(value)));
        let picked = Memo::new(move |_| location().filter(|&value| highlight.get().is_picked(value)));
        view! {
            {move || line.get().map(|line| view! { <RecordRow position line is_selected is_hovered /> })}
            {move || picked.get().map(|value| view! { <ValueBytes capture span=value.span columns=2 /> })}
        }
    };

    view! {
        <div class="scroller">
            <table
                class="records"
                aria-label="Records"
                on:click=on_click
                on:mouseover=move |event| capture.hover_value(value_under(&event))
                on:mouseleave=move |_| capture.hover_value(None)
            >
                <thead class="unseen">
                    <tr>
                        <th>"Quantity"</th>
                        <th>"Value"</th>
                    </tr>
                </thead>
                <tbody>
                    <Show when=move || !phases.read().is_empty()>
                        <tr>
                            <td colspan="2" class="by-phase">
                                <Phases phases capture />
                            </td>
                        </tr>
                    </Show>
                    <For each=move || present_rows.get() key=|position| *position children=row />
                </tbody>
                <Show when=move || !listing.read().stored.is_empty()>
                    <tbody>
                        <tr>
                            <th colspan="2" scope="rowgroup">
                                "Stored values"
                            </th>
                        </tr>
                        <For each=move || stored_rows.get() key=|position| *position children=row />
                    </tbody>
                </Show>
            </table>
        </div>
    }
}

#[component]
fn RecordRow(position: usize, line: Line, is_selected: Memo<bool>, is_hovered: Memo<bool>) -> impl IntoView {
    let class = match line.kind {
        Kind::Number => "value",
        Kind::Date => "value date",
        Kind::Words => "value words",
        Kind::Absent => "value words absent",
    };
    let remark = |class, text: String| {
        (!text.is_empty()).then(|| {
            view! {
                " "
                <span class=class>{text}</span>
            }
        })
    };
    let caution = if line.is_unverified { "unverified" } else { "" };

    view! {
        <tr data-at=position data-selected=is_selected data-hovered=is_hovered>
            <td>
                <button class="plain" disabled=line.place.is_none()>
                    {line.name}
                </button>
                {remark("when", line.when)}
                {remark("remark", line.remark)}
                {remark("remark bad", caution.into())}
            </td>
            <td class=class translate="no">
                <span class="amount">{line.value}</span>
                <span class="unit">{format!(" {}", line.unit)}</span>
            </td>
        </tr>
    }
}
