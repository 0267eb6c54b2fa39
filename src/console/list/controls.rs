//! The two rows of controls above the site table, with their outcomes.

use super::{
    actions::SiteActions,
    export::SiteExports,
    import::{ImportList, ImportOutcome, new_import_result},
    mbus::{MbusControls, MbusNotes},
    modbus::{ModbusControls, UnitNote},
    site::SitePicker,
    visit::VisitLine,
};
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Meters, OutcomeSlot, Preferences, TableChoices},
    },
    route::Screen,
    widgets::{Binding, Checkbox, DialogButton, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Intent, Job},
    site::Row,
};

/// What is done to the whole site, over the ways to read, to list and to look up its meters.
#[component]
pub fn SiteControls() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();

    let has_rows = Memo::new(move |_| !meters.list().rows().is_empty());
    let summary = move || has_rows.get().then(|| meters.tally.get().to_string());
    let imported = new_import_result();

    view! {
        <section class="site-controls panel stack" aria-label="Site controls">
            <div class="row small">
                <SitePicker />
                <strong class="summary">{summary}</strong>
                <div class="row small">
                    <WholeSiteJobs />
                    <SiteActions />
                    <button on:click=move |_| Screen::Report.show()>"Report"</button>
                    <Show when=move || has_rows.get()>
                        <DialogButton label="Export all records…" title="Export the site">
                            <SiteExports />
                        </DialogButton>
                    </Show>
                </div>
            </div>
            <div class="row small no-print">
                <Show when=move || preferences.is_mbus() fallback=ModbusControls>
                    <MbusControls />
                </Show>
                <ImportList result=imported />
                <VisitLine />
                <Show when=move || has_rows.get()>
                    <Filters />
                </Show>
            </div>
            <ImportOutcome result=imported />
            <OutcomeAt at=OutcomeSlot::MeterList />
            <OutcomeAt at=OutcomeSlot::AddressBar />
            <Show when=move || preferences.is_mbus() fallback=UnitNote>
                <MbusNotes />
            </Show>
        </section>
    }
}

/// The buttons that go through all listed meters of the chosen protocol.
#[component]
fn WholeSiteJobs() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();
    let preferences = expect_context::<Preferences>();

    let has_meters = Memo::new(move |_| {
        let protocol = preferences.protocol_choice().protocol();
        meters.list().rows().iter().any(|row| row.protocol == protocol && row.route().is_some())
    });
    // Where the plan has another address for a meter, a free one would be the wrong one.
    let needs_free_address = |row: &Row| row.shares_its_address() && row.unmet_planned_address().is_none();
    let lacks_addresses =
        Memo::new(move |_| preferences.is_mbus() && meters.list().rows().iter().any(needs_free_address));

    let read_all = move || jobs.start(OutcomeSlot::MeterList, Ok(Job::ReadAll));
    let give_addresses = move || jobs.propose(OutcomeSlot::MeterList, Ok(Intent::GiveAddresses));

    view! {
        <Show when=move || has_meters.get()>
            <BusButton label="Read all meters" class="primary" on_press=read_all />
        </Show>
        <Show when=move || lacks_addresses.get()>
            <BusButton label="Give free addresses to all…" on_press=give_addresses />
        </Show>
    }
}

#[component]
fn Filters() -> impl IntoView {
    let filter = Binding::to(expect_context::<TableChoices>().filter);

    view! {
        <div class="row filters">
            <TextField
                label="Search meters"
                class="bare grow"
                placeholder="Search place, ID, state"
                value=filter.part(|filter| &mut filter.search)
            />
            <Checkbox label="Problems only" value=filter.part(|filter| &mut filter.problems_only) />
        </div>
    }
}
