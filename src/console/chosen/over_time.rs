//! The tab that polls, and charts what it gets.

use super::unit_polling::UnitPolling;
use crate::{
    browser::{clock, files},
    console::{
        actions::Desk,
        controls::{BusButton, OutcomeAt},
        stores::{Polled, SavedStoreFields},
    },
    sharing::CsvButton,
    widgets::{Bound, Chart, Checkbox, Choice, Select, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::watch::{BATTERY_WARNING, Sample};

#[component]
pub fn OverTime() -> impl IntoView {
    let desk = Desk::from_context();
    view! {
        <Show when=move || desk.preferences.is_mbus() fallback=UnitPolling>
            <MeterPolling />
        </Show>
        <Show when=move || { desk.polled.samples.read().iter().len() > 0 }>
            <PolledValues />
        </Show>
    }
}

#[component]
fn MeterPolling() -> impl IntoView {
    let (desk, every_meter) = (Desk::from_context(), RwSignal::new(false));
    let start = move || desk.jobs.run("poll", desk.poll(every_meter.get()));
    view! {
        <div class="panel stack no-print">
            <div class="row fields">
                <TextField
                    label="Interval (s)"
                    class="narrow"
                    value=Bound::to(desk.preferences.saved.interval())
                />
                <BusButton label="Start polling" class="primary" on_press=start />
                <Checkbox label="Poll every meter in the list" value=every_meter />
            </div>
            <p class="hint">{BATTERY_WARNING}</p>
            <OutcomeAt spot="poll" />
        </div>
    }
}

fn time_of(sample: &Sample) -> String {
    clock::written(clock::local(sample.time))
}

#[component]
fn PolledValues() -> impl IntoView {
    let polled = expect_context::<Polled>();
    let (samples, wanted) = (polled.samples, RwSignal::new(String::new()));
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
                <td class=if sample.value.is_some() {
                    "number strong"
                } else {
                    "absent"
                }>{sample.shown()}</td>
                <td class="number faint">{time_of(sample)}</td>
            </tr>
        }
    };
    let chart = move || view! { <Chart name=charted.get() points=polled.points(&charted.read()) /> };
    view! {
        <div class="panel stack">
            <div class="heading">
                <Select
                    label="Chart"
                    class="inline"
                    choices=Signal::derive(move || {
                        latest.read().iter().map(|sample| Choice::plain(&sample.name)).collect()
                    })
                    value=Bound::new(move || charted.get(), move |name| wanted.set(name))
                />
                <div class="row small no-print">
                    <CsvButton
                        label="Values as CSV"
                        on_save=move |locale| files::save("values.csv", samples.read().to_csv(locale))
                    />
                </div>
            </div>
            {chart}
            <Table name="Polled values" class="limited" headings=["Name", ">Latest", ">At"]>
                {move || latest.read().iter().map(row).collect_view()}
            </Table>
        </div>
    }
}
