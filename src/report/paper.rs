//! The report as it is printed.

use leptos::{ev, prelude::*};
use leptos_use_event_listener::use_event_listener;
use meterscope_bus::site::{Cell, CellKind, Report, Section};

/// So many rows of a section are drawn until the report is printed.
const FIRST_ROWS: usize = 150;

#[component]
pub fn Paper(report: Memo<Report>) -> impl IntoView {
    let limit = RwSignal::new(FIRST_ROWS);
    _ = use_event_listener(window(), ev::beforeprint, move |_| limit.set(usize::MAX));
    _ = use_event_listener(window(), ev::afterprint, move |_| limit.set(FIRST_ROWS));
    let sections = Memo::new(move |_| report.read().sections.clone());
    let fact = |(name, value): &(&'static str, String)| {
        view! {
            <dt>{*name}</dt>
            <dd>{value.clone()}</dd>
        }
    };
    let section = move |section: Section| view! { <SectionTable section limit=limit.get() /> };
    view! {
        <article class="paper panel" aria-label="Report">
            <h2>{move || report.read().title.clone()}</h2>
            <dl>{move || report.read().facts.iter().map(fact).collect_view()}</dl>
            {move || sections.get().into_iter().map(section).collect_view()}
            <div class="signatures">
                <span>"Technician"</span>
                <span>"Customer"</span>
            </div>
        </article>
    }
}

#[component]
fn SectionTable(section: Section, limit: usize) -> impl IntoView {
    let Section { title, headings, rows, .. } = section;
    let (all, hidden) = (rows.len(), rows.len().saturating_sub(limit));
    let is_number = |column: usize| {
        rows.first().and_then(|row| row.get(column)).is_some_and(|cell| cell.kind == CellKind::Number)
    };
    let heading = |(column, text)| view! { <th class:number=is_number(column)>{text}</th> };
    let headings = headings.into_iter().enumerate().map(heading).collect_view();
    let row = |cells: Vec<Cell>| view! { <tr>{cells.into_iter().map(cell).collect_view()}</tr> };
    view! {
        <h3>{title} " " <span class="tally">{all}</span></h3>
        <div class="scroller" tabindex="0" role="group" aria-label=format!("{title} table")>
            <table aria-label=title>
                <thead>
                    <tr>{headings}</tr>
                </thead>
                <tbody>{rows.into_iter().take(limit).map(row).collect_view()}</tbody>
            </table>
        </div>
        {(hidden > 0)
            .then(|| view! { <p class="hint">"And " {hidden} " more, which are printed and saved too."</p> })}
    }
}

fn cell(cell: Cell) -> impl IntoView {
    let class = match cell.kind {
        CellKind::Code => "fixed",
        CellKind::Number => "number",
        CellKind::Warning => "attention",
        _ => "words",
    };
    view! {
        <td class=class translate=(cell.kind == CellKind::Code).then_some("no")>
            {cell.text}
        </td>
    }
}
