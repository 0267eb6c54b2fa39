//! The chosen meter's card. A listed meter's is made from what the list holds, so the two always agree.

use super::replacement::ReplacementNotice;
use crate::{
    browser::locale,
    console::failure_link::FailureLink,
    console::stores::{Jobs, Meters, Preferences, Selection},
    decode_settings::DecodeSettings,
    frames::Capture,
    meter::FrameCard,
};
use leptos::prelude::*;
use meterscope_bus::site::{Readout, Row, RowKey, SiteUnits, State};
use meterscope_codec::{Figure, Overview, Protocol};

/// The card of the meter whose address is typed in, whether it is in the list or not.
#[component]
pub fn ChosenCard() -> impl IntoView {
    let selection = expect_context::<Selection>();

    view! {
        <Show when=move || selection.row.read().is_some() fallback=UnlistedCard>
            <ListedCard
                row=selection.row
                shows_earlier=selection.shows_earlier
                advice="Press Read for its present values."
            />
        </Show>
    }
}

/// The card for replies that name no meter, or whose meter a full list has no room for.
#[component]
fn UnlistedCard() -> impl IntoView {
    let selection = expect_context::<Selection>();
    let preferences = expect_context::<Preferences>();

    let capture = selection.capture;

    let remark = Signal::derive(move || {
        let time = selection.replies.read().as_ref().map(|replies| replies.time);
        time.map(|time| format!("Read {}", locale::timestamp(time))).unwrap_or_default()
    });

    let is_identified =
        move || preferences.is_mbus() || Overview::of(&capture.shown.read().readout).is_some();
    view! {
        <Show when=is_identified fallback=UnknownUnit>
            <FrameCard capture remark />
        </Show>
    }
}

/// Which card a listed meter gets.
#[derive(Clone, Copy, PartialEq)]
enum CardKind {
    /// The usual card, with the values of its present readout.
    Readout,
    /// A Modbus unit that answers, but whose model is not known.
    UnknownUnit,
    /// Only what the list knows of it.
    NoReadout,
}

impl CardKind {
    fn of(row: &Row, readout: Option<&Readout>, overview: Option<&Overview>) -> Self {
        let is_found_unit = row.protocol.framing().is_some() && !row.is_missing();
        if readout.is_some() {
            return if is_found_unit && overview.is_none() { Self::UnknownUnit } else { Self::Readout };
        }

        let has_no_model = row.kind().is_empty();
        if is_found_unit && has_no_model && row.fault.is_none() { Self::UnknownUnit } else { Self::NoReadout }
    }
}

/// The card of a meter in the list.
#[component]
pub fn ListedCard(
    row: Memo<Option<Row>>,
    /// The meter whose earlier readout the user has asked to see.
    shows_earlier: RwSignal<Option<RowKey>>,
    /// A sentence that says how to get its present values.
    advice: &'static str,
    /// The frames of its readout, where the caller shows them too.
    #[prop(optional)]
    frames: Option<Capture>,
) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let decode_settings = expect_context::<DecodeSettings>();

    let present_readout = Memo::new(move |_| {
        let row = row.get()?;
        if meters.list().has_present_readout(&row) { row.readout().cloned() } else { None }
    });

    let capture = frames.unwrap_or_else(|| capture_of(present_readout, decode_settings));

    // Decoding is too slow to repeat for each keystroke in Place, so these do not depend on the place.
    let unlabelled = Memo::new(move |_| row.get().map(Row::without_label));
    let overview = Memo::new(move |_| unlabelled.read().as_ref()?.overview(&decode_settings.options()));

    let kind = Memo::new(move |_| match row.read().as_ref() {
        Some(row) => CardKind::of(row, present_readout.read().as_ref(), overview.read().as_ref()),
        None => CardKind::NoReadout,
    });

    let remark = Signal::derive(move || {
        let verb = match row.read().as_ref().map(|row| row.protocol) {
            Some(Protocol::Wmbus) => "Heard",
            Some(Protocol::Dlms) => "Customer port, last heard",
            _ => "Read",
        };
        let time = present_readout.read().as_ref().map(|readout| locale::timestamp(readout.time()));
        format!("{verb} {}", time.unwrap_or_default())
    });

    let footer = move || view! { <ReadoutCaveats row=unlabelled /> <ReplacementNotice row=unlabelled /> };

    move || match kind.get() {
        CardKind::Readout => view! { <FrameCard capture remark listed=overview footer /> }.into_any(),
        CardKind::UnknownUnit => view! { <UnknownUnit /> }.into_any(),
        CardKind::NoReadout => {
            view! { <CardWithoutReadout row=unlabelled shows_earlier advice /> }.into_any()
        }
    }
}

