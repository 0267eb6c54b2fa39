//! The selected frame of a capture.

use super::{
    card::MeterCard,
    key_prompt::KeyPrompt,
    registers::Registers,
    standing::{Cautions, Guesses},
    values::Values,
};
use crate::{
    browser::page,
    frames::{Bytes, Capture, Comparison, message_of},
    naming::{Naming, OwnProfile},
    widgets::{CopyButton, Notice},
};
use leptos::prelude::*;
use meterscope_codec::{Frame, Lock, Overview, Problem, Protocol, hex};

/// Where a frame can be taken to be worked on. The shell supplies it, as it alone knows every screen.
#[derive(Clone, Copy)]
pub struct Editors {
    /// Gets the frame's hex, and the ID of the profile to read it with.
    pub analyse: Callback<(String, Option<String>)>,
    pub build: Callback<Frame>,
    pub make_profile: Callback<Frame>,
}

fn of_frame<T: Default + PartialEq + Send + Sync + 'static>(
    capture: Capture,
    read: fn(&Frame) -> T,
) -> Memo<T> {
    Memo::new(move |_| capture.shown.read().frame().map(read).unwrap_or_default())
}

fn hand_over(capture: Capture, editor: Callback<Frame>) {
    let frame = capture.shown.read().frame().cloned();
    frame.into_iter().for_each(|frame| editor.run(frame));
}

#[component]
pub fn Answer(
    capture: Capture,
    /// Where the user may choose a Modbus device's profile: gets its ID.
    #[prop(optional)]
    on_pick: Option<Callback<String>>,
    /// For screen readers, where the screen has another card.
    #[prop(default = "Meter")]
    card_name: &'static str,
) -> impl IntoView {
    let naming = expect_context::<Naming>();
    let is_modbus = of_frame(capture, |frame| frame.protocol().framing().is_some());
    let is_unknown = of_frame(capture, |frame| frame.profile().is_none());
    let own_profile = move |on_saved| {
        view! {
            <Show when=move || is_modbus.get() && (is_unknown.get() || naming.is_begun())>
                <OwnProfile on_saved />
            </Show>
        }
    };
    view! {
        <Show when=move || capture.shown.read().frame().is_some()>
            <section class="answer" aria-label="Frame">
                <FrameCard capture name=card_name />
                {on_pick.map(|on_pick| view! { <Guesses capture on_pick /> })}
                <FrameDetail capture />
                {on_pick.map(own_profile)}
            </section>
        </Show>
    }
}

/// The meter card of a reply; of any other frame, its summary.
#[component]
pub fn FrameCard(
    capture: Capture,
    #[prop(into, optional)] remark: Signal<String>,
    #[prop(default = "Meter")] name: &'static str,
    /// What a site's list makes of these frames, where they are a listed meter's readout.
    #[prop(optional)]
    listed: Option<Memo<Option<Overview>>>,
    /// Below the values.
    #[prop(into, optional)]
    footer: ViewFn,
) -> impl IntoView {
    let editors = expect_context::<Editors>();
    let footer = StoredValue::new(footer);
    let meter = Memo::new(move |_| {
        if let Some(listed) = listed {
            return listed.get();
        }
        let mut overview = Overview::of(&capture.shown.read().readout)?;
        capture.standing.read().qualify(&mut overview);
        Some(overview)
    });
    let summary = of_frame(capture, Frame::summary);
    let facts = of_frame(capture, |frame| {
        let meter = frame.identity().filter(|meter| meter.manufacturer != u16::MAX)?;
        Some((
            format!("{} · version {} · secondary address ", meter.medium_text(), meter.version),
            meter.to_string(),
        ))
    });
    let is_unknown = of_frame(capture, |frame| {
        frame.profile().is_none() && frame.is_valid() && !frame.records().is_empty()
    });
    let key_owner = of_frame(capture, Frame::key_owner);
    let needs_key = move || {
        meter.read().as_ref().is_some_and(|meter| {
            meter.is_unproven || matches!(meter.lock, Some(Lock::KeyMissing | Lock::KeyWrong))
        })
    };
    let plain_card = move || {
        view! {
            <div class="meter-card panel">
                <div class="card-title">
                    <h2>{summary}</h2>
                    <div class="chips">
                        <Verdict capture />
                    </div>
                </div>
                <Problems capture />
                {footer.read_value().run()}
            </div>
        }
    };
    view! {
        <Show when=move || meter.read().is_some() fallback=plain_card>
            <MeterCard
                name
                meter=Signal::derive(move || meter.get().unwrap_or_default())
                verdict=move || view! { <Verdict capture /> }
            >
                <Problems capture />
                <Cautions capture />
                {footer.read_value().run()}
                <Show when=needs_key>
                    <KeyPrompt owner=key_owner />
                </Show>
                <p class="facts">
                    {move || {
                        facts
                            .get()
                            .map(|(kind, address)| {
                                view! { <span>{kind} <span translate="no">{address}</span></span> }
                            })
                    }} <span>{remark}</span> <Show when=move || is_unknown.get()>
                        <button
                            class="link no-print"
                            on:click=move |_| hand_over(capture, editors.make_profile)
                        >
                            "Make a profile"
                        </button>
                    </Show>
                </p>
            </MeterCard>
        </Show>
    }
}

