//! Reads and finds M-Bus meters.

use crate::{
    console::{
        controls::{BusButton, OutcomeAt},
        stores::{Jobs, Model, Preferences, SavedStoreFields},
    },
    widgets::{Bound, Checkbox, DialogButton, NumberField, Pick, Table, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Job, Topic},
    mbus::{DigitOrder, Scan, Search, USUAL_BAUDS},
};
use reactive_stores::Store;
use std::ops::RangeInclusive;

const LAST_ADDRESS: u32 = 250;
const ORDERS: [(DigitOrder, &str); 2] = [
    (DigitOrder::Batches, "Last digits first (quicker)"),
    (DigitOrder::TopDown, "First digit first (trailing wildcards only)"),
];

#[derive(Default, Store)]
struct ScanOptions {
    first: Option<u32>,
    last: Option<u32>,
    mask: String,
    order: DigitOrder,
    hex_digits: bool,
    sweeps: bool,
}

impl ScanOptions {
    fn bauds(&self) -> Vec<u32> {
        if self.sweeps { USUAL_BAUDS.into() } else { Vec::new() }
    }

    fn primary(&self) -> Result<Scan, String> {
        match (self.first.unwrap_or(0), self.last.unwrap_or(LAST_ADDRESS)) {
            (first, last) if first > last => Err(format!(
                "The scan options run from {first} down to {last}. Give the lower address first."
            )),
            (first, last) => Ok(Scan::primary(first as u8..=last as u8, &self.bauds())),
        }
    }

    fn secondary(&self) -> Result<Scan, String> {
        let mut search = Search::default();
        if !self.mask.trim().is_empty() {
            search.mask = self.mask.parse()?;
        }
        (search.order, search.hex_digits, search.bauds) = (self.order, self.hex_digits, self.bauds());
        Ok(Scan::secondary(search))
    }
}

#[component]
pub fn MbusControls() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let model = expect_context::<Model>();
    let preferences = expect_context::<Preferences>();
    let options = Store::new(ScanOptions::default());
    let answers = Memo::new(move |_| model.watch(&[Topic::Notes]).answers());
    let read = move || jobs.start("reach", Ok(Job::Read));
    let scan = move |scan: Result<Scan, String>| jobs.start("reach", scan.map(Job::Scan));
    view! {
        <div class="stack no-print">
            <div class="row fields">
                <TextField
                    label="Address"
                    class="grow"
                    placeholder="0 to 250, or an ID"
                    value=Bound::to(preferences.saved.address())
                    on_enter=read
                />
                <BusButton label="Read" class="primary" on_press=read />
                <BusButton
                    label="Find my meter"
                    on_press=move || jobs.start("reach", Ok(Job::Find))
                />
            </div>
            <div class="row small">
                <BusButton label="Scan primary" on_press=move || scan(options.read().primary()) />
                <BusButton label="Scan secondary" on_press=move || scan(options.read().secondary()) />
                <DialogButton label="Scan options">
                    <ScanForm options />
                </DialogButton>
            </div>
            <OutcomeAt spot="reach" />
            <Show when=move || !answers.read().is_empty()>
                <Answers answers />
            </Show>
        </div>
    }
}

#[component]
fn ScanForm(options: Store<ScanOptions>) -> impl IntoView {
    view! {
        <div class="row fields">
            <NumberField
                label="Primary from"
                most=LAST_ADDRESS
                placeholder="0"
                value=Bound::to(options.first())
            />
            <NumberField
                label="Primary to"
                most=LAST_ADDRESS
                placeholder="250"
                value=Bound::to(options.last())
            />
        </div>
        <div class="row fields">
            <TextField label="Secondary mask" placeholder="FFFFFFFF" value=Bound::to(options.mask()) />
            <Pick label="Digit order" options=ORDERS value=Bound::to(options.order()) />
        </div>
        <p class="hint">
            "The ID is the 8-digit number on the meter's label; F in a mask stands for any digit."
        </p>
        <Checkbox label="Also try ID digits A to E" value=Bound::to(options.hex_digits()) />
        <Checkbox label="Sweep all baud rates" value=Bound::to(options.sweeps()) />
    }
}

#[component]
fn Answers(answers: Memo<Vec<(RangeInclusive<u8>, String)>>) -> impl IntoView {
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
            <Table name="Scanned addresses" class="limited" headings=[">Scanned", "Answer"]>
                {move || answers.get().into_iter().map(row).collect_view()}
            </Table>
        </details>
    }
}
