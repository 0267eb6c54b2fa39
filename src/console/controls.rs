//! The two halves of every control that uses the bus: its button, and its outcome beside it.

use super::{
    failure_link::FailureLink,
    stores::{Connection, Jobs, Meters, OutcomeSlot, Preferences, SavedPreferencesStoreFields, message_of},
};
use crate::widgets::Notice;
use leptos::prelude::*;
use meterscope_bus::{
    Remedy,
    jobs::{Intent, Job, NextStep, OutcomeArea},
    mbus::{Scan, Search},
    site::Edit,
};

/// A button that works while the bus is connected and free.
#[component]
pub fn BusButton(
    #[prop(into)] label: String,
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

/// The outcome of the jobs that were started for the slot `at`.
#[component]
pub fn OutcomeAt(at: OutcomeSlot) -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let area = OutcomeArea::from(at);
    register_while_drawn(jobs, area.clone());

    view! { <OutcomeNotice belongs_here=Callback::new(move |other: OutcomeArea| other == area) /> }
}

/// Lists `area` among the visible slots for as long as the calling component is drawn.
fn register_while_drawn(jobs: Jobs, area: OutcomeArea) {
    jobs.visible_slots.write().push(area.clone());
    on_cleanup(move || {
        jobs.visible_slots.try_update(|slots| {
            // Only one is removed: the component that replaces this one may have listed the same slot already.
            if let Some(index) = slots.iter().position(|other| *other == area) {
                slots.swap_remove(index);
            }
        });
    });
}

/// The outcome of a job whose own slot is not on screen, so that none goes unseen.
#[component]
pub fn FallbackOutcome() -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let has_no_slot = move |area: OutcomeArea| !jobs.visible_slots.read().contains(&area);

    view! { <OutcomeNotice belongs_here=Callback::new(has_no_slot) /> }
}

#[component]
fn OutcomeNotice(belongs_here: Callback<OutcomeArea, bool>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let notice = move || {
        let (area, outcome) = jobs.outcome.get()?;
        if !belongs_here.run(area.clone()) {
            return None;
        }
        let message = message_of(&outcome);
        Some(view! {
            <Notice message>
                {outcome.next.map(|next| view! { <NextStepButton area next /> })}
                <FailureLink failed=jobs.failure />
            </Notice>
        })
    };

    view! {
        <div class="status outcome" role="status">
            {notice}
        </div>
    }
}

/// None for a step that has no button here.
fn label_of(next: &NextStep) -> Option<String> {
    let label = match next {
        NextStep::Scan(scan) => format!("{} now", scan.title()),
        NextStep::Remedy(Remedy::ScanSecondary) => "Scan secondary now".into(),
        NextStep::Remedy(Remedy::FindMeter) => "Search at other line settings".into(),
        NextStep::Remedy(Remedy::UseTimeout(millis)) => {
            format!("Replies came late: set the timeout to {millis} ms")
        }
        NextStep::Remedy(Remedy::IgnoreLineErrors) => "Accept replies with line errors".into(),
        NextStep::Remedy(_) => return None,
        NextStep::FindMissing(1) => "Look for the missing meter at other baud rates".into(),
        NextStep::FindMissing(number) => format!("Look for the {number} missing meters at other baud rates"),
        NextStep::GoOn(_) => "Go on with the rest…".into(),
        NextStep::Replace { .. } => "Record the replacement".into(),
    };
    Some(label)
}

/// A button for the step that an outcome suggests. A job that it starts reports to the same `area`.
#[component]
fn NextStepButton(area: OutcomeArea, next: NextStep) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let connection = expect_context::<Connection>();
    let preferences = expect_context::<Preferences>();
    let meters = expect_context::<Meters>();

    let label = label_of(&next)?;
    let needs_bus = !matches!(next, NextStep::Replace { .. });
    let start = move |job| jobs.follow_up(area.clone(), job);

    let take_step = move |_| match next.clone() {
        NextStep::Scan(scan) => start(Job::Scan(scan)),
        NextStep::Remedy(Remedy::ScanSecondary) => start(Job::Scan(Scan::secondary(Search::default()))),
        NextStep::Remedy(Remedy::UseTimeout(millis)) => {
            preferences.change_settings(|settings| settings.timeout_ms = Some(millis));
            jobs.dismiss();
        }
        NextStep::Remedy(Remedy::FindMeter) if preferences.route().is_ok() => start(Job::FindChosen),
        NextStep::Remedy(Remedy::FindMeter) => start(Job::Find),
        NextStep::Remedy(Remedy::IgnoreLineErrors) => {
            preferences.saved.ignores_line_errors().set(true);
            jobs.dismiss();
        }
        NextStep::Remedy(_) => {}
        NextStep::FindMissing(_) => start(Job::FindMissing),
        NextStep::GoOn(change) => jobs.propose(OutcomeSlot::MeterList, Ok(Intent::ChangeSite(change))),
        NextStep::Replace { old, new } => meters.edit(Edit::Replace { old, new }),
    };

    Some(view! {
        <button class="link" disabled=move || needs_bus && !connection.is_open() on:click=take_step>
            {label}
        </button>
    })
}