/// Frames to draw, which follow `readout`.
fn capture_of(readout: Memo<Option<Readout>>, decode_settings: DecodeSettings) -> Capture {
    let capture = Capture::of_one_meter();
    Effect::new(move || {
        let conversation = readout.get().map(|readout| readout.conversation(&decode_settings.options()));
        capture.show_meter(conversation.unwrap_or_default());
    });
    capture
}

/// The card of a Modbus unit whose model is not known.
#[component]
fn UnknownUnit() -> impl IntoView {
    let selection = expect_context::<Selection>();

    let advice = move || {
        let has_guesses = !selection.capture.profile_confidence.read().guesses.is_empty();
        if has_guesses {
            "No value is shown until you pick its profile below."
        } else if selection.profile.read().is_some() {
            "Press Read for its values."
        } else {
            "Choose its model under Device. If it is not listed, scan its registers or import its maker's list."
        }
    };

    view! {
        <section class="meter-card panel" aria-label="Meter">
            <div class="card-title">
                <h2>{move || selection.row.read().as_ref().map(Row::title)}</h2>
                <span class="chip">"Model not known"</span>
            </div>
            <p>{advice}</p>
            <ReplacementNotice row=selection.row />
        </section>
    }
}

/// The meter's last reading, in the site's unit.
pub fn reading_text(row: &Row, units: &SiteUnits) -> Option<String> {
    let reading = row.reading.as_ref()?;
    let shown =
        units.of_reading(row, reading).map_or_else(|| reading.shown.clone(), |amount| amount.to_string());
    Some(locale::amount(&shown))
}

fn last_reading(row: &Row, meters: Meters) -> Option<impl IntoView + use<>> {
    let reading = row.reading.as_ref()?;
    let shown = reading_text(row, &untrack(|| meters.list().units()));
    let time = reading.time.map(|time| format!(", on {}", locale::date_and_time(time))).unwrap_or_default();
    Some(view! {
        "Last read as "
        <strong translate="no">{shown}</strong>
        {time}
        ". "
    })
}

/// The card has the unit of the meter's display, and the site one unit for each medium. None where they are the same.
fn in_site_unit(row: &Row, headline: &Figure, units: &SiteUnits) -> Option<String> {
    let amount = units.of_reading(row, row.reading.as_ref()?)?;
    (amount.unit != headline.shown_unit).then(|| locale::amount(&amount.to_string()))
}

/// Says if the readout is incomplete. If it has no reading, this gives the last one that the list holds.
#[component]
fn ReadoutCaveats(row: Memo<Option<Row>>) -> impl IntoView {
    let meters = expect_context::<Meters>();
    let decode_settings = expect_context::<DecodeSettings>();

    let units = Memo::new(move |_| meters.list().units());

    move || {
        let row = row.get()?;
        let headline = row.overview(&decode_settings.options()).and_then(|overview| overview.headline);
        let is_incomplete = untrack(|| meters.list().states(&row).contains(&State::Incomplete));
        let incomplete = is_incomplete.then(|| view! { <p class="hint">"The readout is incomplete."</p> });
        let earlier = if headline.is_some() { None } else { last_reading(&row, meters) };
        let converted = headline.and_then(|headline| in_site_unit(&row, &headline, &units.read()));
        Some(view! {
            {incomplete}
            {earlier.map(|earlier| view! { <p>{earlier}</p> })}
            {converted.map(|amount| view! { <p class="hint">"List and report give this as " {amount} "."</p> })}
        })
    }
}

