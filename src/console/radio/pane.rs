//! The console for wireless M-Bus: the walk-by list beside the chosen meter.

use super::{
    card::HeardMeter,
    controls::StickControls,
    store::WalkByChoices,
    table::{MeterOnScreen, WalkByFilter, WalkByTable},
};
use crate::{
    console::{
        chosen::Welcome,
        controls::OutcomeAt,
        list::{ImportList, ImportOutcome, SiteBar, new_import_result},
        scroll::CHOSEN_PANE_ID,
        stores::{
            Connection, ConnectionState, Meters, OutcomeSlot, Preferences, SavedPreferencesStoreFields,
        },
    },
    decode_settings::KeysButton,
    route::Screen,
    widgets::{Binding, Checkbox, ConfirmButton, ValueSelect},
};
use leptos::prelude::*;
use meterscope_bus::{
    radio::Round,
    sim::DEMO_KEY,
    site::{Edit, RowKey},
};

/// Both panes of the console, for wireless M-Bus.
#[component]
pub fn WalkByPanes() -> impl IntoView {
    let walk = expect_context::<WalkByChoices>();
    let connection = expect_context::<Connection>();
    let meters = expect_context::<Meters>();

    // Until the user chooses, the meter that was heard first stays on screen.
    let key = Memo::new(move |previous: Option<&Option<RowKey>>| {
        let list = meters.list();
        let is_listed = |key: &RowKey| list.row(*key).is_some();
        let chosen = walk.chosen.get().filter(is_listed);
        let still_shown = previous.copied().flatten().filter(is_listed);
        let first_heard = || list.rows().iter().find(|row| row.reception.is_some()).map(|row| row.key);
        chosen.or(still_shown).or_else(first_heard)
    });

    provide_context(MeterOnScreen(key));
    let row = Memo::new(move |_| meters.list().row(key.get()?).cloned());
    let has_meter = Memo::new(move |_| row.read().is_some());

    view! {
        <div class="panes walk-by">
            <section class="meter-pane panel stack">
                <StickControls />
                <WalkByList />
                <Show when=move || *connection.state.read() == ConnectionState::Demo>
                    <p class="hint">"The key of the demo's gas meter is " <code>{DEMO_KEY}</code></p>
                </Show>
            </section>
            <div id=CHOSEN_PANE_ID class="chosen stack roomy">
                <Show when=move || !has_meter.get()>
                    <Welcome />
                </Show>
                <Show when=move || has_meter.get()>
                    <HeardMeter row />
                </Show>
            </div>
        </div>
    }
}

/// Ticking it also removes the meters that were only overheard so far.
#[component]
fn HideUnlisted() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();

    let hides_unlisted = preferences.saved.hides_unlisted();

    let set = move |is_ticked| {
        hides_unlisted.set(is_ticked);
        if is_ticked {
            let unlisted =
                meters.list().rows().iter().filter(|row| row.is_stranger()).map(|row| row.key).collect();
            meters.edit(Edit::Remove(unlisted));
        }
    };

    view! { <Checkbox label="Hide meters not on the list" value=Binding::new(move || hides_unlisted.get(), set) /> }
}

/// The site, the progress of the round, and the table of meters with its buttons.
#[component]
fn WalkByList() -> impl IntoView {
    let meters = expect_context::<Meters>();

    let filter = RwSignal::new(WalkByFilter::All);
    let imported = new_import_result();
    let round = Memo::new(move |_| Round::of(&meters.list()));
    let is_begun = move || round.get() != Round::default();
    let has_list = move || round.get().expected > 0;

    view! {
        <div class="heading ruled">
            <h2>"Meters"</h2>
            <strong class="round">{move || is_begun().then(|| round.get().to_string())}</strong>
        </div>
        <SiteBar />
        <Show when=is_begun>
            <div class="heading no-print">
                <ValueSelect label="Show" class="inline" options=WalkByFilter::ALL value=Binding::to(filter) />
                <Show when=has_list>
                    <HideUnlisted />
                </Show>
            </div>
        </Show>
        <WalkByTable filter />
        <div class="row small no-print">
            <ImportList result=imported />
            <KeysButton />
            <button on:click=move |_| Screen::Report.show()>"Report"</button>
            <Show when=has_list>
                <ConfirmButton
                    label="New round…"
                    confirm_label="Yes, mark all as not heard"
                    on_confirm=move || meters.edit(Edit::BeginRound)
                />
            </Show>
        </div>
        <ImportOutcome result=imported />
        <OutcomeAt at=OutcomeSlot::MeterList />
    }
}
