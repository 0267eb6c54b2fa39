//! Reads and finds Modbus units.

use crate::{
    console::{
        actions::Desk,
        controls::{BusButton, OutcomeAt},
        stores::SavedStoreFields,
    },
    widgets::{Bound, Checkbox, DialogButton, NumberField, TextField},
};
use leptos::prelude::*;
use meterscope_bus::modbus;

#[component]
pub fn ModbusControls() -> impl IntoView {
    let desk = Desk::from_context();
    let unit = Bound::to(desk.preferences.saved.unit());
    let (first, last, sweeps) = (RwSignal::new(None), RwSignal::new(None), RwSignal::new(false));
    let read = move || match desk.device() {
        Ok(device) => desk.jobs.run("reach", Ok(desk.read_device(device, None))),
        Err(_) => desk.read_registers("reach"),
    };
    let scan = move || {
        let units = first.get().unwrap_or(1) as u8..=last.get().unwrap_or(247) as u8;
        desk.jobs.run("reach", Ok(desk.scan_units(units, sweeps.get())));
    };
    view! {
        <div class="stack no-print">
            <div class="row fields">
                <TextField label="Unit" class="grow" placeholder="1 to 247" value=unit on_enter=read />
                <BusButton label="Read" class="primary" on_press=read />
                <BusButton label="Find my meter" on_press=move || desk.jobs.run("reach", Ok(desk.find_meter())) />
            </div>
            {move || modbus::parse_unit(&unit.get()).ok().and_then(modbus::unit_note).map(|note| view! { <p class="hint">{note}</p> })}
            <div class="row small">
                <BusButton label="Scan units" on_press=scan />
                <DialogButton label="Scan options">
                    <div class="row fields">
                        <NumberField label="Units from" most=255 placeholder="1" value=first.into() />
                        <NumberField label="Units to" most=255 placeholder="247" value=last.into() />
                    </div>
                    <Checkbox label="Sweep baud rate and parity" value=sweeps />
                </DialogButton>
            </div>
            <OutcomeAt spot="reach" />
        </div>
    }
}
