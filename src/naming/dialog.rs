//! Names one register, and shows what it then reads.

use super::store::{EditedRegister, RegisterNaming};
use crate::{
    browser::locale,
    widgets::{Binding, Dialog, Message, Status, TextField, ValueSelect},
};
use leptos::prelude::*;
use meterscope_bus::modbus::parse_address;
use meterscope_codec::{
    Decimal,
    discover::Named,
    modbus::{Order, ValueType},
};
use std::sync::Arc;

/// Names that end in a phase go into the table by phase.
const SUGGESTED_NAMES: [&str; 9] = [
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
const SUGGESTED_UNITS: [&str; 10] = ["V", "A", "W", "kW", "Wh", "kWh", "Hz", "m³", "m³/h", "°C"];

/// The list "Multiply by" offers the powers of ten from minus this to this, and the register's own.
const LARGEST_POWER: i16 = 6;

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
    let naming = expect_context::<RegisterNaming>();

    let address = suggested.address;
    let named = Memo::new(move |_| naming.named_at(&suggested).unwrap_or_else(|| suggested.clone()));

    let name = move || {
        let name = named.get().name;
        (!name.is_empty()).then_some(name)
    };

    let open = move |_| {
        let register = EditedRegister { named: named.get(), first, registers: registers.clone() };
        naming.edited.set(Some(register));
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

/// The one dialog that every [`NameButton`] opens.
#[component]
pub fn NamingDialog() -> impl IntoView {
    let edited = expect_context::<RegisterNaming>().edited;

    let title = move || {
        let table = edited.read().as_ref().map(|edited| edited.named.table).unwrap_or_default();
        format!("Name this {}", table.name())
    };

    let is_open = Binding::new(move || edited.read().is_some(), move |_| edited.set(None));

    view! {
        <Dialog title=Signal::derive(title) is_open>
            {edited.get_untracked().map(|edited| view! { <NamingForm edited /> })}
        </Dialog>
    }
}

#[component]
fn NamingForm(edited: EditedRegister) -> impl IntoView {
    let naming = expect_context::<RegisterNaming>();

    let refusal = RwSignal::new(None);
    let EditedRegister { named, first, registers } = edited;
    let original = StoredValue::new(named.clone());
    let address = RwSignal::new(named.address.to_string());
    let powers = (named.scale.min(-LARGEST_POWER)..=named.scale.max(LARGEST_POWER)).rev();
    let factors = powers.map(|power| (power, locale::number(&Decimal::new(1, power).to_string())));
    let form = Binding::to(RwSignal::new(named));

    let filled_in = move || {
        let mut named = form.get();
        named.address = parse_address(&address.get())?;
        Ok(named)
    };

    let preview = move || {
        let named: Named = filled_in().ok()?;
        let offset = usize::from(named.address.checked_sub(first)?);
        let from_address_on = registers.get(offset..)?;
        if from_address_on.is_empty() {
            return None;
        }
        Some(
            view! { <p>"It reads " <strong translate="no">{named.show_in(from_address_on, locale::notation())}</strong></p> },
        )
    };

    let add = move || {
        let mut draft = naming.draft.get();
        let changed = filled_in().and_then(|named| draft.change(&original.read_value(), &named));
        match changed {
            Ok(()) => {
                naming.draft.set(draft);
                naming.edited.set(None);
            }
            Err(why) => refusal.set(Some(Message::error(why))),
        }
    };

    view! {
        <div class="row fields">
            <TextField
                label="Name"
                class="grow"
                suggestions=SUGGESTED_NAMES.map(String::from).into()
                value=form.part(|named| &mut named.name)
                on_enter=add
            />
            <TextField label="Wire address" class="narrow" value=address on_enter=add />
        </div>
        <div class="row fields">
            <ValueSelect
                label="Type"
                options=ValueType::ALL.map(|kind| (kind, kind.name()))
                value=form.part(|named| &mut named.value_type)
            />
            <ValueSelect
                label="Word order"
                options=Order::ALL.map(|order| (order, order.name()))
                value=form.part(|named| &mut named.order)
            />
            <ValueSelect label="Multiply by" options=factors value=form.part(|named| &mut named.scale) />
            <TextField
                label="Shown in"
                class="narrow"
                suggestions=SUGGESTED_UNITS.map(String::from).into()
                value=form.part(|named| &mut named.unit)
                on_enter=add
            />
        </div>
        <div role="status">{preview}</div>
        <Status message=refusal />
        <div class="row end">
            <button class="primary" on:click=move |_| add()>
                "Name it"
            </button>
        </div>
    }
}
