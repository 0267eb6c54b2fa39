//! The tab with a Modbus unit's raw registers.

use super::register_scan::RegisterScan;
use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Selection},
    },
    meter::FrameDetail,
    naming::OwnProfile,
    widgets::{Bound, Pick, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{jobs::Job, modbus::parse_address};
use meterscope_codec::{modbus::Table as Source, profile::Rule};

pub const SOURCES: [(Source, &str); 4] = [
    (Source::Holding, "Holding registers"),
    (Source::Input, "Input registers"),
    (Source::Coil, "Coils"),
    (Source::Discrete, "Discrete inputs"),
];

/// Beside a typed wire address, the number that manuals give it.
#[component]
pub fn AddressHint(source: Bound<Source>, address: Bound<String>) -> impl IntoView {
    move || {
        parse_address(&address.get())
            .ok()
            .map(|address| view! { <span class="hint beside">"= " {source.get().describe(address)}</span> })
    }
}

#[component]
pub fn RegisterTools(
    /// Gets the ID of a profile that was made here.
    on_saved: Callback<String>,
) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();
    let capture = selection.capture;
    let range = Bound::to(selection.registers);
    let (source, address) = (range.part(|range| &mut range.table), range.part(|range| &mut range.address));
    let quantity = range.part(|range| &mut range.quantity);
    let read = move || jobs.propose("registers", selection.register_read());
    let map = move || {
        let registers = selection.profile.get()?.registers().to_vec();
        (!registers.is_empty()).then(|| view! { <RegisterMap registers /> })
    };
    view! {
        <RegisterScan />
        <OwnProfile on_saved reads=Signal::derive(move || jobs.is_ready()) />
        <div class="panel stack no-print">
            <h3>"Read single registers"</h3>
            <div class="row fields">
                <Pick label="Table" options=SOURCES value=source />
                <TextField label="Wire address" class="narrow" value=address on_enter=read />
                <TextField label="Quantity" class="narrow" value=quantity on_enter=read />
                <BusButton label="Read registers" on_press=read />
                <BusButton label="Identify" on_press=move || jobs.start("registers", Ok(Job::Identify)) />
                <AddressHint source address />
            </div>
            <OutcomeAt spot="registers" />
            {map}
        </div>
        <Show when=move || capture.shown.read().frame().is_some()>
            <FrameDetail capture />
        </Show>
    }
}

#[component]
fn RegisterMap(registers: Vec<Rule>) -> impl IntoView {
    let row = |rule: &Rule| {
        let address = u32::from(rule.address.unwrap_or_default());
        let hazard = rule.hazard.as_ref().map(|hazard| format!("; reading it {hazard}")).unwrap_or_default();
        view! {
            <tr>
                <td>{rule.name.clone()}</td>
                <td class="number">{format!("0x{address:04X}")}</td>
                <td class="number">{format!("0x{:04X}", address + 1)}</td>
                <td class="number">{rule.length()}</td>
                <td>{format!("{}, {}{hazard}", rule.table.name(), rule.access.name())}</td>
            </tr>
        }
    };
    let rows = registers.iter().map(row).collect_view();
    view! {
        <details>
            <summary>"Register map"</summary>
            <Table
                name="Register map"
                class="limited"
                headings=["Register", ">From 0", ">From 1", ">Words", "Access"]
            >
                {rows}
            </Table>
        </details>
    }
}
