//! Reads and finds M-Bus meters.

use crate::{
    console::{
        controls::BusButton,
        stores::{ConsoleHandle, Jobs, OutcomeSlot, Preferences, SavedPreferencesStoreFields},
    },
    widgets::{Binding, Checkbox, DialogButton, Heading, NumberField, Table, TextField, ValueSelect},
};
use leptos::prelude::*;
use meterscope_bus::{
    HeadPreset,
    jobs::{Job, Topic},
    mbus::{DigitOrder, Scan, Search, USUAL_BAUDS},
};
use meterscope_codec::mbus::LAST_PRIMARY;
use reactive_stores::Store;
use std::ops::RangeInclusive;

const LAST_ADDRESS: u32 = LAST_PRIMARY as u32;
const DIGIT_ORDERS: [(DigitOrder, &str); 2] = [
    (DigitOrder::Batches, "Last digits first (quicker)"),
    (DigitOrder::TopDown, "First digit first (trailing wildcards only)"),
];

/// What is set in the dialog "Scan options".
#[derive(Default, Store)]
struct ScanOptions {
    /// The first and last primary address. None where the field is empty.
    first: Option<u32>,
    last: Option<u32>,
    /// The secondary address to search within, as typed.
    mask: String,
    order: DigitOrder,
    hex_digits: bool,
    sweeps_baud_rates: bool,
}

impl ScanOptions {
    /// Empty for the present rate alone.
    fn bauds(&self) -> Vec<u32> {
        if self.sweeps_baud_rates { USUAL_BAUDS.into() } else { Vec::new() }
    }

    fn primary(&self) -> Result<Scan, String> {
        let first = self.first.unwrap_or(0);
        let last = self.last.unwrap_or(LAST_ADDRESS);
        if first > last {
            return Err(format!(
                "The scan options run from {first} down to {last}. Give the lower address first."
            ));
        }
        Ok(Scan::primary(first as u8..=last as u8, &self.bauds()))
    }

    fn secondary(&self) -> Result<Scan, String> {
        let mut search = Search::default();
        if !self.mask.trim().is_empty() {
            search.mask = self.mask.parse()?;
        }
        search.order = self.order;
        search.hex_digits = self.hex_digits;
        search.bauds = self.bauds();
        Ok(Scan::secondary(search))
    }
}

/// The address field, with the buttons that read, find and scan.
#[component]
pub fn MbusControls() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let preferences = expect_context::<Preferences>();

    let options = Store::new(ScanOptions::default());
    let read = move || jobs.start(OutcomeSlot::AddressBar, Ok(Job::Read));
    let find = move || jobs.start(OutcomeSlot::AddressBar, Ok(Job::Find));
    let scan = move |scan: Result<Scan, String>| jobs.start(OutcomeSlot::AddressBar, scan.map(Job::Scan));
    let placeholder =
        move || String::from(if preferences.has_head() { "Any meter" } else { "0 to 250, or an ID" });

    view! {
        <TextField
            label="Address"
            class="inline code address"
            placeholder=Signal::derive(placeholder)
            value=Binding::to(preferences.saved.address())
            on_enter=read
        />
        <BusButton label="Read" class="primary" on_press=read />
        <BusButton label="Find my meter" on_press=find />
        <BusButton label="Scan primary" on_press=move || scan(options.read().primary()) />
        <BusButton label="Scan secondary" on_press=move || scan(options.read().secondary()) />
        <DialogButton label="Scan options">
            <ScanOptionsForm options />
        </DialogButton>
    }
}

/// What stands below [`MbusControls`] and their outcome.
#[component]
pub fn MbusNotes() -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();
    let preferences = expect_context::<Preferences>();

    let answers = Memo::new(move |_| handle.tracked(&[Topic::Session]).primary_scan_answers());

    view! {
        <Show when=move || preferences.has_head()>
            <HeadHint />
        </Show>
        <Show when=move || !answers.read().is_empty()>
            <ScannedAddresses answers />
        </Show>
    }
}

/// How to read through the optical head that is chosen.
#[component]
fn HeadHint() -> impl IntoView {
    let preferences = expect_context::<Preferences>();

    let note = move || preferences.tuning().head_at(preferences.settings()).map(|head| head.note.clone());
    let is_edited = move || preferences.head_choice().is_edited(preferences.settings());

    view! {
        <p class="hint">
            "Put the head on the meter's window, press the meter's button, then Read. " {note}
            <Show when=is_edited>" The preset's wake-up is changed in Line settings."</Show>
        </p>
        <details class="hint">
            <summary>"Meters that cannot be read this way"</summary>
            {HeadPreset::NOT_MBUS}
        </details>
    }
}

#[component]
fn ScanOptionsForm(options: Store<ScanOptions>) -> impl IntoView {
    view! {
        <div class="row fields">
            <NumberField
                label="Primary from"
                most=LAST_ADDRESS
                placeholder="0"
                value=Binding::to(options.first())
            />
            <NumberField
                label="Primary to"
                most=LAST_ADDRESS
                placeholder="250"
                value=Binding::to(options.last())
            />
        </div>
        <div class="row fields">
            <TextField label="Secondary mask" placeholder="FFFFFFFF" value=Binding::to(options.mask()) />
            <ValueSelect label="Digit order" options=DIGIT_ORDERS value=Binding::to(options.order()) />
        </div>
        <p class="hint">
            "The ID is the 8-digit number on the meter's label; F in a mask stands for any digit."
        </p>
        <Checkbox label="Also try ID digits A to E" value=Binding::to(options.hex_digits()) />
        <Checkbox label="Sweep all baud rates" value=Binding::to(options.sweeps_baud_rates()) />
    }
}

/// What the primary scan got at each address. Neighbours with the same answer share a row.
#[component]
fn ScannedAddresses(answers: Memo<Vec<(RangeInclusive<u8>, String)>>) -> impl IntoView {
    let row = |(range, answer): (RangeInclusive<u8>, String)| {
        let (first, last) = range.into_inner();
        let addresses = if first == last { first.to_string() } else { format!("{first}–{last}") };
        view! {
            <tr>
                <td class="number">{addresses}</td>
                <td>{answer}</td>
            </tr>
        }
    };

    view! {
        <details>
            <summary>"What each address answered"</summary>
            <Table
                name="Scanned addresses"
                class="limited"
                headings=[Heading::Number("Scanned"), Heading::Text("Answer")]
            >
                {move || answers.get().into_iter().map(row).collect_view()}
            </Table>
        </details>
    }
}
