//! Names the stick and starts it.

use super::store::Walk;
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Model},
    },
    widgets::{Bound, Pick, count},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Activity, Topic},
    radio::Stick,
};

#[component]
pub fn StickControls() -> impl IntoView {
    let (walk, jobs) = (expect_context::<Walk>(), expect_context::<Jobs>());
    let model = expect_context::<Model>();
    let status = Memo::new(move |_| model.watch(&[Topic::Progress]).stick_status());
    let is_busy = Signal::derive(move || jobs.activity.get() != Activity::Idle);
    let sticks = [(None, "Choose…")].into_iter().chain(Stick::ALL.map(|stick| (Some(stick), stick.name())));
    let stick = Bound::new(move || walk.stick.get(), move |stick| walk.name_stick(stick));
    let mode = move || {
        let modes = walk.stick.get()?.modes().map(|mode| (mode, mode.to_string()));
        Some(view! { <Pick label="Mode" options=modes value=Bound::to(walk.mode) disabled=is_busy /> })
    };
    let start = move || jobs.start("stick", walk.job());
    let about = move || {
        let damaged = Some(status.read().damaged).filter(|&damaged| damaged > 0);
        let damaged = damaged.map(|damaged| format!(" {} set aside.", count(damaged, "damaged telegram")));
        status.get().about.map(|about| view! { <p class="hint">{about} {damaged}</p> })
    };
    view! {
        <div class="stack no-print">
            <div class="row fields">
                <Pick label="Stick" options=sticks value=stick disabled=is_busy />
                {mode}
                <BusButton label="Start receiving" class="primary" on_press=start />
            </div>
            {about}
            <OutcomeAt spot="stick" />
        </div>
    }
}
