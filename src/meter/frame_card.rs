//! The card of the selected frame.

use super::{
    card::MeterCard,
    frame_access::{Editors, frame_memo, open_in},
    guesses::ProfileCautions,
    integrity::{Problems, VerdictChips},
    key_prompt::KeyPrompt,
};
use crate::{browser::locale, frames::Capture};
use leptos::prelude::*;
use meterscope_codec::{Frame, Lock, Overview, ReadTime};

/// In a secondary address, this stands for any manufacturer.
const ANY_MANUFACTURER: u16 = u16::MAX;

/// The meter card of a reply; of any other frame, its summary.
#[component]
pub fn FrameCard(
    capture: Capture,
    /// After the meter's identity, at the foot of the card.
    #[prop(into, optional)]
    remark: Signal<String>,
    /// For screen readers.
    #[prop(default = "Meter")]
    name: &'static str,
    /// What a site's list makes of these frames, where they are a listed meter's readout.
    #[prop(optional)]
    listed: Option<Memo<Option<Overview>>>,
    /// Below the values.
    #[prop(into, optional)]
    footer: ViewFn,
) -> impl IntoView {
    let footer = StoredValue::new(footer);
    let meter = Memo::new(move |_| match listed {
        Some(listed) => listed.get(),
        None => overview_of(capture),
    });
    let summary = frame_memo(capture, |frame| frame.summary_in(locale::notation()));
    let key_owner = frame_memo(capture, Frame::key_owner);

    let summary_card = move || {
        view! {
            <div class="meter-card panel">
                <div class="card-title">
                    <h2>{summary}</h2>
                    <div class="chips">
                        <VerdictChips capture />
                    </div>
                </div>
                <Problems capture />
                {footer.read_value().run()}
            </div>
        }
    };

    view! {
        <Show when=move || meter.read().is_some() fallback=summary_card>
            <MeterCard
                name
                meter=Signal::derive(move || meter.get().unwrap_or_default())
                verdict=move || view! { <VerdictChips capture /> }
            >
                <Problems capture />
                <ProfileCautions capture />
                {footer.read_value().run()}
                <Show when=move || meter.read().as_ref().is_some_and(needs_key)>
                    <KeyPrompt owner=key_owner />
                </Show>
                <IdentityLine capture remark />
            </MeterCard>
        </Show>
    }
}

fn overview_of(capture: Capture) -> Option<Overview> {
    let shown = capture.shown.read();
    let first = *shown.indices.first()?;
    let read_time = capture.peek(|conversation| ReadTime::of_entry(conversation.entries().get(first)?));
    let mut overview = Overview::read_at(&shown.readout, read_time)?;
    capture.profile_confidence.read().qualify(&mut overview);
    Some(overview)
}

fn needs_key(meter: &Overview) -> bool {
    meter.is_unproven || matches!(meter.lock, Some(Lock::KeyMissing | Lock::KeyWrong))
}

/// The meter's medium, version and secondary address, and the offer to make a profile for an unknown meter.
#[component]
fn IdentityLine(capture: Capture, remark: Signal<String>) -> impl IntoView {
    let editors = expect_context::<Editors>();
    let identity =
        frame_memo(capture, |frame| frame.identity().filter(|meter| meter.manufacturer != ANY_MANUFACTURER));
    let can_make_profile = frame_memo(capture, |frame| {
        frame.profile().is_none() && frame.is_valid() && !frame.records().is_empty()
    });

    let identity_text = move || {
        let meter = identity.get()?;
        let lead = format!("{} · version {} · secondary address ", meter.medium_text(), meter.version);
        Some(view! { <span>{lead} <span translate="no">{meter.to_string()}</span></span> })
    };

    view! {
        <p class="facts">
            {identity_text}
            <span>{remark}</span>
            <Show when=move || can_make_profile.get()>
                <button class="link no-print" on:click=move |_| open_in(editors.make_profile, capture)>
                    "Make a profile"
                </button>
            </Show>
        </p>
    }
}
