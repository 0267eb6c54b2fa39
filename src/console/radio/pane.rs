//! The console for wireless M-Bus: the walk-by list beside the chosen meter.

use super::{
    card::HeardMeter,
    controls::StickControls,
    store::Walk,
    table::{Shown, WalkByTable},
};
use crate::{
    console::{
        chosen::Welcome,
        list::{ImportList, SiteBar},
        stores::{Connection, Meters, Preferences, SavedStoreFields, State},
    },
    route::Screen,
    shelf::KeysButton,
    widgets::{Bound, Checkbox, Pick, Status, SureButton},
};
use leptos::prelude::*;
use meterscope_bus::{radio::Round, sim::DEMO_KEY};

#[component]
pub fn WalkByPanes() -> impl IntoView {
    let (walk, connection) = (expect_context::<Walk>(), expect_context::<Connection>());
    let list = expect_context::<Meters>().list;
    let row = Memo::new(move |_| list.read().row(walk.chosen.get()?).cloned());
    let has_meter = Memo::new(move |_| row.read().is_some());
    view! {
        <div class="panes walk-by">
            <section class="meter-pane panel stack">
                <StickControls />
                <WalkByList />
                <Show when=move || *connection.state.read() == State::Demo>
                    <p class="hint">"The key of the demo's gas meter is " <code>{DEMO_KEY}</code></p>
                </Show>
            </section>
            <div class="chosen stack roomy">
                <Show when=move || !connection.is_open() || !has_meter.get()>
                    <Welcome is_brief=has_meter.into() />
                </Show>
                <Show when=move || has_meter.get()>
                    <HeardMeter row />
                </Show>
            </div>
        </div>
    }
}

#[component]
fn WalkByList() -> impl IntoView {
    let list = expect_context::<Meters>().list;
    let (hides, imported) = (expect_context::<Preferences>().saved.hides_unlisted(), RwSignal::new(None));
    let hide = move |is_on| {
        hides.set(is_on);
        if is_on {
            list.write().retain(|row| !row.is_stranger());
        }
    };
    let hides = Bound::new(move || hides.get(), hide);
    let round = Memo::new(move |_| Round::of(&list.read()));
    let (is_begun, shown) = (move || round.get() != Round::default(), RwSignal::new(Shown::All));
    let has_list = move || round.get().expected > 0;
    // What the import said of missing meters is out of date once the stick receives.
    let about = expect_context::<Walk>().about;
    Effect::watch(move || about.track(), move |(), _, _| imported.set(None), false);
    view! {
        <div class="heading ruled">
            <h2>"Meters"</h2>
            <strong class="round">{move || is_begun().then(|| round.get().to_string())}</strong>
        </div>
        <SiteBar />
        <Show when=is_begun>
            <div class="heading no-print">
                <Pick label="Show" class="inline" options=Shown::ALL value=Bound::to(shown) />
                <Show when=has_list>
                    <Checkbox label="Hide meters not on the list" value=hides />
                </Show>
            </div>
        </Show>
        <WalkByTable shown />
        <div class="row small no-print">
            <ImportList outcome=imported />
            <KeysButton />
            <button on:click=move |_| Screen::Report.show()>"Report"</button>
            <Show when=has_list>
                <SureButton
                    label="New round…"
                    sure="Count all as not heard"
                    on_sure=move || list.write().forget_heard()
                />
            </Show>
        </div>
        <Status message=imported />
    }
}
