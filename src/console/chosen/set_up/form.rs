//! One form of Set up.

use crate::{
    browser::{files::OpenedFile, locale},
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, OutcomeSlot, Selection},
    },
    forms::{NowMeans, ParamFields, resettable},
    widgets::{Binding, FileButton},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{FormSource, Intent, Risk, SetUpForm};
use meterscope_codec::{
    command::Values,
    profile::{EditState, Effect as CommandEffect, KnownSettings},
};

/// What the forms know of the chosen meter.
#[derive(Clone, Copy)]
pub struct MeterState {
    selection: Selection,
    settings: Memo<KnownSettings>,
    /// None while it is not known, and for a meter that has no edit mode.
    pub edit_state: Memo<Option<EditState>>,
    /// Tells the forms to drop what was typed.
    restart: Trigger,
}

impl MeterState {
    pub fn of(selection: Selection) -> Self {
        let settings = Memo::new(move |_| selection.known_settings());
        let edit_state = Memo::new(move |_| settings.read().edit_state(selection.profile.read().as_ref()?));
        Self { selection, settings, edit_state, restart: Trigger::new() }
    }

    /// Puts each form back to the meter's values.
    pub fn start_again(self) {
        self.restart.notify();
    }

    /// A form's values. They start again when the meter's own change, or when another meter is chosen.
    fn values_for(self, form: StoredValue<SetUpForm>) -> Binding<Values> {
        let in_meter = Memo::new(move |_| {
            let baud = self.selection.row.read().as_ref().and_then(|row| Some(row.line?.baud));
            form.read_value().present_values(&self.settings.read(), baud)
        });
        resettable(move || {
            self.selection.key.with(|_| ());
            self.restart.track();
            in_meter.get()
        })
    }
}

/// A heading, the fields, the button that sends them, and the outcome.
#[component]
pub fn SettingForm(form: SetUpForm, meter: MeterState) -> impl IntoView {
    let title = form.title.clone();
    let params = form.params.clone();
    let erases = form.risk == Risk::Erases;
    let warning = form.command().map(|command| command.warning.clone()).unwrap_or_default();
    let needs_edit_mode = form.command().is_some_and(|command| command.needs_edit_mode);
    let slot = match &form.source {
        FormSource::Standard(id) => OutcomeSlot::StandardForm(id.clone()),
        FormSource::Profile(command) => OutcomeSlot::Command(command.id.clone()),
    };

    let form = StoredValue::new(form);
    let values = meter.values_for(form);
    let remark = move || {
        let of_meter = form.read_value().remark_in(&meter.settings.read(), locale::notation());
        format!("{of_meter} {warning}").trim().to_owned()
    };
    let may_be_locked =
        move || needs_edit_mode && matches!(meter.edit_state.get(), None | Some(EditState::Off));

    view! {
        <div class="setting" class:erases=erases role="group" aria-label=title.clone()>
            <div class="setting-name">
                <h4>{title.clone()}</h4>
                {erases.then(|| view! { <span class="chip bad">"Erases data"</span> })}
                <Show when=may_be_locked>
                    <span class="chip">"Needs edit mode"</span>
                </Show>
            </div>
            <div class="stack">
                <div class="row fields">
                    <ParamFields params values now_means=NowMeans::WhenSent />
                    <SendButton form values at=slot.clone() />
                </div>
                <p class="hint">{remark}</p>
                <OutcomeAt at=slot />
            </div>
        </div>
    }
}

/// Proposes the form's write. For a firmware update it first asks for the image.
#[component]
fn SendButton(form: StoredValue<SetUpForm>, values: Binding<Values>, at: OutcomeSlot) -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let command = form.read_value().command().cloned();
    if let Some(update) = command.filter(|command| command.effect == Some(CommandEffect::EnergycamFirmware)) {
        let propose = move |file: OpenedFile| {
            jobs.propose(at.clone(), file.map(|file| Intent::Firmware(update.id.clone(), file.bytes)));
        };
        return view! { <FileButton label="Choose a firmware image…" on_open=Callback::new(propose) /> }
            .into_any();
    }

    let label = format!("{}…", form.read_value().button);
    let class = match form.read_value().risk {
        Risk::Ordinary => "",
        Risk::Grave => "grave",
        Risk::Erases => "danger",
    };
    let propose = move || jobs.propose(at.clone(), form.read_value().intent(values.get()));

    view! { <BusButton label class on_press=propose /> }.into_any()
}
