//! Reads and finds Modbus units.

use crate::{
    console::{
        controls::BusButton,
        stores::{Jobs, OutcomeSlot, Preferences, SavedPreferencesStoreFields, Selection},
    },
    widgets::{Binding, Checkbox, DialogButton, NumberField, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{jobs::Job, modbus};

/// The units that Modbus allows for a device, which a scan covers unless told otherwise.
const FIRST_UNIT: u32 = 1;
const LAST_UNIT: u32 = 247;

/// The unit field, with the buttons that read, find and scan.
#[component]
pub fn ModbusControls() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let preferences = expect_context::<Preferences>();
    let selection = expect_context::<Selection>();

    let unit = Binding::to(preferences.saved.unit());
    let first_unit = RwSignal::new(None);
    let last_unit = RwSignal::new(None);
    let sweeps = RwSignal::new(false);

    let read = move || {
        if selection.is_profile_turned_off() {
            jobs.propose(OutcomeSlot::AddressBar, selection.register_read());
        } else {
            jobs.start(OutcomeSlot::AddressBar, Ok(Job::Read));
        }
    };

    let find = move || jobs.start(OutcomeSlot::AddressBar, Ok(Job::Find));

    let scan = move || {
        let first = first_unit.get().unwrap_or(FIRST_UNIT) as u8;
        let last = last_unit.get().unwrap_or(LAST_UNIT) as u8;
        jobs.start(
            OutcomeSlot::AddressBar,
            Ok(Job::ScanUnits { units: first..=last, tries_all_line_settings: sweeps.get() }),
        );
    };

    view! {
        <TextField label="Unit" class="inline narrow" placeholder="1 to 247" value=unit on_enter=read />
        <BusButton label="Read" class="primary" on_press=read />
        <BusButton label="Find my meter" on_press=find />
        <BusButton label="Scan units" on_press=scan />
        <DialogButton label="Scan options">
            <div class="row fields">
                <NumberField label="Units from" most=255 placeholder="1" value=first_unit.into() />
                <NumberField label="Units to" most=255 placeholder="247" value=last_unit.into() />
            </div>
            <Checkbox label="Sweep baud rate and parity" value=sweeps />
        </DialogButton>
    }
}

/// Says what is special about the unit that is typed in, if anything is.
#[component]
pub fn UnitNote() -> impl IntoView {
    let unit = expect_context::<Preferences>().saved.unit();

    move || {
        let note = modbus::unit_note(modbus::parse_unit(&unit.get()).ok()?)?;
        Some(view! { <p class="hint">{note}</p> })
    }
}
