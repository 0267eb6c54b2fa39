//! A readout's values, each once: present ones, then stored ones with their dates and a chart.

use crate::{
    browser::page,
    frames::Capture,
    widgets::{Chart, Choice, Pick, Point, Select, Table},
};
use leptos::prelude::*;
use meterscope_codec::{
    Span,
    listing::{Kind, Line, Listing, Naming, PhaseLine, Series},
};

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

#[component]
fn Records(capture: Capture, listing: Memo<Listing>, phases: Memo<Vec<PhaseLine>>) -> impl IntoView {
    let line_at =
        move |at| listing.with(|listing| listing.present.iter().chain(&listing.stored).nth(at).cloned());
    let place_at = move |at: Option<usize>| line_at(at?)?.place;
    let plain_source = move || capture.shown.read().sources.len().saturating_sub(1);
    let hover = move |place: Option<(usize, Span)>| {
        capture.hover(
            place
                .filter(|(part, _)| *part == capture.shown.read().part)
                .map(|(_, span)| (plain_source(), span)),
        );
    };
    let choose = move |(part, span): (usize, Span)| {
        let index = capture.shown.read().indices.get(part).copied();
        index.into_iter().for_each(|index| capture.select(index));
        capture.point_at(plain_source(), span);
    };
    // The first byte of the chosen field, and of the one under the pointer.
    let lit = Memo::new(move |_| {
        let (shown, path) = (capture.shown.read(), capture.field.read());
        let chosen = || shown.sources.last()?.fields.get(*path.strip_prefix(&[plain_source()])?.first()?);
        let hovered = capture.hovered.get().filter(|(source, _)| *source == plain_source());
        (shown.part, chosen().map(|field| field.span), hovered.map(|(_, span)| span.start))
    });
    // Each row holds its own memo, so that a keystroke redraws only those that differ.
    let row = move |at: usize| {
        let look = Memo::new(move |_| {
            let (line, (part, chosen, hovered)) = (line_at(at)?, lit.get());
            let span = line.place.filter(|place| place.0 == part).map(|(_, span)| span);
            let is_hovered = span.zip(hovered).is_some_and(|(span, at)| span.contains(at));
            Some((line, span.is_some() && span == chosen, is_hovered))
        });
        move || {
            let (line, is_chosen, is_hovered) = look.get()?;
            Some(view! { <RecordRow at line is_chosen is_hovered /> })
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
                on:mouseover=move |event| hover(place_at(page::place_of(&event)))
                on:mouseleave=move |_| hover(None)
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
                                <Phases phases />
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
fn RecordRow(at: usize, line: Line, is_chosen: bool, is_hovered: bool) -> impl IntoView {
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
pub fn Phases(phases: Memo<Vec<PhaseLine>>) -> impl IntoView {
    let row = |line: PhaseLine| {
        let remark = (!line.remark.is_empty()).then(|| {
            view! {
                " "
                <span class="remark">{line.remark}</span>
            }
        });
        view! {
            <tr>
                <td>{line.name} {remark}</td>
                {line
                    .values
                    .map(|value| {
                        view! {
                            <td class="number strong" translate="no">
                                {value}
                            </td>
                        }
                    })}
            </tr>
        }
    };
    view! {
        <Show when=move || !phases.read().is_empty()>
            <Table name="Phases" class="phases" headings=["Reading", ">L1", ">L2", ">L3", ">Total"]>
                {move || phases.get().into_iter().map(row).collect_view()}
            </Table>
        </Show>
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
