use super::{
    files::{ImportList, ImportOutcome},
    mbus::MbusControls,
    modbus::ModbusControls,
    site::SiteBar,
    table::MeterTable,
};
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Meters, Preferences},
    },
    route::Screen,
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Intent, Job},
    site::Row,
};

#[component]
pub fn MeterPane() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();
    let has_row = move |holds: fn(&Row) -> bool| Memo::new(move |_| meters.list().rows().iter().any(holds));
    let has_mbus_rows = has_row(|row| row.mbus_address().is_some());
    let has_mbus_meters = Memo::new(move |_| preferences.is_mbus() && has_mbus_rows.get());
    let shares_addresses = has_row(Row::shares_its_address);
    let summary = Memo::new(move |_| {
        let list = meters.list();
        (!list.rows().is_empty()).then(|| list.summary())
    });
    let imported = RwSignal::new(None);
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
                    <BusButton
                        label="Read all meters"
                        on_press=move || jobs.start("list", Ok(Job::ReadAll))
                    />
                </Show>
                <Show when=move || has_mbus_meters.get() && shares_addresses.get()>
                    <BusButton
                        label="Give free addresses to all…"
                        on_press=move || jobs.propose("list", Ok(Intent::GiveAddresses))
                    />
                </Show>
                <ImportList outcome=imported />
                <button on:click=move |_| Screen::Report.show()>"Report"</button>
            </div>
            <ImportOutcome outcome=imported />
            <OutcomeAt spot="list" />
            <MeterTable />
        </section>
    }
}
