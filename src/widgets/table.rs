//! Data tables, which scroll sideways inside their own box on a narrow screen.

use super::{nothing, span};
use leptos::prelude::*;

pub struct Row {
    pub class: &'static str,
    pub cells: Vec<AnyView>,
}

impl Row {
    pub fn new(cells: Vec<AnyView>) -> Self {
        Self { class: "", cells }
    }
}

pub fn view_cell(class: &'static str, content: Vec<AnyView>) -> AnyView {
    view! { <td class=class>{content}</td> }.into_any()
}

pub fn cell(class: &'static str, text: impl Into<String>) -> AnyView {
    view_cell(class, vec![text.into().into_any()])
}

/// Numbers line up at their last digit, with the units in a column behind them.
pub fn value_cell(class: &'static str, (value, unit): (String, String)) -> AnyView {
    view_cell(
        class,
        vec![
            span("amount", value),
            if unit.is_empty() { span("unit", "") } else { span("unit", format!(" {unit}")) },
        ],
    )
}

/// A heading that starts with `>` stands over numbers, and one that starts with `=` over value cells.
pub fn table(name: &str, headings: &[&str], rows: Vec<Row>) -> AnyView {
    let heading = |text: &&str| {
        let class = if text.starts_with('=') {
            "value"
        } else if text.starts_with('>') {
            "number"
        } else {
            ""
        };
        view! { <th scope="col" class=class>{text.trim_start_matches(['>', '=']).to_owned()}</th> }.into_any()
    };
    let headings: Vec<AnyView> = headings.iter().map(heading).collect();
    let line = |Row { class, cells }| view! { <tr class=class>{cells}</tr> }.into_any();
    let body = if rows.is_empty() {
        nothing()
    } else {
        view! { <tbody>{rows.into_iter().map(line).collect::<Vec<_>>()}</tbody> }.into_any()
    };
    view! {
        <div class="scroller" tabindex="0">
            <table aria-label=name.to_owned()>
                <thead>{line(Row::new(headings))}</thead>
                {body}
            </table>
        </div>
    }
    .into_any()
}
