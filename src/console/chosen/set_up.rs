//! The tab with everything that changes the chosen meter. Each form starts from what the meter has now.

use crate::{
    browser::files::Opened,
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Preferences, Selection},
    },
    forms::ParamFields,
    widgets::{Bound, Choice, FileButton, Select},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Intent, Spot},
    mbus, modbus,
};
use meterscope_codec::{
    command::{Draft, Form, Param, Route, Values, present_values},
    mbus::Address,
    modbus::Framing,
    profile::{Command, Effect as Consequence},
};

#[component]
pub fn SetUp() -> impl IntoView {
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let is_mbus = Memo::new(move |_| preferences.is_mbus());
    let forms = move || {
        let kind =
            if is_mbus.get() { Route::Mbus(Address::Primary(0)) } else { Route::Modbus(Framing::Rtu, 1) };
        let own: Vec<Command> = selection
            .profile
            .get()
            .iter()
            .flat_map(|profile| profile.commands_on(kind))
            .filter(|command| !command.read)
            .cloned()
            .collect();
        let standard = mbus::standard_forms()
            .into_iter()
            .filter(|form| is_mbus.get() && !own.iter().any(|command| replaces(command, form)));
        view! {
            {standard.map(|form| view! { <StandardForm form /> }).collect_view()}
            {own.into_iter().map(|command| view! { <CommandForm command /> }).collect_view()}
            {(!is_mbus.get()).then(RequestForm)}
        }
    };
    view! {
        <div class="panel set-up">
            <p class="hint">
                "Each change goes to the meter whose address is typed in, and is shown before it is sent."
            </p>
            {forms}
        </div>
    }
}

/// Whether the device has its own way to do what a standard form does.
fn replaces(command: &Command, form: &Form) -> bool {
    matches!(
        (command.effect, form.id.as_str()),
        (Some(Consequence::PrimaryAddress), "set-primary-address")
            | (Some(Consequence::SecondaryAddress), "set-id")
            | (Some(Consequence::BaudRate), "set-baud-rate")
    )
}

/// What the chosen meter has now, by its latest replies.
fn present(selection: Selection, params: &[Param], command: Option<&Command>) -> Values {
    let baud = selection.row.read().as_ref().and_then(|row| Some(row.line?.baud));
    selection
        .capture
        .with(|replies| present_values(params, command, &replies.frames().collect::<Vec<_>>(), baud))
}

/// A form's values. They start anew from `present` when that changes, or another meter is chosen.
fn starting_from(present: impl Fn() -> Values + Send + Sync + 'static) -> RwSignal<Values> {
    let key = expect_context::<Selection>().key;
    let present = Memo::new(move |_| present());
    let values = RwSignal::default();
    Effect::new(move || {
        key.track();
        values.set(present.get());
    });
    values
}

#[component]
fn Setting(
    title: String,
    spot: Spot,
    params: Vec<Param>,
    values: RwSignal<Values>,
    #[prop(into, optional)] remark: Signal<String>,
    children: Children,
) -> impl IntoView {
    view! {
        <div class="setting" role="group" aria-label=title.clone()>
            <h3>{title.clone()}</h3>
            <div class="stack">
                <div class="row fields">
                    <ParamFields params values is_sent=true />
                    {children()}
                </div>
                <p class="hint">{remark}</p>
                <OutcomeAt spot />
            </div>
        </div>
    }
}

#[component]
fn StandardForm(form: Form) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();
    let spot = Spot::from(format!("set up {}", form.id));
    let asked = form.params.clone();
    let values = starting_from(move || present(selection, &asked, None));
    let (title, params, asked_at) = (form.title.clone(), form.params.clone(), spot.clone());
    let write = move || {
        let mut draft = Draft::new(&form.id);
        draft.values = values.get();
        jobs.propose(asked_at.clone(), Ok(Intent::SetUp(draft)));
    };
    view! {
        <Setting title spot params values>
            <BusButton label="Write…" on_press=write />
        </Setting>
    }
}

#[component]
fn CommandForm(command: Command) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();
    let title = command.title.clone();
    let params = command.params.clone();
    let is_firmware = command.effect == Some(Consequence::EnergycamFirmware);
    let command = StoredValue::new(command);
    let spot = move || Spot::from(format!("command {}", command.read_value().id));
    let values = starting_from(move || {
        command.with_value(|command| present(selection, &command.params, Some(command)))
    });
    let remark = Signal::derive(move || {
        let command = command.read_value();
        let unknown = selection
            .capture
            .with(|replies| command.present_values(&replies.frames().collect::<Vec<_>>()).unknown);
        format!("{} {}", unknown.unwrap_or_default(), command.warning).trim().to_owned()
    });
    let id = move || command.read_value().id.clone();
    let write = move || jobs.propose(spot(), Ok(Intent::Command(id(), values.get())));
    let update =
        move |file: Opened| jobs.propose(spot(), file.map(|file| Intent::Firmware(id(), file.bytes)));
    view! {
        <Setting title spot=spot() params values remark>
            {if is_firmware {
                view! { <FileButton label="Choose a firmware image…" on_open=Callback::new(update) /> }
                    .into_any()
            } else {
                view! { <BusButton label="Write…" on_press=write /> }.into_any()
            }}
        </Setting>
    }
}

/// Any Modbus request, for the chosen unit.
#[component]
fn RequestForm() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();
    let forms = modbus::request_forms();
    let choices: Vec<Choice> = forms.iter().map(|form| Choice::new(&form.id, &form.title)).collect();
    let draft = RwSignal::new(Draft::new("write-register"));
    let chosen = Memo::new(move |_| draft.read().command.clone());
    let fields = move || {
        let params = forms.iter().find(|form| form.id == *chosen.read())?.params.clone();
        Some(view! { <ParamFields params values=Bound::to(draft).part(|draft| &mut draft.values) /> })
    };
    let choose = move |id: String| {
        draft.set(Draft::new(&id));
        jobs.dismiss_unless_at(&["reach", "list"]);
    };
    view! {
        <div class="setting" role="group" aria-label="Any request">
            <h3>"Any request"</h3>
            <div class="stack">
                <div class="row fields">
                    <Select
                        label="Request"
                        choices
                        value=Bound::new(move || chosen.get(), choose)
                    />
                    {fields}
                    <BusButton
                        label="Send…"
                        on_press=move || {
                            jobs.propose("request", selection.server().map(|server| Intent::Frame(server.draft(draft.get()))))
                        }
                    />
                </div>
                <p class="hint">"Unit 0 is a broadcast."</p>
                <OutcomeAt spot="request" />
            </div>
        </div>
    }
}
