//! The chosen Modbus meter while it is polled: its values by phase, and a chart for each figure of its card.

use crate::{
    console::{
        controls::BusButton,
        stores::{Jobs, Meters, Polled, Selection},
    },
    meter::Phases,
    widgets::Chart,
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Job, Scope},
    unit::sample_name,
    watch::Series,
};
use meterscope_codec::{
    Figure, Overview,
    listing::{Listing, Naming},
};
use std::time::Duration;

/// About as often as a meter's display changes.
const LIVE_INTERVAL: Duration = Duration::from_secs(2);

#[component]
pub fn WatchLive(#[prop(into)] on_start: Callback<()>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let start = move || {
        on_start.run(());
        jobs.start("poll", Ok(Job::Poll(Scope::Chosen, LIVE_INTERVAL)));
    };
    view! { <BusButton label="Watch live" on_press=start /> }
}

#[component]
pub fn LiveView() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let polled = expect_context::<Polled>();
    let selection = expect_context::<Selection>();
    let capture = selection.capture;
    let phases = Memo::new(move |_| Listing::of(&capture.shown.read().readout, Naming::Profile).phases);
    // Each live figure that has been polled, with its series.
    let charted = Memo::new(move |_| {
        let unit = selection.row.read().as_ref().and_then(|row| row.address).unwrap_or_default();
        let is_guess = capture.standing.read().is_guess;
        let figures = Overview::of(&capture.shown.read().readout).unwrap_or_default().live;
        let key = selection.key.get();
        let list = meters.list();
        let samples = polled.samples();
        let mut latest = samples.latest();
        latest.retain(|sample| sample.row_in(&list).map(|row| row.key) == key);
        let polled_figure = |figure: Figure| {
            let name = sample_name(unit, is_guess, &figure.name);
            Some((latest.iter().find(|sample| sample.name == name)?.series(), figure.name))
        };
        figures.into_iter().filter_map(polled_figure).collect::<Vec<_>>()
    });
    let chart = move |(series, name): (Series, String)| {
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
                    {move || charted.get().into_iter().map(chart).collect_view()}
                </div>
            </section>
        </Show>
    }
}
