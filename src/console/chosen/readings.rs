//! The tab with the chosen meter's values.

use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Preferences, Selection},
    },
    forms::ParamFields,
    meter::FrameDetail,
    widgets::{Bound, Choice, Select},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{Intent, Job};
use meterscope_codec::{command::Values, profile::Command};

/// In place of a command's ID.
const ALL: &str = "";
const ALARMS: &str = " alarms";

#[component]
pub fn Readings() -> impl IntoView {
    let capture = expect_context::<Selection>().capture;
    view! {
        <MoreValues />
        <Show when=move || capture.shown.read().frame().is_some()>
            <FrameDetail capture without_registers=true />
        </Show>
    }
}

/// What a meter sends only when it is asked for it.
#[component]
fn MoreValues() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let reads = Memo::new_with_compare(
        move |_| match selection.profile.get().zip(selection.route.get()) {
            Some((profile, route)) => {
                profile.commands_on(route).filter(|command| command.read).cloned().collect()
            }
            None => Vec::<Command>::new(),
        },
        |old, new| old.map(|old| ids(old)) != new.map(|new| ids(new)),
    );
    let choices = Signal::derive(move || {
        let all = reads
            .read()
            .iter()
            .any(|command| command.everything)
            .then(|| Choice::new(ALL, "All that the device has"));
        let each: Vec<Choice> =
            reads.read().iter().map(|command| Choice::new(&command.id, &command.title)).collect();
        let alarms = preferences.is_mbus().then(|| Choice::new(ALARMS, "Alarm telegram (REQ_UD1)"));
        all.into_iter().chain(each).chain(alarms).collect::<Vec<_>>()
    });
    let (chosen, values) = (RwSignal::new(String::new()), RwSignal::new(Values::default()));
    Effect::new(move || chosen.set(choices.read().first().map(Choice::value).unwrap_or_default().into()));
    let params = move || {
        values.set(Values::default());
        let params = reads.read().iter().find(|command| command.id == *chosen.read())?.params.clone();
        Some(view! { <ParamFields params values /> })
    };
    let read = move || match chosen.get().as_str() {
        ALARMS => jobs.start("more", Ok(Job::ReadAlarms)),
        ALL => jobs.start("more", Ok(Job::ReadEverything)),
        id => jobs.propose("more", Ok(Intent::Command(id.into(), values.get()))),
    };
    let choose = move |id| {
        chosen.set(id);
        jobs.dismiss_unless_at(&["reach", "list"]);
    };
    view! {
        <Show when=move || !choices.read().is_empty() && selection.route.read().is_some()>
            <div class="row fields no-print">
                <Select label="More values" class="inline" choices value=Bound::new(move || chosen.get(), choose) />
                {params}
                <BusButton label="Read these" on_press=read />
            </div>
        </Show>
        <OutcomeAt spot="more" />
    }
}

fn ids(commands: &[Command]) -> Vec<(&str, &str)> {
    commands.iter().map(|command| (command.id.as_str(), command.title.as_str())).collect()
}
