//! The two halves of every control that uses the bus: its button, and its outcome beside it.

use super::{
    actions::Desk,
    stores::{Connection, Jobs, Next, Outcome, Spot},
};
use crate::widgets::Notice;
use leptos::prelude::*;
use meterscope_bus::{
    Remedy,
    mbus::{Scan, Search},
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
        let (spot, Outcome { message, next }) =
            jobs.outcome.get().filter(|(spot, _)| is_mine.run(spot.clone()))?;
        Some(view! { <Notice message>{next.map(|next| view! { <NextStep spot next /> })}</Notice> })
    };
    view! {
        <div class="status outcome" role="status">
            {notice}
        </div>
    }
}

#[component]
fn NextStep(spot: Spot, next: Next) -> impl IntoView {
    let (desk, connection) = (Desk::from_context(), expect_context::<Connection>());
    let label = match &next {
        Next::Scan(scan) => format!("{} now", scan.title()),
        Next::Remedy(Remedy::ScanSecondary) => "Scan secondary now".into(),
        Next::Remedy(Remedy::FindMeter) => "Look for it at other settings".into(),
        Next::Remedy(Remedy::UseTimeout(millis)) => {
            format!("Replies came late: wait {millis} ms from now on")
        }
        Next::Remedy(_) => return None,
    };
    let scan = move |scan| desk.scan(scan, Callback::new(drop));
    let take = move |_| match next.clone() {
        Next::Scan(next) => desk.jobs.run(spot.clone(), Ok(scan(next))),
        Next::Remedy(Remedy::ScanSecondary) => {
            desk.jobs.run(spot.clone(), Ok(scan(Scan::secondary(Search::default()))))
        }
        Next::Remedy(Remedy::UseTimeout(millis)) => {
            desk.preferences.adjust(|settings| settings.timeout_ms = Some(millis));
            desk.jobs.outcome.set(None);
        }
        Next::Remedy(_) => desk.jobs.run(spot.clone(), Ok(desk.find_meter())),
    };
    Some(view! {
        <button class="link" disabled=move || !connection.is_open() on:click=take>
            {label}
        </button>
    })
}
