//! The two halves of every control that uses the bus: its button, and its outcome beside it.

use super::stores::{Connection, Jobs, Meters, Preferences, message_of};
use crate::widgets::Notice;
use leptos::prelude::*;
use meterscope_bus::{
    Remedy,
    jobs::{Job, Next, Spot},
    mbus::{Scan, Search},
    site::Edit,
};

/// A button that works while the bus is connected and free.
#[component]
pub fn BusButton(
    label: &'static str,
    #[prop(optional)] class: &'static str,
    #[prop(into)] on_press: Callback<()>,
) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    view! {
        <button class=class disabled=move || !jobs.is_ready() on:click=move |_| on_press.run(())>
            {label}
        </button>
    }
}

/// The outcome of the jobs that were started at `spot`.
#[component]
pub fn OutcomeAt(#[prop(into)] spot: Spot) -> impl IntoView {
    let (jobs, spot) = (expect_context::<Jobs>(), StoredValue::new(spot));
    jobs.spots.write().push(spot.get_value());
    let left = spot.get_value();
    on_cleanup(move || {
        jobs.spots.try_update(|spots| {
            spots.iter().position(|other| *other == left).map(|at| spots.swap_remove(at))
        });
    });
    view! { <Outcomes is_mine=Callback::new(move |at| at == *spot.read_value()) /> }
}

/// The outcome of a job whose own spot is not on screen, so that none goes unseen.
#[component]
pub fn StrayOutcome() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    view! { <Outcomes is_mine=Callback::new(move |at| !jobs.spots.read().contains(&at)) /> }
}

#[component]
fn Outcomes(is_mine: Callback<Spot, bool>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let notice = move || {
        let (spot, outcome) = jobs.outcome.get().filter(|(spot, _)| is_mine.run(spot.clone()))?;
        let message = message_of(&outcome);
        Some(view! { <Notice message>{outcome.next.map(|next| view! { <NextStep spot next /> })}</Notice> })
    };
    view! {
        <div class="status outcome" role="status">
            {notice}
        </div>
    }
}

#[component]
fn NextStep(spot: Spot, next: Next) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let connection = expect_context::<Connection>();
    let preferences = expect_context::<Preferences>();
    let meters = expect_context::<Meters>();
    let needs_bus = !matches!(next, Next::Replace { .. });
    let label = match &next {
        Next::Scan(scan) => format!("{} now", scan.title()),
        Next::Remedy(Remedy::ScanSecondary) => "Scan secondary now".into(),
        Next::Remedy(Remedy::FindMeter) => "Look for it at other settings".into(),
        Next::Remedy(Remedy::UseTimeout(millis)) => {
            format!("Replies came late: wait {millis} ms from now on")
        }
        Next::Remedy(_) => return None,
        Next::Replace { .. } => "Enter the replacement".into(),
    };
    let start = move |job| jobs.start(spot.clone(), Ok(job));
    let take = move |_| match next.clone() {
        Next::Scan(scan) => start(Job::Scan(scan)),
        Next::Remedy(Remedy::ScanSecondary) => start(Job::Scan(Scan::secondary(Search::default()))),
        Next::Remedy(Remedy::UseTimeout(millis)) => {
            preferences.adjust(|settings| settings.timeout_ms = Some(millis));
            jobs.dismiss();
        }
        Next::Remedy(_) if preferences.route().is_ok() => start(Job::FindChosen),
        Next::Remedy(_) => start(Job::Find),
        Next::Replace { old, new } => meters.edit(Edit::Replace { old, new }),
    };
    Some(view! {
        <button class="link" disabled=move || needs_bus && !connection.is_open() on:click=take>
            {label}
        </button>
    })
}
