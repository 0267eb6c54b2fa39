//! What a log shows as a whole: its counts, the causes of its faults, and a way from fault to fault.

use super::{capture::Capture, verdict_meters::VerdictMeters};
use crate::{
    browser::locale,
    widgets::{Message, Notice, count},
};
use leptos::prelude::*;
use meterscope_codec::verdict::{Cause, Fault, Verdict};

/// The chart of faults over time has so many bars.
const BARS: usize = 40;
/// Further causes are folded away.
const CAUSES_IN_VIEW: usize = 2;

/// The region "Verdict". Nothing unless the capture has several exchanges.
#[component]
pub fn VerdictPanel(capture: Capture, verdict: Memo<Verdict>) -> impl IntoView {
    let is_of_log = Memo::new(move |_| verdict.read().is_of_log());
    let has_faults = Memo::new(move |_| verdict.read().fault_count() > 0);
    let remarks = Memo::new(move |_| verdict.read().remarks().join(" "));

    view! {
        <Show when=move || is_of_log.get()>
            <section class="verdict panel stack" aria-label="Verdict">
                <h2>{move || verdict.read().counts_in(locale::notation()).join(" · ")}</h2>
                <Causes capture verdict />
                <p class="hint">{remarks}</p>
                <Show when=move || has_faults.get()>
                    <div class="fault-tour no-print">
                        <NextFault capture verdict />
                        <FaultsOverTime capture verdict />
                    </div>
                </Show>
                <VerdictMeters capture verdict />
            </section>
        </Show>
    }
}

#[component]
fn Causes(capture: Capture, verdict: Memo<Verdict>) -> impl IntoView {
    let causes = Memo::new(move |_| verdict.read().causes().to_vec());
    let folded = Memo::new(move |_| causes.read().len().saturating_sub(CAUSES_IN_VIEW));
    let notice = move |cause: &Cause| {
        let first_frame = cause.frames.first().copied().unwrap_or_default();
        view! {
            <Notice message=Message::warning(cause.message())>
                <button class="link no-print" on:click=move |_| capture.reveal(first_frame)>
                    "Show the first"
                </button>
            </Notice>
        }
    };

    view! {
        {move || causes.read().iter().take(CAUSES_IN_VIEW).map(notice).collect_view()}
        <Show when=move || { folded.get() > 0 }>
            <details>
                <summary>{move || count(folded.get(), "more cause")}</summary>
                <div class="stack">{move || causes.read().iter().skip(CAUSES_IN_VIEW).map(notice).collect_view()}</div>
            </details>
        </Show>
    }
}

/// The button, and which fault is selected.
#[component]
fn NextFault(capture: Capture, verdict: Memo<Verdict>) -> impl IntoView {
    let show_next = move |_| {
        let next =
            verdict.read_untracked().fault_after(capture.selected.get_untracked()).map(|fault| fault.frame);
        if let Some(frame) = next {
            capture.reveal(frame);
        }
    };
    let selected_fault = Memo::new(move |_| {
        let selected = capture.selected.get()?;
        let verdict = verdict.read();
        let position = verdict.faults().binary_search_by_key(&selected, |fault| fault.frame).ok()?;
        let description = verdict.faults().get(position)?.description();
        let number = capture.peek(|conversation| conversation.number(selected));
        let [ordinal, total] = [position + 1, verdict.fault_count()].map(locale::whole);
        Some(format!("Fault {ordinal} of {total}, frame {number}: {description}"))
    });

    view! {
        <div class="next-fault">
            <button on:click=show_next>"Next fault"</button>
            <span role="status">{selected_fault}</span>
        </div>
    }
}

/// A log's time to the second, so that two of them fit a phone. Unless it is ISO 8601, it stays as the log wrote it.
fn axis_time(time: &str) -> String {
    let seconds_end = time.rfind(':').map_or(time.len(), |colon| colon + ":59".len());
    let time = time.get(..seconds_end).unwrap_or(time);
    time.parse().map_or_else(|_| time.into(), locale::timestamp)
}

/// One stretch of the log.
#[derive(Clone, Copy, PartialEq)]
struct Bar {
    faults: usize,
    first_frame: Option<usize>,
}

/// A bar for each stretch of the log. A click on one shows its first fault; the keyboard has "Next fault".
#[component]
fn FaultsOverTime(capture: Capture, verdict: Memo<Verdict>) -> impl IntoView {
    let bar_of =
        |faults: &[Fault]| Bar { faults: faults.len(), first_frame: faults.first().map(|fault| fault.frame) };
    let bars =
        Memo::new(move |_| verdict.read().faults_over_time(BARS).into_iter().map(bar_of).collect::<Vec<_>>());

    let draw = move || {
        let bars = bars.get();
        let highest = bars.iter().map(|bar| bar.faults).max().unwrap_or(0).max(1);
        let bar_view = move |bar: Bar| {
            let height = format!("{}%", 100 * bar.faults / highest);
            let show = move |_| bar.first_frame.into_iter().for_each(|frame| capture.reveal(frame));
            view! { <span class:faulty={ bar.faults > 0 } style:height=height title=count(bar.faults, "fault") on:click=show /> }
        };
        bars.into_iter().map(bar_view).collect_view()
    };
    let in_words = move || {
        let with_faults = bars.read().iter().filter(|bar| bar.faults > 0).count();
        format!("Faults over time: in {with_faults} of {} stretches of the log", bars.read().len())
    };
    let place = move |index: usize| {
        capture.with(|conversation| {
            let time = conversation.entries().get(index)?.time.as_deref().map(axis_time);
            Some(time.unwrap_or_else(|| format!("frame {}", conversation.number(index))))
        })
    };

    view! {
        <figure class="faults-over-time">
            <div class="bars" role="img" aria-label=in_words>
                {draw}
            </div>
            <figcaption class="hint">
                <span>{move || place(0)}</span>
                <span>"Faults over time"</span>
                <span>{move || place(capture.len().saturating_sub(1))}</span>
            </figcaption>
        </figure>
    }
}
