//! A readout's values, each once: present ones, then stored ones with their dates and a chart.

use super::{phases::Phases, value_bytes::ValueBytes};
use crate::{
    browser::page,
    frames::Capture,
    widgets::{Chart, Choice, Pick, Point, Select},
};
use leptos::prelude::*;
use meterscope_codec::listing::{Kind, Line, Listing, Naming, PhaseLine, Series};

const NAMINGS: [(Naming, &str); 2] =
    [(Naming::Profile, "All values"), (Naming::Standard, "By the standard alone")];

#[component]
pub fn Values(capture: Capture) -> impl IntoView {
    let wanted = RwSignal::new(Naming::Profile);
    let is_renamed = Memo::new(move |_| {
        let shown = capture.shown.read();
        shown.readout.iter().any(|frame| !frame.readings().is_empty() && !frame.records().is_empty())
    });
    let listing = Memo::new(move |_| {
        Listing::of(
            &capture.shown.read().readout,
            if is_renamed.get() { wanted.get() } else { Naming::Profile },
        )
    });
    let phases = Memo::new(move |_| listing.read().phases.clone());
    let series = Memo::new(move |_| listing.read().series.clone());
    reveal_restored_value(capture);
    let has_lines = move || listing.with(|listing| listing.present.len() + listing.stored.len() > 0);
    view! {
        <Show when=move || has_lines() || !phases.read().is_empty()>
            <div class="heading">
                <h3>"Records"</h3>
                <Show when=move || is_renamed.get()>
                    <Pick label="Show records" class="bare no-print" options=NAMINGS value=wanted />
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
        let is_ready = capture.is_field_restored() && capture.lit().has_field();
        is_ready.then(|| (capture.selected.get(), capture.field.get()))
    });
    Effect::new(move || {
        if restored.read().is_some() {
            page::reveal(".records [data-selected]");
        }
    });
}

#[component]
fn Records(capture: Capture, listing: Memo<Listing>, phases: Memo<Vec<PhaseLine>>) -> impl IntoView {
    let line_at =
        move |at| listing.with(|listing| listing.present.iter().chain(&listing.stored).nth(at).cloned());
    let place_at = move |at: Option<usize>| line_at(at?)?.place;
    let choose = move |place| capture.choose_value(place);
    let lit = Memo::new(move |_| capture.lit());
    // Each row holds its own memos, so that a keystroke redraws only those that differ.
    let row = move |at: usize| {
        let line = Memo::new(move |_| line_at(at));
        let place = move || line.read().as_ref()?.place;
        let is_chosen = Memo::new(move |_| lit.get().is_chosen(place()));
        let is_hovered = Memo::new(move |_| lit.get().is_hovered(place()));
        let chosen_place = Memo::new(move |_| if lit.get().is_value(place()) { place() } else { None });
        view! {
            {move || line.get().map(|line| view! { <RecordRow at line is_chosen is_hovered /> })}
            {move || chosen_place.get().map(|(_, span)| view! { <ValueBytes capture span columns=2 /> })}
        }
    };
    let present = Memo::new(move |_| 0..listing.read().present.len());
    let stored = Memo::new(move |_| present.get().end..present.get().end + listing.read().stored.len());
    view! {
        <div class="scroller">
            <table
                class="records"
                aria-label="Records"
                on:click=move |event| place_at(page::place_of(&event)).into_iter().for_each(choose)
                on:mouseover=move |event| capture.hover_value(place_at(page::place_of(&event)))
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
                    <For each=move || present.get() key=|at| *at children=row />
                </tbody>
                <Show when=move || !listing.read().stored.is_empty()>
                    <tbody>
                        <tr>
                            <th colspan="2" scope="rowgroup">
                                "Stored values"
                            </th>
                        </tr>
                        <For each=move || stored.get() key=|at| *at children=row />
                    </tbody>
                </Show>
            </table>
        </div>
    }
}

#[component]
fn RecordRow(at: usize, line: Line, is_chosen: Memo<bool>, is_hovered: Memo<bool>) -> impl IntoView {
    let class = match line.kind {
        Kind::Number => "value",
        Kind::Date => "value date",
        Kind::Absent => "value words absent",
        _ => "value words",
    };
    let remark = |class, text: String| {
        (!text.is_empty()).then(|| {
            view! {
                " "
                <span class=class>{text}</span>
            }
        })
    };
    view! {
        <tr data-at=at data-selected=is_chosen data-hovered=is_hovered>
            <td>
                <button class="plain" disabled=line.place.is_none()>
                    {line.name}
                </button>
                {remark("when", line.when)}
                {remark("remark", line.remark)}
                {remark("remark bad", if line.is_unverified { "unverified" } else { "" }.into())}
            </td>
            <td class=class translate="no">
                <span class="amount">{line.value}</span>
                <span class="unit">{format!(" {}", line.unit)}</span>
            </td>
        </tr>
    }
}

#[component]
fn HistoryChart(series: Memo<Vec<Series>>) -> impl IntoView {
    let chosen = RwSignal::new(String::new());
    let choices =
        Signal::derive(move || series.read().iter().map(|series| Choice::plain(&series.name)).collect());
    let chart = move || {
        let all = series.read();
        let Series { name, points, .. } =
            all.iter().find(|series| series.name == *chosen.read()).or(all.first())?.clone();
        let points = points.into_iter().map(|point| Point {
            follows_gap: false,
            x: point.x,
            y: point.y,
            x_label: point.when,
            y_label: point.shown,
        });
        Some(view! { <Chart name points=points.collect() /> })
    };
    view! {
        <div class="heading">
            <h3>"History"</h3>
            <Show when=move || { series.read().len() > 1 }>
                <Select label="Chart" class="bare" choices value=chosen />
            </Show>
        </div>
        {chart}
    }
}
