//! The layout of the chosen meter's pane: its card over its tabs.

use super::{
    card::ChosenCard,
    live::WatchLive,
    meter_edits::{PlaceField, ReplaceOrRemove},
    over_time::OverTime,
    profile_picker::ProfilePicker,
    readings::Readings,
    registers::RegisterTools,
    set_up::SetUp,
    welcome::Welcome,
};
use crate::{
    console::{
        scroll::CHOSEN_PANE_ID,
        stores::{Connection, Jobs, OutcomeSlot, PolledValues, Preferences, Selection},
    },
    meter::Guesses,
    widgets::{Binding, Tabs},
};
use leptos::prelude::*;
use meterscope_bus::jobs::Job;
use std::fmt;

/// A tab below the chosen meter's card.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum MeterTab {
    Readings,
    Registers,
    SetUp,
    OverTime,
}

impl MeterTab {
    /// The tabs that the chosen meter has. A Modbus unit has readings only by a profile.
    fn available(preferences: Preferences, selection: Selection) -> Vec<Self> {
        if preferences.is_mbus() {
            vec![Self::Readings, Self::SetUp, Self::OverTime]
        } else if selection.profile.read().is_some() {
            vec![Self::Readings, Self::Registers, Self::SetUp, Self::OverTime]
        } else {
            vec![Self::Registers, Self::SetUp, Self::OverTime]
        }
    }
}

impl fmt::Display for MeterTab {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Readings => "Readings",
            Self::Registers => "Registers",
            Self::SetUp => "Set up",
            Self::OverTime => "Over time",
        })
    }
}

/// The pane of the chosen M-Bus meter or Modbus unit.
#[component]
pub fn ChosenMeter() -> impl IntoView {
    let connection = expect_context::<Connection>();
    let jobs = expect_context::<Jobs>();
    let polled = expect_context::<PolledValues>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();

    // It is kept here, so that it outlasts a moment without tabs.
    let wanted_tab = RwSignal::new(MeterTab::Readings);
    let has_meter = Memo::new(move |_| selection.has_meter());

    // What was polled or listed on an earlier day can be looked at without a bus.
    let has_tabs = Memo::new(move |_| has_meter.get() || connection.is_open() || polled.has_any());
    let is_read_by_profile = move || !preferences.is_mbus() && selection.profile.read().is_some();

    let read_with_profile = Callback::new(move |id| {
        wanted_tab.set(MeterTab::Readings);
        selection.pick_profile(Some(id));
        if untrack(|| jobs.is_ready()) {
            jobs.start(OutcomeSlot::AddressBar, Ok(Job::Read));
        }
    });

    view! {
        <div id=CHOSEN_PANE_ID class="chosen stack roomy">
            <Show when=move || !has_meter.get()>
                <Welcome />
            </Show>
            <Show when=move || has_meter.get()>
                <ChosenCard />
            </Show>
            <Guesses
                capture=selection.capture
                on_pick=read_with_profile
                disabled=Signal::derive(move || jobs.is_busy())
            />
            <Show when=move || has_tabs.get()>
                <div class="row about no-print">
                    <PlaceField row=selection.row />
                    <ProfilePicker />
                    <Show when=is_read_by_profile>
                        <WatchLive on_start=move || wanted_tab.set(MeterTab::OverTime) />
                    </Show>
                    <ReplaceOrRemove row=selection.row />
                </div>
                <MeterTabs wanted=wanted_tab on_profile_saved=read_with_profile />
            </Show>
        </div>
    }
}

/// Shows the `wanted` tab, or the first if the chosen meter lacks that one.
#[component]
fn MeterTabs(wanted: RwSignal<MeterTab>, on_profile_saved: Callback<String>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();

    let tabs = Memo::new(move |_| MeterTab::available(preferences, selection));

    let shown = Memo::new(move |_| {
        let tabs = tabs.read();
        let wanted = wanted.get();
        if tabs.contains(&wanted) { wanted } else { tabs.first().copied().unwrap_or(wanted) }
    });

    // An outcome belongs under the tab in which its job was started.
    let turn_to = move |tab| {
        wanted.set(tab);
        jobs.dismiss_tab_outcome();
    };

    view! {
        <Tabs label="The chosen meter" names=tabs chosen=Binding::new(move || shown.get(), turn_to)>
            {move || match shown.get() {
                MeterTab::Readings => view! { <Readings /> }.into_any(),
                MeterTab::Registers => view! { <RegisterTools on_saved=on_profile_saved /> }.into_any(),
                MeterTab::SetUp => view! { <SetUp /> }.into_any(),
                MeterTab::OverTime => view! { <OverTime /> }.into_any(),
            }}
        </Tabs>
    }
}
