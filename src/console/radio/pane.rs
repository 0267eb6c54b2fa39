//! The console for wireless M-Bus: the walk-by list beside the chosen meter.

use super::{
    card::HeardMeter,
    controls::StickControls,
    store::Walk,
    table::{OnScreen, Shown, WalkByTable},
};
use crate::{
    console::{
        chosen::Welcome,
        controls::OutcomeAt,
        list::{ImportList, ImportOutcome, SiteBar},
        stores::{Connection, Meters, Preferences, SavedStoreFields, State},
    },
    route::Screen,
    shelf::KeysButton,
    widgets::{Bound, Checkbox, Pick, SureButton},
};
use leptos::prelude::*;
use meterscope_bus::{
    radio::Round,
    sim::DEMO_KEY,
    site::{Edit, RowKey},
};

#[component]
pub fn WalkByPanes() -> impl IntoView {
    let (walk, connection) = (expect_context::<Walk>(), expect_context::<Connection>());
    let meters = expect_context::<Meters>();
    // Until the user chooses, the meter that was heard first stays on screen.
    let key = Memo::new(move |shown: Option<&Option<RowKey>>| {
        let list = meters.list();
        let mut wanted = [walk.chosen.get(), shown.copied().flatten()].into_iter().flatten();
        let first_heard = || list.rows().iter().find(|row| row.reception.is_some()).map(|row| row.key);
        wanted.find(|&key| list.row(key).is_some()).or_else(first_heard)
    });
    provide_context(OnScreen(key));
    let row = Memo::new(move |_| meters.list().row(key.get()?).cloned());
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
    let meters = expect_context::<Meters>();
    let (hides, imported) = (expect_context::<Preferences>().saved.hides_unlisted(), RwSignal::new(None));
    let hide = move |is_on| {
        hides.set(is_on);
        if is_on {
            let strangers =
                meters.list().rows().iter().filter(|row| row.is_stranger()).map(|row| row.key).collect();
            meters.edit(Edit::Remove(strangers));
        }
    };
    let hides = Bound::new(move || hides.get(), hide);
    let round = Memo::new(move |_| Round::of(&meters.list()));
    let (is_begun, shown) = (move || round.get() != Round::default(), RwSignal::new(Shown::All));
    let has_list = move || round.get().expected > 0;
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
                    on_sure=move || meters.edit(Edit::BeginRound)
                />
            </Show>
        </div>
        <ImportOutcome outcome=imported />
        <OutcomeAt spot="list" />
    }
}
