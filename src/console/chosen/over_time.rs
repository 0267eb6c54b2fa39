//! The tab that polls, and charts what it gets.

use super::{polled_panel::PolledPanel, unit_polling::UnitPolling};
use crate::{
    browser::locale,
    console::{
        controls::{BusButton, OutcomeAt},
        failure_link::FailureLink,
        stores::{Jobs, OutcomeSlot, PolledValues, Preferences, SavedPreferencesStoreFields, Selection},
    },
    widgets::{Binding, Checkbox, Message, Notice, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Job, PollScope},
    watch::{BATTERY_WARNING, HEAD_BATTERY_WARNING, is_too_often_for_head, parse_interval},
};

/// The controls for polling, over the values that it has brought.
#[component]
pub fn OverTime() -> impl IntoView {
    let polled = expect_context::<PolledValues>();
    let preferences = expect_context::<Preferences>();

    view! {
        <Show when=move || preferences.is_mbus() fallback=UnitPolling>
            <MeterPolling />
        </Show>
        <Show when=move || polled.has_any()>
            <PollFailure />
            <PolledPanel />
        </Show>
    }
}

/// It stays when later rounds succeed, since a fault that comes and goes is the one that needs a link.
#[component]
fn PollFailure() -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let failed = Memo::new(move |_| jobs.poll_failure());
    let notice = move || {
        let failure = failed.get()?.failure.clone();
        let time = failure.time.parse().map_or(failure.time, locale::timestamp);
        let text = format!("The latest poll that failed was at {time}. {}", failure.diagnosis);
        Some(view! { <Notice message=Message::warning(text) /> })
    };

    view! {
        {notice}
        <FailureLink failed />
    }
}

/// What to poll on M-Bus.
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

    let drains_battery = move || {
        let interval = parse_interval(&preferences.saved.interval().get());
        preferences.has_head() && interval.ok().is_none_or(is_too_often_for_head)
    };

    let start = move || {
        let scope = if every_meter.get() {
            PollScope::EveryMeter
        } else if has_more_values.get() && all_values.get() {
            PollScope::AllOfChosen
        } else {
            PollScope::Chosen
        };
        let interval = parse_interval(&preferences.saved.interval().get());
        jobs.start(OutcomeSlot::Polling, interval.map(|interval| Job::Poll(scope, interval)));
    };

    view! {
        <div class="panel stack no-print">
            <div class="row fields">
                <TextField
                    label="Interval (s)"
                    class="narrow"
                    value=Binding::to(preferences.saved.interval())
                />
                <BusButton label="Start polling" class="primary" on_press=start />
                <Checkbox label="Poll every meter in the list" value=every_meter />
                <Show when=move || has_more_values.get()>
                    <Checkbox label="Also the values outside its standard frame" value=all_values />
                </Show>
            </div>
            <Show
                when=drains_battery
                fallback=|| view! { <p class="hint">{BATTERY_WARNING}</p> }
            >
                <Notice message=Message::warning(HEAD_BATTERY_WARNING) />
            </Show>
            <OutcomeAt at=OutcomeSlot::Polling />
        </div>
    }
}
