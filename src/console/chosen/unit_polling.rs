//! What to poll on Modbus.

use super::{live::LiveView, watch_list::WatchList};
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Preferences, SavedStoreFields, Selection},
    },
    widgets::{Bound, Pick, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{self, Job},
    watch::parse_interval,
};

#[derive(Clone, Copy, PartialEq)]
enum Scope {
    ThisUnit,
    EveryUnit,
    WatchList,
}

const SCOPES: [(Scope, &str); 3] = [
    (Scope::ThisUnit, "All values of this unit"),
    (Scope::EveryUnit, "Every unit in the list, in turn"),
    (Scope::WatchList, "The watch list"),
];

#[component]
pub fn UnitPolling() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();
    let saved = expect_context::<Preferences>().saved;
    let wanted = RwSignal::new(None);
    let usual = move || if saved.watch_list().read().is_empty() { Scope::ThisUnit } else { Scope::WatchList };
    let scope = Bound::new(move || wanted.get().unwrap_or_else(usual), move |scope| wanted.set(Some(scope)));
    let needs_watch_list = move || match scope.get() {
        Scope::ThisUnit => selection.profile.read().is_none(),
        Scope::EveryUnit => false,
        Scope::WatchList => true,
    };
    let start = move || {
        let scope = match scope.get() {
            Scope::ThisUnit => jobs::Scope::Chosen,
            Scope::EveryUnit => jobs::Scope::EveryMeter,
            Scope::WatchList => jobs::Scope::WatchList(saved.watch_list().get()),
        };
        jobs.start(
            "poll",
            parse_interval(&saved.interval().get()).map(|interval| Job::Poll(scope, interval)),
        );
    };
    view! {
        <div class="panel stack no-print">
            <div class="row fields">
                <Pick label="Poll" options=SCOPES value=scope />
                <TextField label="Interval (s)" class="narrow" value=Bound::to(saved.interval()) />
                <BusButton label="Start polling" class="primary" on_press=start />
            </div>
            <OutcomeAt spot="poll" />
            <Show when=needs_watch_list>
                <WatchList />
            </Show>
        </div>
        <LiveView />
    }
}
