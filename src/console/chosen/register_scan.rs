//! Finds the registers that an unknown device answers, and suggests what they hold.

use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Model, Selection},
    },
    naming::{NameButton, Naming},
    shelf::Shelf,
    widgets::{Checkbox, Dialog, Message, Notice, Pick, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::jobs::{Job, Topic};
use meterscope_bus::{
    modbus::parse_address,
    unit::{Run, SCAN_WARNING, check_scan},
};
use meterscope_codec::{
    command::Route,
    discover::{Suggestion, suggest},
    modbus::Table as Source,
};
use std::sync::Arc;

const SOURCES: [(Source, &str); 2] =
    [(Source::Holding, "Holding registers"), (Source::Input, "Input registers")];
/// So many rows are drawn at first, and so many more on request.
const PAGE: usize = 200;

#[component]
pub fn RegisterScan() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let selection = expect_context::<Selection>();
    let shelf = expect_context::<Shelf>();
    let (source, is_asking) = (RwSignal::new(Source::Holding), RwSignal::new(false));
    let (first, last) = (RwSignal::new("0".to_owned()), RwSignal::new("199".to_owned()));
    let range = move || Ok::<_, String>(parse_address(&first.get())?..=parse_address(&last.get())?);
    let hazards = move || check_scan(&shelf.profiles.library.read(), source.get(), &range()?);
    let ask = move || match selection.server().and(hazards()) {
        Ok(_) => is_asking.set(true),
        Err(why) => jobs.refuse("register scan", why),
    };
    let scan = move || {
        is_asking.set(false);
        jobs.start("register scan", range().map(|range| Job::ScanRegisters(source.get(), range)));
    };
    let title = move || {
        let unit = selection.server().map_or(0, |server| server.unit);
        format!("Scan {}s {} to {} of unit {unit}", source.get().name(), first.get(), last.get())
    };
    let skipped = move || {
        let skip = |(_, hazard)| view! { <Notice message=Message::note(format!("Skipped. {hazard}")) /> };
        hazards().unwrap_or_default().into_iter().map(skip).collect_view()
    };
    view! {
        <section class="panel stack no-print" aria-label="Register scan">
            <h3>"Find the registers that answer"</h3>
            <div class="row fields">
                <Pick label="Scan in" options=SOURCES value=source />
                <TextField label="From address" class="narrow" value=first on_enter=ask />
                <TextField label="To address" class="narrow" value=last on_enter=ask />
                <BusButton label="Scan registers…" on_press=ask />
            </div>
            <OutcomeAt spot="register scan" />
            <Found />
            <Dialog title=Signal::derive(title) is_open=is_asking>
                <Notice message=Message::warning(SCAN_WARNING) />
                {skipped}
                <div class="row end">
                    <button on:click=move |_| is_asking.set(false)>"Cancel"</button>
                    <BusButton label="Start the scan" class="primary" on_press=scan />
                </div>
            </Dialog>
        </section>
    }
}

/// A value, and the run of registers in which it stands.
#[derive(Clone, PartialEq)]
struct Find {
    suggestion: Suggestion,
    first: u16,
    registers: Arc<[u16]>,
}

fn finds_in(run: &Run) -> impl Iterator<Item = Find> {
    let (first, registers) = (run.first, Arc::<[u16]>::from(run.registers.as_slice()));
    let suggestions = suggest(run.table, first, &registers).into_iter();
    suggestions.map(move |suggestion| Find { suggestion, first, registers: registers.clone() })
}

#[component]
fn Found() -> impl IntoView {
    let model = expect_context::<Model>();
    let selection = expect_context::<Selection>();
    let (with_zeros, limit) = (RwSignal::new(false), RwSignal::new(PAGE));
    let all = Memo::new(move |_| match selection.route.get() {
        Some(Route::Modbus(_, unit)) => {
            model.watch(&[Topic::Notes]).scanned(unit).iter().flat_map(finds_in).collect()
        }
        _ => Vec::new(),
    });
    let is_zero = |find: &Find| find.suggestion.registers.iter().all(|register| *register == 0);
    let listed = Memo::new(move |_| {
        all.read().iter().filter(|find| with_zeros.get() || !is_zero(find)).cloned().collect::<Vec<_>>()
    });
    let rows = move || {
        listed.read().iter().take(limit.get()).cloned().map(|find| view! { <FoundRow find /> }).collect_view()
    };
    let hidden = move || listed.read().len().saturating_sub(limit.get());
    view! {
        <Show when=move || !all.read().is_empty()>
            <div class="heading">
                <p class="hint">
                    "Types and values are suggestions. Compare each with the device's display."
                </p>
                <Show when=move || all.read().iter().any(is_zero)>
                    <Checkbox label="Show registers that hold 0" value=with_zeros />
                </Show>
            </div>
            <Table
                name="Found registers"
                class="limited"
                headings=[">Address", "Hex", "Type", ">Value", "Name"]
            >
                {rows}
            </Table>
            <Show when=move || { hidden() > 0 }>
                <button class="link" on:click=move |_| *limit.write() += PAGE>
                    "Show more of the other "
                    {hidden}
                </button>
            </Show>
        </Show>
    }
}

#[component]
fn FoundRow(find: Find) -> impl IntoView {
    let naming = expect_context::<Naming>();
    let Find { suggestion: Suggestion { named: suggested, registers: own, .. }, first, registers } = find;
    let hex = own.iter().map(|register| format!("{register:04X}")).collect::<Vec<_>>().join(" ");
    let (place, run) = (suggested.clone(), registers.clone());
    let reading = Memo::new(move |_| {
        let named = naming.named_at(&place).unwrap_or_else(|| place.clone());
        let own = run.get(named.address.saturating_sub(first).into()..).unwrap_or_default();
        (named.coding(), named.show(own), !named.name.is_empty())
    });
    let address = suggested.address;
    view! {
        <tr>
            <td class="number">{address}</td>
            <td class="code faint">{hex}</td>
            <td>{move || reading.get().0}</td>
            <td class="number" class:strong=move || reading.get().2 translate="no">
                {move || reading.get().1}
            </td>
            <td>
                <NameButton suggested first registers />
            </td>
        </tr>
    }
}