/// The card of a meter that has no present readout. An earlier reading is never shown as the present one.
#[component]
fn CardWithoutReadout(
    row: Memo<Option<Row>>,
    shows_earlier: RwSignal<Option<RowKey>>,
    advice: &'static str,
) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let reason = Memo::new(move |_| {
        let row = row.read();
        let row = row.as_ref()?;
        Some(NoReadoutReason::of(row, &meters.list().states(row)))
    });

    move || {
        let meter = row.get()?;
        let reason = reason.get()?;
        let kind = meter.kind();
        let kind_prefix = (!kind.is_empty()).then(|| format!("{kind} · "));
        let fault = if reason.is_fault() && !meter.is_missing() { meter.fault.clone() } else { None };
        let advice = (!meter.is_replaced()).then_some(advice);
        let key = meter.key;
        let toggle = meter.readout().is_some().then(|| view! { <EarlierReadoutToggle key shows_earlier /> });

        Some(view! {
            <section class="meter-card panel" aria-label="Meter">
                <div class="card-title">
                    <h2>{kind_prefix} <span translate="no">{meter.title()}</span></h2>
                    <span class="chip" class:bad=reason.is_fault()>
                        {reason.label()}
                    </span>
                </div>
                {fault.map(|fault| view! { <p>{fault}</p> })}
                <p>{last_reading(&meter, meters)} {advice} " " {toggle}</p>
                <MeterFailureLink key />
                <ReplacementNotice row />
            </section>
        })
    }
}

/// While an outcome offers its own link, a second one would only make the user wonder which to send.
#[component]
fn MeterFailureLink(key: RowKey) -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let failed =
        Memo::new(move |_| if jobs.failure.read().is_some() { None } else { jobs.meter_failure(key) });
    view! { <FailureLink failed /> }
}

#[component]
fn EarlierReadoutToggle(key: RowKey, shows_earlier: RwSignal<Option<RowKey>>) -> impl IntoView {
    let is_shown = move || shows_earlier.get() == Some(key);
    let toggle = move |_| shows_earlier.set(if is_shown() { None } else { Some(key) });

    view! {
        <button class="link no-print" on:click=toggle>
            {move || if is_shown() { "Hide its earlier readout" } else { "Show its earlier readout" }}
        </button>
    }
}

/// Why a listed meter has no present readout.
#[derive(Clone, Copy, PartialEq)]
enum NoReadoutReason {
    Replaced,
    NotFoundAnyMore,
    ReadFailed,
    NotFoundYet,
    FromEarlierVisit,
    OnlyListed,
}

impl NoReadoutReason {
    fn of(row: &Row, states: &[State]) -> Self {
        // A meter has line settings once it has answered.
        let has_answered_before = row.line.is_some();
        match states.first() {
            Some(State::Replaced) => Self::Replaced,
            Some(State::Missing) if has_answered_before => Self::NotFoundAnyMore,
            _ if states.contains(&State::NotRead) => Self::ReadFailed,
            Some(State::Missing) => Self::NotFoundYet,
            _ if states.contains(&State::NotReadYet) => Self::FromEarlierVisit,
            _ => Self::OnlyListed,
        }
    }

    fn label(self) -> &'static str {
        match self {
            Self::Replaced => "Replaced",
            Self::NotFoundAnyMore => "Not found any more",
            Self::ReadFailed => "The last read failed",
            Self::NotFoundYet => "Not found yet",
            Self::FromEarlierVisit => "From an earlier visit",
            Self::OnlyListed => "From the list",
        }
    }

    fn is_fault(self) -> bool {
        matches!(self, Self::NotFoundAnyMore | Self::ReadFailed)
    }
}
