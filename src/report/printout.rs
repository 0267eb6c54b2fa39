//! The report as it is printed.

use leptos::{ev, html, mount::mount_to, prelude::*};
use leptos_use_event_listener::use_event_listener;
use meterscope_bus::{
    language::Language,
    site::{Cell, CellKind, Report, Section},
};

/// Only this many rows of a section are drawn on screen. The rest are added while the report is printed.
const ROWS_ON_SCREEN: usize = 150;

/// The cells that are printed one below the other, in one cell of the table.
type Stack = Vec<Cell>;

/// The report's title, facts and tables, with room for two signatures.
#[component]
pub fn Printout(report: Memo<Report>) -> impl IntoView {
    let sections = Memo::new(move |_| report.read().sections.clone());
    let language = Memo::new(move |_| report.read().language());

    let fact = |(name, value): &(&'static str, String)| {
        view! {
            <dt>{*name}</dt>
            <dd>{value.clone()}</dd>
        }
    };

    let section = move |section: Section| view! { <SectionTable section language=language.get() /> };

    let signature = move |signer: &'static str| {
        view! {
            <div>
                <span>{move || language.get().text("report-place-and-date")}</span>
                <span>{move || language.get().text(signer)}</span>
            </div>
        }
    };

    view! {
        <article class="paper panel" aria-label="Report" lang=move || language.get().tag()>
            <h2>{move || report.read().title.clone()}</h2>
            <dl>{move || report.read().facts.iter().map(fact).collect_view()}</dl>
            {move || sections.get().into_iter().map(section).collect_view()}
            <div class="signatures">{signature("report-technician-signs")} {signature("report-customer-signs")}</div>
        </article>
    }
}

#[component]
fn SectionTable(section: Section, language: Language) -> impl IntoView {
    let columns = section.printed_columns();
    let stacks = |cells: &Vec<Cell>| -> Vec<Stack> {
        let stack =
            |column: &Vec<usize>| column.iter().filter_map(|&index| cells.get(index)).cloned().collect();
        columns.iter().map(stack).collect()
    };
    let mut rows: Vec<Vec<Stack>> = section.rows.iter().map(stacks).collect();

    let row_count = rows.len();
    let print_only_rows = rows.split_off(row_count.min(ROWS_ON_SCREEN));
    let hidden = print_only_rows.len();
    let more = (hidden > 0).then(|| language.format("report-more-rows", &[("count", hidden.into())]));
    let body = NodeRef::new();
    draw_for_printing(body, print_only_rows);

    let heading = |column: &Vec<usize>| {
        let first_cell =
            section.rows.first().zip(column.first()).and_then(|(cells, &index)| cells.get(index));
        let is_number = first_cell.is_some_and(|cell| cell.kind == CellKind::Number);
        let lines = column.iter().filter_map(|&index| section.headings.get(index));
        view! { <th class:number=is_number>{lines.map(|&line| view! { <div>{line}</div> }).collect_view()}</th> }
    };
    let headings = columns.iter().map(heading).collect_view();

    let Section { title, notes, .. } = section;
    view! {
        <h3>{title} " " <span class="tally">{row_count}</span></h3>
        <div class="scroller" tabindex="0" role="group" aria-label=format!("{title} table")>
            <table aria-label=title>
                <thead>
                    <tr>{headings}</tr>
                </thead>
                <tbody node_ref=body>{rows.into_iter().map(table_row).collect_view()}</tbody>
            </table>
        </div>
        {more.map(|more| view! { <p class="hint no-print">{more}</p> })}
        {notes.into_iter().map(|note| view! { <p class="footnote">{note}</p> }).collect_view()}
    }
}

/// Adds `rows` to `body` while the page is printed. The browser takes its picture as soon as the event's handlers
/// have returned, which is before a change of a signal would be drawn.
fn draw_for_printing(body: NodeRef<html::Tbody>, rows: Vec<Vec<Stack>>) {
    let drawn = StoredValue::new_local(None);
    _ = use_event_listener(window(), ev::beforeprint, move |_| {
        let Some(body) = body.get_untracked() else { return };
        let rows = rows.clone();
        let mounted = mount_to(body.into(), move || rows.into_iter().map(table_row).collect_view());
        drawn.set_value(Some(mounted));
    });
    // Dropping the handle removes the rows.
    _ = use_event_listener(window(), ev::afterprint, move |_| drawn.set_value(None));
}

fn table_row(stacks: Vec<Stack>) -> impl IntoView {
    view! { <tr>{stacks.into_iter().map(table_cell).collect_view()}</tr> }
}

/// It is aligned as the first of the stack asks.
fn table_cell(stack: Stack) -> impl IntoView {
    let class = stack.first().map(|cell| class_of(cell.kind));
    let line =
        |cell: Cell| view! { <div translate=(cell.kind == CellKind::Code).then_some("no")>{cell.text}</div> };
    view! { <td class=class>{stack.into_iter().map(line).collect_view()}</td> }
}

fn class_of(kind: CellKind) -> &'static str {
    match kind {
        CellKind::Code => "fixed",
        CellKind::Number => "number",
        CellKind::Warning => "attention",
        CellKind::Sum => "sum",
        _ => "words",
    }
}
