//! Names one register, and shows what it then reads.

use super::store::{Naming, Subject};
use crate::widgets::{Bound, Dialog, Message, Pick, Status, TextField};
use leptos::prelude::*;
use meterscope_bus::modbus::parse_address;
use meterscope_codec::{
    Decimal,
    discover::Named,
    modbus::{Order, ValueType},
};
use std::sync::Arc;

/// Names that end in a phase go into the table by phase.
const NAMES: [&str; 9] = [
    "Import energy",
    "Export energy",
    "Total power",
    "Voltage L1",
    "Voltage L2",
    "Voltage L3",
    "Current L1",
    "Power L1",
    "Frequency",
];
const UNITS: [&str; 10] = ["V", "A", "W", "kW", "Wh", "kWh", "Hz", "m³", "m³/h", "°C"];

/// Opens the dialog on `suggested`, or on what the user has already made of that register.
#[component]
pub fn NameButton(
    suggested: Named,
    /// The address of the first of `registers`.
    #[prop(optional)]
    first: u16,
    /// What was read around it.
    #[prop(optional)]
    registers: Arc<[u16]>,
) -> impl IntoView {
    let (naming, address) = (expect_context::<Naming>(), suggested.address);
    let named = Memo::new(move |_| naming.named_at(&suggested).unwrap_or_else(|| suggested.clone()));
    let name = move || Some(named.get().name).filter(|name| !name.is_empty());
    let open = move |_| {
        naming.subject.set(Some(Subject { named: named.get(), first, registers: registers.clone() }))
    };
    view! {
        <button
            class="link"
            aria-haspopup="dialog"
            aria-label=move || name().is_none().then(|| format!("Name register {address}"))
            on:click=open
        >
            {move || name().unwrap_or("Name…".into())}
        </button>
    }
}

#[component]
pub fn NamingDialog() -> impl IntoView {
    let subject = expect_context::<Naming>().subject;
    let title = move || {
        let table = subject.read().as_ref().map(|subject| subject.named.table).unwrap_or_default();
        format!("Name this {}", table.name())
    };
    let is_open = Bound::new(move || subject.read().is_some(), move |_| subject.set(None));
    view! {
        <Dialog title=Signal::derive(title) is_open>
            {subject.get_untracked().map(|subject| view! { <NamingForm subject /> })}
        </Dialog>
    }
}

#[component]
fn NamingForm(subject: Subject) -> impl IntoView {
    let (naming, refusal) = (expect_context::<Naming>(), RwSignal::new(None));
    let Subject { named, first, registers } = subject;
    let earlier = StoredValue::new(named.clone());
    let address = RwSignal::new(named.address.to_string());
    let powers = (named.scale.min(-6)..=named.scale.max(6)).rev();
    let factors = powers.map(|power| (power, Decimal::new(1, power).to_string()));
    let form = Bound::to(RwSignal::new(named));
    let filled = move || {
        let mut named = form.get();
        named.address = parse_address(&address.get())?;
        Ok(named)
    };
    let reads = move || {
        let named: Named = filled().ok()?;
        let own = registers.get(named.address.checked_sub(first)?.into()..).filter(|own| !own.is_empty())?;
        Some(view! { <p>"It reads " <strong translate="no">{named.show(own)}</strong></p> })
    };
    let add = move || {
        let mut draft = naming.draft.get();
        match filled().and_then(|named| draft.change(&earlier.read_value(), &named)) {
            Ok(()) => {
                naming.draft.set(draft);
                naming.subject.set(None);
            }
            Err(why) => refusal.set(Some(Message::error(why))),
        }
    };
    view! {
        <div class="row fields">
            <TextField
                label="Name"
                class="grow"
                suggestions=NAMES.map(String::from).into()
                value=form.part(|named| &mut named.name)
                on_enter=add
            />
            <TextField label="Wire address" class="narrow" value=address on_enter=add />
        </div>
        <div class="row fields">
            <Pick
                label="Type"
                options=ValueType::ALL.map(|kind| (kind, kind.name()))
                value=form.part(|named| &mut named.value_type)
            />
            <Pick
                label="Word order"
                options=Order::ALL.map(|order| (order, order.name()))
                value=form.part(|named| &mut named.order)
            />
            <Pick label="Multiply by" options=factors value=form.part(|named| &mut named.scale) />
            <TextField
                label="Shown in"
                class="narrow"
                suggestions=UNITS.map(String::from).into()
                value=form.part(|named| &mut named.unit)
                on_enter=add
            />
        </div>
        <div role="status">{reads}</div>
        <Status message=refusal />
        <div class="row end">
            <button class="primary" on:click=move |_| add()>
                "Name it"
            </button>
        </div>
    }
}
