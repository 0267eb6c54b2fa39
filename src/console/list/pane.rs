//! The layout of the pane with the meter list, for the wired protocols.

use super::{
    actions::SiteActions,
    import::{ImportList, ImportOutcome, new_import_result},
    mbus::MbusControls,
    modbus::ModbusControls,
    site::SiteBar,
    table::MeterTable,
};
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Meters, OutcomeSlot, Preferences},
    },
    route::Screen,
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Intent, Job},
    site::Row,
};

/// The controls of the chosen protocol, over the open site and its meters.
#[component]
pub fn MeterPane() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();

    let has_mbus_rows =
        Memo::new(move |_| meters.list().rows().iter().any(|row| row.mbus_address().is_some()));
    let has_mbus_meters = Memo::new(move |_| preferences.is_mbus() && has_mbus_rows.get());
    let shares_addresses = Memo::new(move |_| meters.list().rows().iter().any(Row::shares_its_address));

    let summary = Memo::new(move |_| {
        let list = meters.list();
        (!list.rows().is_empty()).then(|| list.summary())
    });

    let imported = new_import_result();
    let read_all = move || jobs.start(OutcomeSlot::MeterList, Ok(Job::ReadAll));
    let give_addresses = move || jobs.propose(OutcomeSlot::MeterList, Ok(Intent::GiveAddresses));

    view! {
        <section class="meter-pane panel stack">
            <Show when=move || preferences.is_mbus() fallback=ModbusControls>
                <MbusControls />
            </Show>
            <div class="heading ruled">
                <h2>"Meters"</h2>
                <span class="tally">
                    {summary}
                </span>
            </div>
            <SiteBar />
            <div class="row small no-print">
                <Show when=move || has_mbus_meters.get()>
                    <BusButton label="Read all meters" on_press=read_all />
                </Show>
                <Show when=move || has_mbus_meters.get() && shares_addresses.get()>
                    <BusButton label="Give free addresses to all…" on_press=give_addresses />
                </Show>
                <SiteActions />
                <ImportList result=imported />
                <button on:click=move |_| Screen::Report.show()>"Report"</button>
            </div>
            <ImportOutcome result=imported />
            <OutcomeAt at=OutcomeSlot::MeterList />
            <MeterTable />
        </section>
    }
}
