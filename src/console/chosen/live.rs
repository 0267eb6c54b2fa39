//! The chosen Modbus meter while it is polled: its values by phase, and a chart for each figure of its card.

use crate::{
    console::{actions::Desk, controls::BusButton},
    meter::Phases,
    widgets::Chart,
};
use leptos::prelude::*;
use meterscope_bus::unit::sample_name;
use meterscope_codec::{
    Overview,
    listing::{Listing, Naming},
};
use std::time::Duration;

/// About as often as a meter's display changes.
const LIVE_INTERVAL: Duration = Duration::from_secs(2);

#[component]
pub fn WatchLive(#[prop(into)] on_start: Callback<()>) -> impl IntoView {
    let desk = Desk::from_context();
    let start = move || {
        on_start.run(());
        desk.jobs.run("poll", desk.poll_units(false, LIVE_INTERVAL));
    };
    view! { <BusButton label="Watch live" on_press=start /> }
}

#[component]
pub fn LiveView() -> impl IntoView {
    let desk = Desk::from_context();
    let (capture, polled) = (desk.selection.capture, desk.polled);
    let phases = Memo::new(move |_| Listing::of(&capture.shown.read().readout, Naming::Profile).phases);
    // Each live figure that has been polled, with the name of its samples.
    let charted = Memo::new(move |_| {
        let unit = desk.selection.row.read().as_ref().and_then(|row| row.address).unwrap_or_default();
        let is_guess = capture.standing.read().is_guess;
        let figures = Overview::of(&capture.shown.read().readout).unwrap_or_default().live;
        let named =
            figures.into_iter().map(|figure| (sample_name(unit, is_guess, &figure.name), figure.name));
        named.filter(|(series, _)| !polled.samples.read().series(series, 1).is_empty()).collect::<Vec<_>>()
    });
    let chart = move |(series, name): (String, String)| {
        view! {
            <figure>
                <figcaption class="strong">{name.clone()}</figcaption>
                {move || view! { <Chart name=name.clone() points=polled.points(&series) /> }}
            </figure>
        }
    };
    view! {
        <Show when=move || !phases.read().is_empty() || !charted.read().is_empty()>
            <section class="panel stack roomy" aria-label="Live view">
                <Phases phases />
                <div class="live-charts">
                    <For each=move || charted.get() key=|(series, _)| series.clone() children=chart />
                </div>
            </section>
        </Show>
    }
}
