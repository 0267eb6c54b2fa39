//! Names the stick and starts it.

use super::store::Walk;
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::Jobs,
    },
    widgets::{Bound, Pick, Status, count},
};
use leptos::prelude::*;
use meterscope_bus::radio::Stick;

#[component]
pub fn StickControls() -> impl IntoView {
    let (walk, jobs) = (expect_context::<Walk>(), expect_context::<Jobs>());
    let is_busy = Signal::derive(move || jobs.is_busy());
    let sticks = [(None, "Choose…")].into_iter().chain(Stick::ALL.map(|stick| (Some(stick), stick.name())));
    let stick = Bound::new(move || walk.stick.get(), move |stick| walk.name_stick(stick));
    let mode = move || {
        let modes = walk.stick.get()?.modes().map(|mode| (mode, mode.to_string()));
        Some(view! { <Pick label="Mode" options=modes value=Bound::to(walk.mode) disabled=is_busy /> })
    };
    let start = move || {
        walk.trouble.set(None);
        jobs.run("stick", walk.receive());
    };
    let about = move || {
        let damaged = Some(walk.damaged.get()).filter(|&damaged| damaged > 0);
        let damaged = damaged.map(|damaged| format!(" {} set aside.", count(damaged, "damaged telegram")));
        walk.about.get().map(|about| view! { <p class="hint">{about} {damaged}</p> })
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
            <Status message=walk.trouble />
        </div>
    }
}
