//! The chosen Modbus meter while it is polled: its values by phase, and a chart for each figure of its card.

use crate::{
    browser::locale,
    console::{
        controls::BusButton,
        stores::{Jobs, Meters, OutcomeSlot, PolledValues, Selection},
    },
    meter::Phases,
    widgets::Chart,
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Job, PollScope},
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

/// A button that starts to poll the chosen unit. It calls `on_start` first.
#[component]
pub fn WatchLive(#[prop(into)] on_start: Callback<()>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let start = move || {
        on_start.run(());
        jobs.start(OutcomeSlot::Polling, Ok(Job::Poll(PollScope::Chosen, LIVE_INTERVAL)));
    };

    view! { <BusButton label="Watch live" on_press=start /> }
}

/// A figure of the meter's card, with the series of its polled values.
#[derive(Clone, PartialEq)]
struct PolledFigure {
    name: String,
    series: Series,
}

/// The live figures of the chosen meter that have been polled.
fn polled_figures(selection: Selection, meters: Meters, polled: PolledValues) -> Vec<PolledFigure> {
    let unit = selection.row.read().as_ref().and_then(|row| row.address).unwrap_or_default();
    let is_guess = selection.capture.profile_confidence.read().is_guess;
    let figures = Overview::of(&selection.capture.shown.read().readout).unwrap_or_default().live;
    let key = selection.key.get();

    let list = meters.list();
    let samples = polled.samples();
    let mut latest = samples.latest();
    latest.retain(|sample| sample.row_in(&list).map(|row| row.key) == key);

    let with_series = |figure: Figure| {
        let name = sample_name(unit, is_guess, &figure.name);
        let sample = latest.iter().find(|sample| sample.name == name)?;
        Some(PolledFigure { name: figure.name, series: sample.series() })
    };
    figures.into_iter().filter_map(with_series).collect()
}

/// The values by phase and the charts. It draws nothing while there are neither.
#[component]
pub fn LiveView() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let polled = expect_context::<PolledValues>();
    let selection = expect_context::<Selection>();

    let capture = selection.capture;
    let phases = Memo::new(move |_| {
        Listing::of_in(&capture.shown.read().readout, Naming::Profile, locale::notation()).phases
    });
    let charted = Memo::new(move |_| polled_figures(selection, meters, polled));

    let chart = move |PolledFigure { name, series }| {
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
