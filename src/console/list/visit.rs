//! Which visit the list is of.

use crate::{
    browser::{clock, locale},
    console::stores::{Jobs, Meters},
    widgets::{Dialog, Message, Notice},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, Row};

/// Says when the visit began, and offers to begin another. It shows once a meter has been seen.
#[component]
pub fn VisitLine() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();

    let was_seen = |row: &Row| row.line.is_some() || row.reading.is_some();
    let was_visited = Memo::new(move |_| meters.list().rows().iter().any(was_seen));

    let began = Memo::new(move |_| match meters.list().visit_began() {
        Some(began) => format!("Visit of {}. ", locale::date(began)),
        None => "First visit. ".into(),
    });

    let days = Memo::new(move |_| meters.list().days_in_visit(clock::now()));
    let is_asking = RwSignal::new(false);

    let new_visit_button = move || {
        view! {
            <button class="link no-print" disabled=move || jobs.is_busy() on:click=move |_| is_asking.set(true)>
                "New visit…"
            </button>
        }
    };

    let visit_line = move || match days.get() {
        Some(days) => {
            let text = format!(
                "This visit has gone on for {days} days. If you have come back for a new visit, begin it now."
            );
            view! { <Notice message=Message::warning(text)>{new_visit_button}</Notice> }.into_any()
        }
        None => view! { <p class="hint">{began} {new_visit_button}</p> }.into_any(),
    };

    view! {
        <Show when=move || was_visited.get()>{visit_line}</Show>
        <NewVisitDialog is_open=is_asking />
    }
}

#[component]
fn NewVisitDialog(is_open: RwSignal<bool>) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let begin = move |_| {
        is_open.set(false);
        meters.edit(Edit::BeginVisit);
    };

    view! {
        <Dialog title="New visit" is_open>
            <p>
                "Begin a visit each time you come back to read this site. "
                "The readings in the list turn grey until you read each meter again, "
                "and the report can then give the consumption in between."
            </p>
            <p class="hint">
                "Each meter keeps one earlier reading. To keep older ones, save the report's xlsx first. "
                "Where a list of radio meters is imported, those that were only overheard are removed."
            </p>
            <div class="row end">
                <button class="primary" on:click=begin>
                    "Begin the visit"
                </button>
            </div>
        </Dialog>
    }
}
