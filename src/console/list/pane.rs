use super::{
    files::ImportList, mbus::MbusControls, modbus::ModbusControls, site::SiteBar, table::MeterTable,
};
use crate::{
    console::{
        actions::Desk,
        controls::{BusButton, OutcomeAt},
    },
    route::Screen,
    widgets::Status,
};
use leptos::prelude::*;
use meterscope_bus::site::State;

#[component]
pub fn MeterPane() -> impl IntoView {
    let desk = Desk::from_context();
    let list = desk.meters.list;
    let has_mbus_meters = Memo::new(move |_| {
        desk.preferences.is_mbus() && list.read().rows().iter().any(|row| row.mbus_address().is_some())
    });
    let shares_addresses = Memo::new(move |_| {
        list.with(|list| list.rows().iter().any(|row| list.states(row).contains(&State::SharedAddress)))
    });
    let imported = RwSignal::new(None);
    view! {
        <section class="meter-pane panel stack">
            <Show when=move || desk.preferences.is_mbus() fallback=ModbusControls>
                <MbusControls />
            </Show>
            <div class="heading ruled">
                <h2>"Meters"</h2>
                <span class="tally">
                    {move || list.with(|list| (!list.rows().is_empty()).then(|| list.summary()))}
                </span>
            </div>
            <SiteBar />
            <MeterTable />
            <div class="row small no-print">
                <Show when=move || has_mbus_meters.get()>
                    <BusButton
                        label="Read all meters"
                        on_press=move || desk.jobs.run("list", Ok(desk.read_listed()))
                    />
                </Show>
                <Show when=move || has_mbus_meters.get() && shares_addresses.get()>
                    <BusButton
                        label="Give free addresses to all…"
                        on_press=move || desk.jobs.ask("list", desk.give_addresses())
                    />
                </Show>
                <ImportList outcome=imported />
                <button on:click=move |_| Screen::Report.show()>"Report"</button>
            </div>
            <Status message=imported />
            <OutcomeAt spot="list" />
        </section>
    }
}
