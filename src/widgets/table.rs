//! Data tables, which scroll sideways inside their own box on a narrow screen.

use super::{Html, block, element, nothing, span};

pub fn table_row(cells: Vec<Html>) -> Html {
    element("tr", "").children(cells)
}

pub fn view_cell(class: &'static str, content: Vec<Html>) -> Html {
    element("td", class).children(content)
}

pub fn cell(class: &'static str, text: impl Into<String>) -> Html {
    element("td", class).text(text)
}

/// Numbers line up at their last digit, with the units in a column behind them.
pub fn value_cell(class: &'static str, (value, unit): (String, String)) -> Html {
    view_cell(
        class,
        vec![
            span("amount", value),
            if unit.is_empty() { span("unit", "") } else { span("unit", format!(" {unit}")) },
        ],
    )
}

/// A heading that starts with `>` stands over numbers, and one that starts with `=` over value cells.
pub fn table(name: &str, headings: &[&str], rows: Vec<Html>) -> Html {
    let heading = |text: &&str| {
        let (class, text) = match text.split_at_checked(1) {
            Some(("=", text)) => ("value", text),
            Some((">", text)) => ("number", text),
            _ => ("", *text),
        };
        element("th", class).attribute("scope", "col").text(text)
    };
    let head = element("thead", "").children(vec![table_row(headings.iter().map(heading).collect())]);
    let body = if rows.is_empty() { nothing() } else { element("tbody", "").children(rows) };
    let table = element("table", "").attribute("aria-label", name).children(vec![head, body]);
    block("scroller", vec![table]).attribute("tabindex", "0")
}
