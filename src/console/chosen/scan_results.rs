//! The registers that a scan has found, with a suggestion of what each holds.

use crate::{
    browser::locale,
    console::stores::{ConsoleHandle, Selection},
    naming::{NameButton, RegisterNaming},
    widgets::{Checkbox, Heading, Table},
};
use leptos::prelude::*;
use meterscope_bus::{jobs::Topic, unit::Run};
use meterscope_codec::{
    command::Route,
    discover::{Suggestion, suggest},
};
use std::sync::Arc;

/// This many rows are drawn at first, and this many more at each request.
const ROWS_PER_PAGE: usize = 200;

/// A value, and the run of registers in which it stands.
#[derive(Clone, PartialEq)]
struct FoundValue {
    suggestion: Suggestion,
    /// The wire address of the first of `run`.
    run_start: u16,
    run: Arc<[u16]>,
}

impl FoundValue {
    fn all_in(run: &Run) -> impl Iterator<Item = Self> {
        let run_start = run.first;
        let registers = Arc::<[u16]>::from(run.registers.as_slice());
        let suggestions = suggest(run.table, run_start, &registers);
        suggestions.into_iter().map(move |suggestion| Self { suggestion, run_start, run: registers.clone() })
    }

    fn is_zero(&self) -> bool {
        self.suggestion.registers.iter().all(|&register| register == 0)
    }
}

/// The table "Found registers" for the chosen unit. It draws nothing before a scan has found any.
#[component]
pub fn ScanResults() -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();
    let selection = expect_context::<Selection>();

    let shows_zeros = RwSignal::new(false);
    let row_limit = RwSignal::new(ROWS_PER_PAGE);

    let found = Memo::new(move |_| {
        let Some(Route::Modbus(_, unit)) = selection.route.get() else { return Vec::new() };
        handle
            .tracked(&[Topic::Session])
            .scanned_registers(unit)
            .iter()
            .flat_map(FoundValue::all_in)
            .collect()
    });

    let listed = Memo::new(move |_| {
        let is_listed = |value: &&FoundValue| shows_zeros.get() || !value.is_zero();
        found.read().iter().filter(is_listed).cloned().collect::<Vec<_>>()
    });

    let rows = move || {
        let row = |value: &FoundValue| view! { <FoundRow value=value.clone() /> };
        listed.read().iter().take(row_limit.get()).map(row).collect_view()
    };

    let hidden_rows = move || listed.read().len().saturating_sub(row_limit.get());

    view! {
        <Show when=move || !found.read().is_empty()>
            <div class="heading">
                <p class="hint">"Types and values are suggestions. Compare each with the device's display."</p>
                <Show when=move || found.read().iter().any(FoundValue::is_zero)>
                    <Checkbox label="Show registers that hold 0" value=shows_zeros />
                </Show>
            </div>
            <Table
                name="Found registers"
                class="limited"
                headings=[
                    Heading::Number("Address"),
                    Heading::Text("Hex"),
                    Heading::Text("Type"),
                    Heading::Number("Value"),
                    Heading::Text("Name"),
                ]
            >
                {rows}
            </Table>
            <Show when=move || { hidden_rows() > 0 }>
                <button class="link" on:click=move |_| *row_limit.write() += ROWS_PER_PAGE>
                    "Show more ("
                    {move || locale::whole(hidden_rows())}
                    " not shown)"
                </button>
            </Show>
        </Show>
    }
}

/// How a found value is read: as the user has named it, or else as suggested.
#[derive(Clone, PartialEq)]
struct RegisterGuess {
    coding: String,
    value: String,
    is_named: bool,
}

#[component]
fn FoundRow(value: FoundValue) -> impl IntoView {
    let naming = expect_context::<RegisterNaming>();

    let FoundValue { suggestion, run_start, run } = value;
    let suggested = suggestion.named;
    let address = suggested.address;
    let words: Vec<String> = suggestion.registers.iter().map(|register| format!("{register:04X}")).collect();

    let interpretation = Memo::new({
        let suggested = suggested.clone();
        let run = run.clone();
        move |_| {
            let named = naming.named_at(&suggested).unwrap_or_else(|| suggested.clone());
            let offset = usize::from(named.address.saturating_sub(run_start));
            let registers = run.get(offset..).unwrap_or_default();
            RegisterGuess {
                coding: named.coding(),
                value: named.show_in(registers, locale::notation()),
                is_named: !named.name.is_empty(),
            }
        }
    });

    view! {
        <tr>
            <td class="number">{address}</td>
            <td class="code faint">{words.join(" ")}</td>
            <td>{move || interpretation.get().coding}</td>
            <td class="number" class:strong=move || interpretation.read().is_named translate="no">
                {move || interpretation.get().value}
            </td>
            <td>
                <NameButton suggested first=run_start registers=run />
            </td>
        </tr>
    }
}
