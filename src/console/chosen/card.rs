//! The chosen meter's card. A listed meter's is made from what the list holds, so the two always agree.

use crate::{
    browser::clock,
    console::stores::{Meters, Preferences, Selection},
    frames::Capture,
    meter::FrameCard,
    shelf::Shelf,
    widgets::{Message, Notice},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, Row, RowKey, State};
use meterscope_codec::{Overview, Protocol};

#[component]
pub fn ChosenCard() -> impl IntoView {
    let selection = expect_context::<Selection>();
    view! {
        <Show when=move || selection.row.read().is_some() fallback=UnlistedCard>
            <ListedCard
                row=selection.row
                shows_earlier=selection.shows_earlier
                next="Press Read for its present values."
            />
        </Show>
    }
}

/// Of replies that name no meter, or that a full list has no room for.
#[component]
fn UnlistedCard() -> impl IntoView {
    let selection = expect_context::<Selection>();
    let preferences = expect_context::<Preferences>();
    let capture = selection.capture;
    let remark = Signal::derive(move || {
        let time = selection.replies.read().as_ref().map(|replies| replies.time);
        time.map(|time| format!("Read {}", clock::written(time))).unwrap_or_default()
    });
    let is_named = move || preferences.is_mbus() || Overview::of(&capture.shown.read().readout).is_some();
    view! {
        <Show when=is_named fallback=UnknownUnit>
            <FrameCard capture remark />
        </Show>
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Face {
    Readout,
    UnknownUnit,
    Remembered,
}

#[component]
pub fn ListedCard(
    row: Memo<Option<Row>>,
    /// The meter whose earlier readout the user has asked to see.
    shows_earlier: RwSignal<Option<RowKey>>,
    /// How to get its present values.
    next: &'static str,
    /// The frames of its readout, where the caller shows them too.
    #[prop(optional)]
    frames: Option<Capture>,
) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let shelf = expect_context::<Shelf>();
    let present = Memo::new(move |_| {
        let row = row.get()?;
        meters.list().has_present_readout(&row).then(|| row.readout().cloned())?
    });
    let capture = frames.unwrap_or_else(|| {
        let capture = Capture::of_one_meter();
        let conversation = move || Some(present.get()?.conversation(&shelf.options()));
        Effect::new(move || capture.show_meter(conversation().unwrap_or_default()));
        capture
    });
    // Decoding takes longer than a keystroke in Place may.
    let unlabelled = Memo::new(move |_| row.get().map(Row::without_label));
    let listed = Memo::new(move |_| unlabelled.read().as_ref()?.overview(&shelf.options()));
    let face = Memo::new(move |_| {
        let row = row.read();
        let Some(row) = row.as_ref() else { return Face::Remembered };
        let is_unknown_unit = row.protocol.framing().is_some() && !row.is_missing();
        match (present.read().is_some(), listed.read().is_some()) {
            (true, true) => Face::Readout,
            (true, false) if is_unknown_unit => Face::UnknownUnit,
            (true, false) => Face::Readout,
            (false, _) if is_unknown_unit && row.kind().is_empty() && row.fault.is_none() => {
                Face::UnknownUnit
            }
            (false, _) => Face::Remembered,
        }
    });
    let remark = Signal::derive(move || {
        let verb = match row.read().as_ref().map(|row| row.protocol) {
            Some(Protocol::Wmbus) => "Heard",
            Some(Protocol::Dlms) => "Customer port, last heard",
            _ => "Read",
        };
        let time = present.read().as_ref().map(|readout| clock::written(readout.time()));
        format!("{verb} {}", time.unwrap_or_default())
    });
    let footer = move || view! { <Doubts row=unlabelled /> <Succession row=unlabelled /> };
    move || match face.get() {
        Face::Readout => view! { <FrameCard capture remark listed footer /> }.into_any(),
        Face::UnknownUnit => view! { <UnknownUnit /> }.into_any(),
        Face::Remembered => view! { <Remembered row=unlabelled shows_earlier next /> }.into_any(),
    }
}

#[component]
fn UnknownUnit() -> impl IntoView {
    let selection = expect_context::<Selection>();
    let advice = move || match selection.capture.standing.read().guesses.is_empty() {
        true if selection.profile.read().is_some() => "Press Read for its values.",
        true => {
            "Choose its model under Device. If it is not listed, scan its registers or import its maker's list."
        }
        false => "No value is shown until you pick its profile below.",
    };
    view! {
        <section class="meter-card panel" aria-label="Meter">
            <div class="card-title">
                <h2>{move || selection.row.read().as_ref().map(Row::title)}</h2>
                <span class="chip">"Model not known"</span>
            </div>
            <p>{advice}</p>
            <Succession row=selection.row />
        </section>
    }
}

fn last_reading(row: &Row) -> Option<impl IntoView + use<>> {
    let reading = row.reading.as_ref()?;
    let time = reading.time.map(|time| format!(", on {}", clock::written(time))).unwrap_or_default();
    Some(view! {
        "Last read as "
        <strong translate="no">{reading.shown.clone()}</strong>
        {time}
        ". "
    })
}

/// Beside a readout that shows no reading, the list may still hold one.
#[component]
fn Doubts(row: Memo<Option<Row>>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let shelf = expect_context::<Shelf>();
    move || {
        let row = row.get()?;
        let has_headline = row.overview(&shelf.options()).is_some_and(|overview| overview.headline.is_some());
        let is_incomplete = untrack(|| meters.list().states(&row).contains(&State::Incomplete));
        let incomplete = is_incomplete.then(|| view! { <p class="hint">"The readout is incomplete."</p> });
        let earlier = if has_headline { None } else { last_reading(&row) };
        Some(view! { {incomplete} {earlier.map(|earlier| view! { <p>{earlier}</p> })} })
    }
}

/// An earlier reading is never shown as if it were the present one.
#[component]
fn Remembered(
    row: Memo<Option<Row>>,
    shows_earlier: RwSignal<Option<RowKey>>,
    next: &'static str,
) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let state = Memo::new(move |_| row.read().as_ref().map(|row| state_of(row, &meters.list().states(row))));
    let card = move |listed: Row| {
        let (chip, is_bad) = state.get().unwrap_or_default();
        let kind = Some(listed.kind()).filter(|kind| !kind.is_empty()).map(|kind| kind + " · ");
        let key = listed.key;
        let is_shown = move || shows_earlier.get() == Some(key);
        let cause = if is_bad && !listed.is_missing() { listed.fault.clone() } else { None };
        let toggle = listed.readout().map(|_| {
            view! {
                <button class="link no-print" on:click=move |_| shows_earlier.set((!is_shown()).then_some(key))>
                    {move || if is_shown() { "Hide its earlier readout" } else { "Show its earlier readout" }}
                </button>
            }
        });
        view! {
            <section class="meter-card panel" aria-label="Meter">
                <div class="card-title">
                    <h2>{kind} <span translate="no">{listed.title()}</span></h2>
                    <span class="chip" class:bad=is_bad>
                        {chip}
                    </span>
                </div>
                {cause.map(|cause| view! { <p>{cause}</p> })}
                <p>{last_reading(&listed)} {(!listed.is_replaced()).then_some(next)} " " {toggle}</p>
                <Succession row />
            </section>
        }
    };
    move || row.get().map(card)
}

