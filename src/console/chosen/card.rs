//! The chosen meter's card: from its latest replies, or else from what the list remembers.

use crate::{
    browser::clock,
    console::actions::Desk,
    meter::FrameCard,
    widgets::{Bound, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::Row;
use meterscope_codec::Overview;

#[component]
pub fn ChosenCard() -> impl IntoView {
    let desk = Desk::from_context();
    let (row, capture) = (desk.selection.row, desk.selection.capture);
    let read_at = move || {
        desk.selection.read_at.get().map(|time| format!("Read {}", clock::written(time))).unwrap_or_default()
    };
    let is_named =
        move || desk.preferences.is_mbus() || Overview::of(&capture.shown.read().readout).is_some();
    let remembered = move || row.get().map(|row| view! { <Remembered row /> });
    view! {
        <Show when=move || capture.shown.read().frame().is_some() fallback=move || remembered>
            <Show when=is_named fallback=UnknownUnit>
                <FrameCard capture remark=Signal::derive(read_at) />
            </Show>
        </Show>
    }
}

#[component]
fn UnknownUnit() -> impl IntoView {
    let selection = Desk::from_context().selection;
    let advice = move || match selection.capture.standing.read().guesses.is_empty() {
        true => {
            "Choose its model under Device. If it is not listed, scan its registers or import its maker's list."
        }
        false => "No value is shown until you pick its profile below.",
    };
    view! {
        <section class="meter-card panel" aria-label="Meter">
            <div class="card-title">
                <h2>{move || selection.row.read().as_ref().map(Row::title)}</h2>
                <span class="chip">"Model not known"</span>
            </div>
            <p>{advice}</p>
        </section>
    }
}

/// An earlier reading is never shown as if it were the present one.
#[component]
pub fn Remembered(
    row: Row,
    /// How to get its present values.
    #[prop(default = "Press Read for its present values.")]
    next: &'static str,
) -> impl IntoView {
    let earlier = row.reading.as_ref().map(|reading| {
        let time = reading.time.map(|time| format!(", on {}", clock::written(time))).unwrap_or_default();
        view! {
            "Last read as "
            <strong translate="no">{reading.shown.clone()}</strong>
            {time}
            ". "
        }
    });
    let state = match (&row.fault, row.is_missing()) {
        (Some(_), _) => "The last read failed",
        (None, true) => "Not found yet",
        (None, false) => "From the list",
    };
    let kind = Some(row.kind()).filter(|kind| !kind.is_empty()).map(|kind| kind + " · ");
    view! {
        <section class="meter-card panel" aria-label="Meter">
            <div class="card-title">
                <h2>{kind} <span translate="no">{row.title()}</span></h2>
                <span class="chip" class:bad=row.fault.is_some()>
                    {state}
                </span>
            </div>
            <p>{earlier} {next}</p>
        </section>
    }
}

/// Where the chosen meter is, for the list and the report.
#[component]
pub fn PlaceField(row: Memo<Option<Row>>) -> impl IntoView {
    let desk = Desk::from_context();
    let place = Bound::new(
        move || row.read().as_ref().map(|row| row.label.clone()).unwrap_or_default(),
        move |label: String| {
            row.get().into_iter().for_each(|row| desk.meters.list.write().set_label(row.key, &label))
        },
    );
    view! {
        <Show when=move || row.read().is_some()>
            <TextField label="Place" class="inline" placeholder="Flat, floor or room" value=place />
        </Show>
    }
}
