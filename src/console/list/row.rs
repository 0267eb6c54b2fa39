//! One line of the site table.

use super::cells::{Cells, Mark, TableContext};
use crate::console::{
    open_meter::OpenMeter,
    stores::{Meters, Preferences, Selection},
};
use leptos::prelude::*;
use meterscope_bus::site::{Concern, RowKey, Severity, SiteColumn, SiteUnits};

/// By this class, style/site.css sizes a column, and leaves it out where there is no room.
pub fn column_class(column: SiteColumn) -> &'static str {
    match column {
        SiteColumn::Place => "place",
        SiteColumn::Id => "id",
        SiteColumn::Model => "model",
        SiteColumn::Address => "address",
        SiteColumn::Reading => "reading number",
        SiteColumn::DueReading => "due number",
        SiteColumn::Temperatures => "temperatures number",
        SiteColumn::State => "state",
    }
}

/// The meter with `key`. The button with its ID lets the keyboard open it.
#[component]
pub fn MeterRow(
    key: RowKey,
    /// Its number among all rows, drawn or not, for screen readers.
    number: Signal<usize>,
    columns: Memo<Vec<SiteColumn>>,
    units: Memo<SiteUnits>,
) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let open_meter = expect_context::<OpenMeter>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();

    let cells = Memo::new(move |_| {
        let list = meters.list();
        let context = TableContext {
            list: &list,
            units: &units.read(),
            tally: meters.tally.get(),
            protocol: preferences.protocol_choice().protocol(),
            baud: preferences.settings().line.baud,
        };
        list.row(key).map(|row| context.cells(row)).unwrap_or_default()
    });
    let is_open = Memo::new(move |_| open_meter.is_shown.get() && selection.key.get() == Some(key));

    let cell = move |column| {
        // The button is not drawn anew with the other cells, or it would lose the focus.
        let content = if column == SiteColumn::Id {
            view! {
                <button class="plain" translate="no" aria-current=move || is_open.get().then_some("true")>
                    {move || cells.read().id.clone()}
                </button>
            }
            .into_any()
        } else {
            (move || content(column, &cells.read())).into_any()
        };
        view! { <td class=column_class(column)>{content}</td> }
    };

    view! {
        <tr
            aria-rowindex=number
            data-selected=is_open
            class:stale=move || !cells.read().is_read
            on:click=move |_| open_meter.open(key)
        >
            <For each=move || columns.get() key=|column| *column children=cell />
        </tr>
    }
}

fn content(column: SiteColumn, cells: &Cells) -> AnyView {
    match column {
        SiteColumn::Place => cut_to_fit(&cells.place),
        SiteColumn::Id => cells.id.clone().into_any(),
        SiteColumn::Model => cut_to_fit(&cells.model),
        SiteColumn::Address => address(cells),
        SiteColumn::Reading => (note(cells.tariff.clone()), " ", value(&cells.reading)).into_any(),
        SiteColumn::DueReading => (value(&cells.due_reading), " ", note(cells.due_date.clone())).into_any(),
        SiteColumn::Temperatures => value(&cells.temperatures),
        SiteColumn::State => state(cells),
    }
}

/// The column may cut it short, so its tooltip has it whole.
fn cut_to_fit(text: &str) -> AnyView {
    view! { <span title=text.to_owned()>{text.to_owned()}</span> }.into_any()
}

fn value(text: &str) -> AnyView {
    view! { <span class="value" translate="no">{text.to_owned()}</span> }.into_any()
}

fn note(text: Option<String>) -> AnyView {
    text.map(|text| view! { <span class="hint">{text}</span> }).into_any()
}

fn address(cells: &Cells) -> AnyView {
    let address = match (cells.address, cells.planned) {
        (Some(seen), Some(planned)) => {
            let meaning = format!("It answers at address {seen}. The plan gives it {planned}.");
            view! { <span class="mark warning" title=meaning>{format!("{seen} → {planned}")}</span> }
                .into_any()
        }
        (address, _) => address.into_any(),
    };
    let baud = cells.other_baud.map(|baud| format!("at {baud} baud"));
    (address, " ", note(baud)).into_any()
}

fn state(cells: &Cells) -> AnyView {
    let progress = cells.progress.clone().map(|text| view! { <span class="faint">{text}</span> });
    // The column may cut the marks short, so one tooltip has them all.
    let tooltip = cells.marks.iter().map(in_full).collect::<Vec<_>>().join("\n");
    let marks = cells.marks.iter().map(mark).collect_view();
    view! { <span title=tooltip>{marks} {progress}</span> }.into_any()
}

fn in_full(mark: &Mark) -> String {
    if mark.details.is_empty() { mark.text.clone() } else { format!("{}: {}", mark.text, mark.details) }
}

fn mark(mark: &Mark) -> impl IntoView + use<> {
    let class = match (mark.concern, mark.severity) {
        (Concern::Alarms, _) => "mark alarm",
        (Concern::Check(_), _) => "mark doubt",
        (Concern::OffPlan, _) => "mark warning off-plan",
        (Concern::State(_), Severity::Fault) => "mark fault",
        (Concern::State(_), Severity::Warning) => "mark warning",
        (Concern::State(_), Severity::Note) => "faint",
    };
    let alarms = (mark.concern == Concern::Alarms)
        .then(|| view! { <span class="unseen">{format!(": {}", mark.details)}</span> });
    view! {
        <span class=class>{mark.text.clone()} {alarms}</span>
        " "
    }
}
