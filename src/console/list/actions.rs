//! The buttons that change all M-Bus meters of the site.

use crate::{
    browser::clock,
    console::{
        controls::BusButton,
        stores::{Jobs, Meters, OutcomeSlot, Preferences},
    },
    widgets::{DialogButton, Message, Notice, unique_id},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{Intent, SiteChange};

/// Each button leads to a preview, and shows only while the site has a meter that it is for.
#[component]
pub fn SiteActions() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();

    let applies = move |change: SiteChange| {
        Memo::new(move |_| preferences.is_mbus() && change.applies_to(&meters.list()))
    };
    let differs_from_plan = applies(SiteChange::PlannedAddresses);
    let has_found_meters = applies(SiteChange::Clocks);

    let propose = move |change| jobs.propose(OutcomeSlot::MeterList, Ok(Intent::ChangeSite(change)));
    let asks_for_date = RwSignal::new(false);
    let propose_due_date = move |change| {
        asks_for_date.set(false);
        propose(change);
    };

    view! {
        <Show when=move || differs_from_plan.get()>
            <BusButton label="Apply planned addresses…" on_press=move || propose(SiteChange::PlannedAddresses) />
        </Show>
        <Show when=move || has_found_meters.get()>
            <BusButton label="Set all clocks…" on_press=move || propose(SiteChange::Clocks) />
            <DialogButton
                label="Set due date…"
                title="Choose the due date"
                disabled=Signal::derive(move || !jobs.is_ready())
                is_open=asks_for_date
            >
                <DueDateForm on_chosen=Callback::new(propose_due_date) />
            </DialogButton>
        </Show>
    }
}

#[component]
fn DueDateForm(on_chosen: Callback<SiteChange>) -> impl IntoView {
    let typed = RwSignal::new(SiteChange::usual_due_date(clock::now()));
    let refusal = RwSignal::new(None::<String>);
    let id = unique_id();
    let refusal_id = unique_id();

    let submit = move |event: leptos::ev::SubmitEvent| {
        event.prevent_default();
        match SiteChange::due_date(&typed.get(), clock::now()) {
            Ok(change) => on_chosen.run(change),
            Err(why) => refusal.set(Some(why)),
        }
    };

    view! {
        <form class="stack" novalidate on:submit=submit>
            <p>"On its due date a meter stores the values that are billed. Nothing is sent until you confirm the preview."</p>
            <div class="row fields">
                <div class="field">
                    <label for=id.clone()>"Next due date"</label>
                    <input
                        type="date"
                        id=id
                        aria-invalid=move || refusal.read().as_ref().map(|_| "true")
                        aria-describedby=refusal_id.clone()
                        prop:value=typed.get_untracked()
                        on:input:target=move |event| {
                            typed.set(event.target().value());
                            refusal.set(None);
                        }
                    />
                </div>
                <button class="primary">"Preview"</button>
            </div>
            <div class="status" id=refusal_id role="status">
                {move || refusal.get().map(|why| view! { <Notice message=Message::error(why) /> })}
            </div>
        </form>
    }
}
