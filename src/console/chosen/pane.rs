use super::{
    card::ChosenCard,
    live::WatchLive,
    over_time::OverTime,
    profile_picker::ProfilePicker,
    readings::Readings,
    registers::RegisterTools,
    set_up::SetUp,
    upkeep::{PlaceField, Upkeep},
    welcome::Welcome,
};
use crate::{
    console::stores::{Connection, Jobs, Polled, Preferences, Selection},
    meter::Guesses,
    widgets::{Bound, Tabs},
};
use leptos::prelude::*;
use meterscope_bus::jobs::Job;

const READINGS: &str = "Readings";
const REGISTERS: &str = "Registers";
const SET_UP: &str = "Set up";
const OVER_TIME: &str = "Over time";

#[component]
pub fn ChosenMeter() -> impl IntoView {
    let connection = expect_context::<Connection>();
    let jobs = expect_context::<Jobs>();
    let polled = expect_context::<Polled>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let names = Memo::new(move |_| match (preferences.is_mbus(), selection.profile.read().is_some()) {
        (true, _) => vec![READINGS, SET_UP, OVER_TIME],
        (false, true) => vec![READINGS, REGISTERS, SET_UP, OVER_TIME],
        (false, false) => vec![REGISTERS, SET_UP, OVER_TIME],
    });
    let wanted = RwSignal::new(READINGS);
    let tab = Memo::new(move |_| {
        names.with(|names| {
            names.iter().find(|name| **name == wanted.get()).or(names.first()).copied().unwrap_or(READINGS)
        })
    });
    let has_meter = Memo::new(move |_| selection.row.read().is_some() || selection.capture.len() > 0);
    // What was polled or listed on an earlier day can be looked at without a bus.
    let has_tabs = Memo::new(move |_| has_meter.get() || connection.is_open() || polled.has_any());
    let is_read_by_profile = move || !preferences.is_mbus() && selection.profile.read().is_some();
    let pick = Callback::new(move |id| {
        wanted.set(READINGS);
        selection.pick_profile(Some(id));
        if untrack(|| jobs.is_ready()) {
            jobs.start("reach", Ok(Job::Read));
        }
    });
    // An outcome belongs under the tab in which its job was started.
    let turn_to = move |name| {
        wanted.set(name);
        jobs.dismiss_unless_at(&["reach", "list"]);
    };
    view! {
        <div class="chosen stack roomy">
            <Show when=move || !connection.is_open() || !has_meter.get()>
                <Welcome is_brief=has_meter.into() />
            </Show>
            <Show when=move || has_meter.get()>
                <ChosenCard />
            </Show>
            <Guesses
                capture=selection.capture
                on_pick=pick
                disabled=Signal::derive(move || jobs.is_busy())
            />
            <Show when=move || has_tabs.get()>
                <div class="row about no-print">
                    <PlaceField row=selection.row />
                    <ProfilePicker />
                    <Show when=is_read_by_profile>
                        <WatchLive on_start=move || wanted.set(OVER_TIME) />
                    </Show>
                    <Upkeep row=selection.row />
                </div>
                <Tabs
                    label="The chosen meter"
                    names
                    chosen=Bound::new(move || tab.get(), turn_to)
                >
                    {move || match tab.get() {
                        REGISTERS => view! { <RegisterTools on_saved=pick /> }.into_any(),
                        SET_UP => view! { <SetUp /> }.into_any(),
                        OVER_TIME => view! { <OverTime /> }.into_any(),
                        _ => view! { <Readings /> }.into_any(),
                    }}
                </Tabs>
            </Show>
        </div>
    }
}
