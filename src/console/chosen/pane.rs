use super::{
    card::{ChosenCard, PlaceField},
    live::WatchLive,
    over_time::OverTime,
    profile_picker::ProfilePicker,
    readings::Readings,
    registers::RegisterTools,
    set_up::SetUp,
    welcome::Welcome,
};
use crate::{
    console::{actions::Desk, stores::Connection},
    meter::Guesses,
    widgets::{Bound, Tabs},
};
use leptos::prelude::*;

const READINGS: &str = "Readings";
const REGISTERS: &str = "Registers";
const SET_UP: &str = "Set up";
const OVER_TIME: &str = "Over time";

#[component]
pub fn ChosenMeter() -> impl IntoView {
    let (desk, connection) = (Desk::from_context(), expect_context::<Connection>());
    let selection = desk.selection;
    let names = Memo::new(move |_| match (desk.preferences.is_mbus(), selection.profile.read().is_some()) {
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
    let has_tabs = Memo::new(move |_| {
        has_meter.get() || connection.is_open() || desk.polled.samples.read().iter().len() > 0
    });
    let is_read_by_profile = move || !desk.preferences.is_mbus() && selection.profile.read().is_some();
    let pick = Callback::new(move |id| {
        wanted.set(READINGS);
        desk.read_as("reach", id);
    });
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
                disabled=Signal::derive(move || desk.jobs.is_busy())
            />
            <Show when=move || has_tabs.get()>
                <div class="row about no-print">
                    <PlaceField row=selection.row />
                    <ProfilePicker />
                    <Show when=is_read_by_profile>
                        <WatchLive on_start=move || wanted.set(OVER_TIME) />
                    </Show>
                </div>
                <Tabs
                    label="The chosen meter"
                    names
                    chosen=Bound::new(move || tab.get(), move |name| wanted.set(name))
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