#[component]
fn Verdict(capture: Capture) -> impl IntoView {
    let chips = Memo::new(move |_| {
        let shown = capture.shown.read();
        let Some(frame) = shown.frame() else { return Vec::new() };
        if frame.protocol() == Protocol::Unknown {
            return vec![("chip", "No frame".to_owned())];
        }
        let (class, verdict) = match shown.readout.iter().all(Frame::is_valid) {
            true if frame.has_checksum() => ("chip good", "✓ Frame is intact"),
            true => ("chip", "Length fits; it has no checksum"),
            false => ("chip bad", "✕ Values are unverified"),
        };
        let parts = if frame.protocol().framing().is_some() { "replies" } else { "telegrams" };
        let mut chips = vec![(class, verdict.to_owned()), ("chip", frame.protocol().name().into())];
        chips.extend(frame.was_decrypted().then(|| ("chip", "Decrypted".into())));
        chips.extend((shown.readout.len() > 1).then(|| ("chip", format!("{} {parts}", shown.readout.len()))));
        chips
    });
    move || {
        chips.get().into_iter().map(|(class, text)| view! { <span class=class>{text}</span> }).collect_view()
    }
}

#[component]
fn Problems(capture: Capture) -> impl IntoView {
    let problems = of_frame(capture, Frame::problems);
    let notice = move |problem: Problem| {
        let link = problem.span.filter(|span| span.start < span.end).map(|span| {
            let show = move |_| {
                capture.point_at_byte(0, span.start);
                page::reveal(".hex [data-selected]");
            };
            view! {
                <button class="link" on:click=show>
                    "Show byte "
                    {span.start}
                </button>
            }
        });
        view! { <Notice message=message_of(&problem)>{link}</Notice> }
    };
    view! { <div class="stack">{move || problems.get().into_iter().map(notice).collect_view()}</div> }
}

/// What stands below the card: values beside bytes.
#[component]
pub fn FrameDetail(
    capture: Capture,
    /// A Modbus reply's raw registers are shown elsewhere.
    #[prop(optional)]
    without_registers: bool,
) -> impl IntoView {
    let comparison = move || {
        let numbered =
            |index: usize| Some((capture.peek(|frames| frames.number(index)), capture.frame(index)?));
        let (baseline, selected) =
            capture.baseline.get().zip(capture.selected.get()).filter(|(a, b)| a != b)?;
        let (before, after) = (numbered(baseline)?, numbered(selected)?);
        Some(view! { <Comparison before after /> })
    };
    let registers = move || {
        capture
            .shown
            .read()
            .frame()?
            .modbus()
            .filter(|_| !without_registers)
            .cloned()
            .map(|adu| view! { <Registers adu /> })
    };
    view! {
        {comparison}
        <div class="detail">
            <div class="panel stack values">
                <Values capture />
                {registers}
            </div>
            <div class="panel stack wire">
                <Bytes capture />
                <FrameActions capture />
            </div>
        </div>
    }
}

#[component]
fn FrameActions(capture: Capture) -> impl IntoView {
    let editors = expect_context::<Editors>();
    let digits = of_frame(capture, |frame| hex::spaced(frame.bytes()));
    let repaired =
        of_frame(capture, |frame| frame.repaired().map(|bytes| hex::spaced(&bytes)).unwrap_or_default());
    let is_frame = of_frame(capture, |frame| frame.protocol() != Protocol::Unknown);
    let is_comparing = move || capture.baseline.read().is_some();
    let compare = move |_| capture.baseline.set(capture.selected.get().filter(|_| !is_comparing()));
    view! {
        <div class="row small no-print">
            <Show when=move || !repaired.read().is_empty()>
                <CopyButton label="Copy with length and checksum fixed" text=repaired />
            </Show>
            <CopyButton label="Copy hex" text=digits />
            <Show when=move || is_frame.get()>
                <button on:click=move |_| hand_over(capture, editors.build)>"Edit in builder"</button>
            </Show>
            <Show when=move || capture.is_listed && { capture.len() > 1 }>
                <button on:click=compare>
                    {move || if is_comparing() { "Stop comparing" } else { "Compare with another frame" }}
                </button>
            </Show>
            <Show when=move || is_comparing() && capture.baseline.get() == capture.selected.get()>
                <span class="hint">"Now pick another frame in the list."</span>
            </Show>
        </div>
    }
}
