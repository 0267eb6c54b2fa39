//! The tab that polls, and charts what it gets.

use super::unit_polling::UnitPolling;
use crate::{
    browser::{clock, files},
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Meters, Polled, Preferences, SavedStoreFields, Selection},
    },
    sharing::CsvButton,
    widgets::{Bound, Chart, Checkbox, Choice, Select, Table, TextField},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{
    jobs::{Job, Scope},
    site::MeterList,
    watch::{BATTERY_WARNING, Sample, parse_interval},
};

#[component]
pub fn OverTime() -> impl IntoView {
    let polled = expect_context::<Polled>();
    let preferences = expect_context::<Preferences>();
    view! {
        <Show when=move || preferences.is_mbus() fallback=UnitPolling>
            <MeterPolling />
        </Show>
        <Show when=move || polled.has_any()>
            <PolledValues />
        </Show>
    }
}

#[component]
fn MeterPolling() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let every_meter = RwSignal::new(false);
    let all_values = RwSignal::new(false);
    let has_more_values = Memo::new(move |_| {
        let device = selection.profile.get().zip(selection.route.get());
        let has_more =
            device.is_some_and(|(profile, route)| profile.commands_on(route).any(|read| read.everything));
        has_more && !every_meter.get()
    });
    let start = move || {
        let scope = match (every_meter.get(), has_more_values.get() && all_values.get()) {
            (true, _) => Scope::EveryMeter,
            (false, true) => Scope::AllOfChosen,
            (false, false) => Scope::Chosen,
        };
        let interval = parse_interval(&preferences.saved.interval().get());
        jobs.start("poll", interval.map(|interval| Job::Poll(scope, interval)));
    };
    view! {
        <div class="panel stack no-print">
            <div class="row fields">
                <TextField
                    label="Interval (s)"
                    class="narrow"
                    value=Bound::to(preferences.saved.interval())
                />
                <BusButton label="Start polling" class="primary" on_press=start />
                <Checkbox label="Poll every meter in the list" value=every_meter />
                <Show when=move || has_more_values.get()>
                    <Checkbox label="Also the values outside its standard frame" value=all_values />
                </Show>
            </div>
            <p class="hint">{BATTERY_WARNING}</p>
            <OutcomeAt spot="poll" />
        </div>
    }
}

fn time_of(sample: &Sample) -> String {
    clock::written(clock::local(sample.time))
}

/// Two meters that had one unit in turn have values of one name, so those of the earlier say so.
fn name_of(sample: &Sample, list: &MeterList) -> String {
    match sample.row_in(list) {
        Some(row) if row.is_missing() => format!("{} ({}, not found any more)", sample.name, row.kind()),
        None if sample.has_meter() => format!("{} (removed)", sample.name),
        _ => sample.name.clone(),
    }
}

#[component]
fn PolledValues() -> impl IntoView {
    let polled = expect_context::<Polled>();
    let meters = expect_context::<Meters>();
    let wanted = RwSignal::new(String::new());
    let latest = Memo::new(move |_| {
        let list = meters.list();
        polled
            .samples()
            .latest()
            .into_iter()
            .map(|sample| (name_of(sample, &list), sample.clone()))
            .collect::<Vec<_>>()
    });
    let charted = Memo::new(move |_| {
        let latest = latest.read();
        let first_value = || latest.iter().find(|(_, sample)| sample.value.is_some());
        let chosen =
            latest.iter().find(|(name, _)| *name == *wanted.read()).or_else(first_value).or(latest.first());
        chosen.map(|(name, sample)| (name.clone(), sample.series()))
    });
    let save = move |locale| {
        let name = meters.file_name("values.csv");
        spawn_local(async move { files::save(&name, polled.to_csv(locale).await) });
    };
    let row = |(name, sample): &(String, Sample)| {
        view! {
            <tr>
                <td>{name.clone()}</td>
                <td class=if sample.value.is_some() {
                    "number strong"
                } else {
                    "absent"
                }>{sample.shown()}</td>
                <td class="number faint">{time_of(sample)}</td>
            </tr>
        }
    };
    let chart =
        move || charted.get().map(|(name, series)| view! { <Chart name points=polled.points(&series) /> });
    view! {
        <div class="panel stack">
            <div class="heading">
                <Select
                    label="Chart"
                    class="inline"
                    choices=Signal::derive(move || {
                        latest.read().iter().map(|(name, _)| Choice::plain(name)).collect()
                    })
                    value=Bound::new(move || charted.get().map(|(name, _)| name).unwrap_or_default(), move |name| wanted.set(name))
                />
                <div class="row small no-print">
                    <CsvButton
                        label="Values as CSV"
                        on_save=save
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