/// The words on the card's chip, and whether they are bad news.
fn state_of(row: &Row, states: &[State]) -> (&'static str, bool) {
    match states.first() {
        Some(State::Replaced) => ("Replaced", false),
        Some(State::Missing) if row.line.is_some() => ("Not found any more", true),
        _ if states.contains(&State::NotRead) => ("The last read failed", true),
        Some(State::Missing) => ("Not found yet", false),
        _ if states.contains(&State::NotReadYet) => ("From an earlier visit", false),
        _ => ("From the list", false),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Offer {
    Replace { old: RowKey, new: RowKey },
    UndoReplacement(RowKey),
}

/// How the meter stands to others: one that had its address, took its place, or has its ID.
#[component]
fn Succession(row: Memo<Option<Row>>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let relation = Memo::new(move |_| {
        let row = row.get()?;
        let list = meters.list();
        let replace = |old: &Row, new: &Row| Some(Offer::Replace { old: old.key, new: new.key });
        if let Some(old) = list.predecessor_of(&row) {
            let text = format!("It has the address of {}, which is not found.", old.mention());
            return Some((Message::warning(text), replace(old, &row)));
        }
        if let Some(new) = list.newcomer_for(&row) {
            let text = format!("{} has its address now.", new.mention());
            return Some((Message::warning(text), replace(&row, new)));
        }
        if let Some(new) = list.successor_of(&row) {
            let text = format!("It was replaced by {}.", new.mention());
            return Some((Message::note(text), Some(Offer::UndoReplacement(row.key))));
        }
        let rival = list.rival_of(&row)?.kind();
        let text =
            format!("Another meter ({rival}) has the same ID. Remove the one that your list does not mean.");
        Some((Message::warning(text), None))
    });
    let button = move |offer| {
        let (label, edit) = match offer {
            Offer::Replace { old, new } => ("Enter the replacement", Edit::Replace { old, new }),
            Offer::UndoReplacement(old) => ("Undo the replacement", Edit::UndoReplacement(old)),
        };
        view! {
            <button class="link no-print" on:click=move |_| meters.edit(edit.clone())>
                {label}
            </button>
        }
    };
    move || relation.get().map(|(message, offer)| view! { <Notice message>{offer.map(button)}</Notice> })
}
