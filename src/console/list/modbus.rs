//! Reads and finds Modbus units.

use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Meters, Preferences, SavedStoreFields, Selection},
    },
    widgets::{Bound, Checkbox, DialogButton, NumberField, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{jobs::Job, modbus};

#[component]
pub fn ModbusControls() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();
    let unit = Bound::to(preferences.saved.unit());
    let (first, last, sweeps) = (RwSignal::new(None), RwSignal::new(None), RwSignal::new(false));
    let read = move || match selection.picked.get().as_deref() {
        Some("none") => jobs.propose("reach", selection.register_read()),
        _ => jobs.start("reach", Ok(Job::Read)),
    };
    let has_several = Memo::new(move |_| {
        let protocol = preferences.mode().protocol();
        meters.list().rows().iter().filter(|row| row.protocol == protocol).count() > 1
    });
    let read_all = move || jobs.start("reach", Ok(Job::ReadAll));
    let note = move || modbus::parse_unit(&unit.get()).ok().and_then(modbus::unit_note);
    let scan = move || {
        let units = first.get().unwrap_or(1) as u8..=last.get().unwrap_or(247) as u8;
        jobs.start("reach", Ok(Job::ScanUnits { units, sweeps: sweeps.get() }));
    };
    view! {
        <div class="stack no-print">
            <div class="row fields">
                <TextField label="Unit" class="grow" placeholder="1 to 247" value=unit on_enter=read />
                <BusButton label="Read" class="primary" on_press=read />
                <BusButton
                    label="Find my meter"
                    on_press=move || jobs.start("reach", Ok(Job::Find))
                />
            </div>
            {move || note().map(|note| view! { <p class="hint">{note}</p> })}
            <div class="row small">
                <BusButton label="Scan units" on_press=scan />
                <DialogButton label="Scan options">
                    <div class="row fields">
                        <NumberField label="Units from" most=255 placeholder="1" value=first.into() />
                        <NumberField label="Units to" most=255 placeholder="247" value=last.into() />
                    </div>
                    <Checkbox label="Sweep baud rate and parity" value=sweeps />
                </DialogButton>
                <Show when=move || has_several.get()>
                    <BusButton label="Read all meters" on_press=read_all />
                </Show>
            </div>
            <OutcomeAt spot="reach" />
        </div>
    }
}
