//! The tab with everything that changes the chosen meter. Each form starts from what the meter has now.

use crate::{
    browser::files::Opened,
    console::{
        actions::Desk,
        controls::{BusButton, OutcomeAt},
        stores::Spot,
    },
    forms::ParamFields,
    widgets::{Bound, Choice, FileButton, Select},
};
use leptos::prelude::*;
use meterscope_bus::{mbus, modbus};
use meterscope_codec::{
    command::{Draft, Form, Param, Route, Values, present_values},
    mbus::Address,
    modbus::Framing,
    profile::{Command, Effect as Consequence},
};

#[component]
pub fn SetUp() -> impl IntoView {
    let desk = Desk::from_context();
    let is_mbus = Memo::new(move |_| desk.preferences.is_mbus());
    let forms = move || {
        let kind =
            if is_mbus.get() { Route::Mbus(Address::Primary(0)) } else { Route::Modbus(Framing::Rtu, 1) };
        let own: Vec<Command> = desk
            .selection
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
fn present(desk: Desk, params: &[Param], command: Option<&Command>) -> Values {
    let baud = desk.selection.row.read().as_ref().and_then(|row| Some(row.line?.baud));
    desk.selection
        .capture
        .with(|replies| present_values(params, command, &replies.frames().collect::<Vec<_>>(), baud))
}

/// A form's values. They start anew from `present` when that changes, or another meter is chosen.
fn starting_from(present: impl Fn() -> Values + Send + Sync + 'static) -> RwSignal<Values> {
    let (row, present, values) =
        (Desk::from_context().selection.row, Memo::new(move |_| present()), RwSignal::default());
    let key = Memo::new(move |_| row.read().as_ref().map(|row| row.key));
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
                    <ParamFields params values />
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
    let (desk, spot) = (Desk::from_context(), Spot::from(format!("set up {}", form.id)));
    let asked = form.params.clone();
    let values = starting_from(move || present(desk, &asked, None));
    let (title, params, asked_at) = (form.title.clone(), form.params.clone(), spot.clone());
    let write = move || {
        let mut draft = Draft::new(&form.id);
        draft.values = values.get();
        desk.jobs.ask(asked_at.clone(), desk.write_standard(&form.title, draft));
    };
    view! {
        <Setting title spot params values>
            <BusButton label="Write…" on_press=write />
        </Setting>
    }
}

#[component]
fn CommandForm(command: Command) -> impl IntoView {
    let (desk, title, params) = (Desk::from_context(), command.title.clone(), command.params.clone());
    let is_firmware = command.effect == Some(Consequence::EnergycamFirmware);
    let command = StoredValue::new(command);
    let spot = move || Spot::from(format!("command {}", command.read_value().id));
    let values =
        starting_from(move || command.with_value(|command| present(desk, &command.params, Some(command))));
    let remark = Signal::derive(move || {
        let command = command.read_value();
        let unknown = desk
            .selection
            .capture
            .with(|replies| command.present_values(&replies.frames().collect::<Vec<_>>()).unknown);
        format!("{} {}", unknown.unwrap_or_default(), command.warning).trim().to_owned()
    });
    let write = move || match desk.device() {
        Ok(device) => desk.run_command(spot(), device, &command.get_value().id, values.get()),
        Err(why) => desk.jobs.ask(spot(), Err(why)),
    };
    let update = move |file: Opened| {
        desk.jobs.ask(spot(), file.and_then(|file| desk.update_firmware(&command.get_value(), file.bytes)))
    };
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
    let (desk, forms) = (Desk::from_context(), modbus::request_forms());
    let choices: Vec<Choice> = forms.iter().map(|form| Choice::new(&form.id, &form.title)).collect();
    let draft = RwSignal::new(Draft::new("write-register"));
    let chosen = Memo::new(move |_| draft.read().command.clone());
    let fields = move || {
        let params = forms.iter().find(|form| form.id == *chosen.read())?.params.clone();
        Some(view! { <ParamFields params values=Bound::to(draft).part(|draft| &mut draft.values) /> })
    };
    view! {
        <div class="setting" role="group" aria-label="Any request">
            <h3>"Any request"</h3>
            <div class="stack">
                <div class="row fields">
                    <Select
                        label="Request"
                        choices
                        value=Bound::new(move || chosen.get(), move |id: String| draft.set(Draft::new(&id)))
                    />
                    {fields}
                    <BusButton
                        label="Send…"
                        on_press=move || {
                            desk.send("request", desk.server().map(|server| server.draft(draft.get())))
                        }
                    />
                </div>
                <p class="hint">"Unit 0 is a broadcast."</p>
                <OutcomeAt spot="request" />
            </div>
        </div>
    }
}
