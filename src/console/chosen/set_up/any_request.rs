//! The form of Set up that needs no profile: any Modbus request.

use crate::{
    browser::locale,
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, OutcomeSlot, Selection},
    },
    forms::ParamFields,
    widgets::{Binding, Select, SelectOption},
};
use leptos::prelude::*;
use meterscope_bus::{jobs::Intent, modbus};
use meterscope_codec::command::Draft;

/// The ID of the request that is chosen at first.
const FIRST_REQUEST: &str = "write-register";

/// Any Modbus request, for the chosen unit.
#[component]
pub fn AnyRequest() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();

    let forms = modbus::request_forms();
    let choices: Vec<SelectOption> =
        forms.iter().map(|form| SelectOption::new(&form.id, &form.title)).collect();
    let draft = RwSignal::new(Draft::new(FIRST_REQUEST));
    let chosen = Memo::new(move |_| draft.read().command.clone());

    let fields = move || {
        let params = forms.iter().find(|form| form.id == *chosen.read())?.params.clone();
        Some(view! { <ParamFields params values=Binding::to(draft).part(|draft| &mut draft.values) /> })
    };

    let send = move || {
        let plain = draft.read().read_in(locale::notation()).map_err(|refusal| refusal.to_string());
        let intent = selection.server().and_then(|server| Ok(Intent::Frame(server.draft(plain?))));
        jobs.propose(OutcomeSlot::AnyRequest, intent);
    };

    let choose = move |id: String| {
        draft.set(Draft::new(&id));
        jobs.dismiss_tab_outcome();
    };

    view! {
        <div class="panel any-request" role="group" aria-label="Any request">
            <h3 class="group-heading">"Any request"</h3>
            <div class="stack">
                <div class="row fields">
                    <Select label="Request" choices value=Binding::new(move || chosen.get(), choose) />
                    {fields}
                    <BusButton label="Send…" on_press=send />
                </div>
                <p class="hint">"Writes ask for confirmation. Unit 0 is a broadcast."</p>
                <OutcomeAt at=OutcomeSlot::AnyRequest />
            </div>
        </div>
    }
}
