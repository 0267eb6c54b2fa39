//! The tab that polls, and charts what it gets.

use super::watch_list::WatchList;
use crate::{
    browser::{clock, files},
    console::{
        actions::Desk,
        controls::{BusButton, OutcomeAt},
        stores::{Polled, SavedStoreFields},
    },
    sharing::CsvButton,
    widgets::{Bound, Chart, Checkbox, Choice, Point, Select, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::watch::{BATTERY_WARNING, Sample};

const CHARTED: usize = 500;

#[component]
pub fn OverTime() -> impl IntoView {
    let (desk, every_meter) = (Desk::from_context(), RwSignal::new(false));
    let is_mbus = move || desk.preferences.is_mbus();
    view! {
        <div class="panel stack no-print">
            <Show when=move || !is_mbus()><WatchList /></Show>
            <div class="row fields">
                <TextField label="Interval (s)" class="narrow" value=Bound::to(desk.preferences.saved.interval()) />
                <BusButton label="Start polling" class="primary" on_press=move || desk.jobs.run("poll", desk.poll(every_meter.get())) />
                <Show when=is_mbus><Checkbox label="Poll every meter in the list" value=every_meter /></Show>
            </div>
            <Show when=is_mbus><p class="hint">{BATTERY_WARNING}</p></Show>
            <OutcomeAt spot="poll" />
        </div>
        <Show when=move || { desk.polled.samples.read().iter().len() > 0 }><PolledValues /></Show>
    }
}

fn time_of(sample: &Sample) -> String {
    clock::written(clock::local(sample.time))
}

#[component]
fn PolledValues() -> impl IntoView {
    let (samples, wanted) = (expect_context::<Polled>().samples, RwSignal::new(String::new()));
    let latest = Memo::new(move |_| samples.read().latest().into_iter().cloned().collect::<Vec<_>>());
    let charted = Memo::new(move |_| {
        let latest = latest.read();
        latest
            .iter()
            .find(|sample| sample.name == *wanted.read())
            .or(latest.first())
            .map(|sample| sample.name.clone())
            .unwrap_or_default()
    });
    let row = |sample: &Sample| {
        view! {
            <tr>
                <td>{sample.name.clone()}</td>
                <td class=if sample.value.is_some() { "number strong" } else { "absent" }>{sample.shown()}</td>
                <td class="number faint">{time_of(sample)}</td>
            </tr>
        }
    };
    let chart = move || {
        let point = |sample: &Sample| {
            Some(Point {
                x: sample.time.into(),
                y: sample.number()?.approximate(),
                x_label: time_of(sample),
                y_label: sample.shown(),
            })
        };
        let points = samples.read().series(&charted.read(), CHARTED).into_iter().filter_map(point).collect();
        view! { <Chart name=charted.get() points /> }
    };
    view! {
        <div class="panel stack">
            <div class="heading">
                <Select
                    label="Chart"
                    class="inline"
                    choices=Signal::derive(move || latest.read().iter().map(|sample| Choice::plain(&sample.name)).collect())
                    value=Bound::new(move || charted.get(), move |name| wanted.set(name))
                />
                <div class="row small no-print">
                    <CsvButton label="Values as CSV" on_save=move |locale| files::save("values.csv", samples.read().to_csv(locale)) />
                </div>
            </div>
            {chart}
            <Table name="Polled values" class="limited" headings=["Name", ">Latest", ">At"]>
                {move || latest.read().iter().map(row).collect_view()}
            </Table>
        </div>
    }
}
