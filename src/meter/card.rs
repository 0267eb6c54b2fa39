//! The meter card: who the meter is, its main reading, its live values, its alarms and our checks.

use crate::browser::locale;
use leptos::prelude::*;
use meterscope_codec::{Check, DueReading, Figure, Overview};

/// The model where it is known, and otherwise the medium and the maker.
fn title(meter: &Overview) -> String {
    if let Some(model) = &meter.model {
        return model.clone();
    }
    let medium = meter.medium.as_deref().unwrap_or("Meter");
    match &meter.maker {
        Some(maker) => format!("{medium} · {maker}"),
        None => medium.into(),
    }
}

/// The main reading in large type, the live values, and the alarms that the meter reports.
#[component]
pub fn MeterCard(
    /// For screen readers.
    name: &'static str,
    #[prop(into)] meter: Signal<Overview>,
    /// Beside the title: how far the values can be trusted.
    #[prop(into)]
    verdict: ViewFnOnce,
    /// Below the values.
    children: Children,
) -> impl IntoView {
    let id = move || {
        let id = meter.read().id.clone()?;
        Some(view! {
            " · "
            <span translate="no">{id}</span>
        })
    };
    let main_reading = move || {
        let meter = meter.read();
        let figure = meter.headline.clone()?;
        let time = meter
            .time
            .as_ref()
            .and_then(|time| time.parse().ok())
            .map(|time| format!(" · meter's clock {}", locale::notation().brief_time(time)));
        let caption = figure.name_in(locale::notation()) + &time.unwrap_or_default();
        Some(view! { <CardFigure figure caption large=true /> })
    };
    let due_reading = move || {
        let DueReading { date, figure, .. } = meter.read().due.clone()?;
        // Some meters send nothing but their due-date reading.
        if meter.read().headline.as_ref()?.name != figure.name {
            return None;
        }
        let caption = match date {
            Some(date) => format!("At the due date, {}", locale::date(date)),
            None => "At the due date, which it does not send".into(),
        };
        Some(view! { <CardFigure figure caption /> })
    };
    let live_values = move || {
        let live_value = |figure: Figure| {
            let caption = figure.name_in(locale::notation());
            view! { <CardFigure figure caption /> }
        };
        meter.read().live.iter().cloned().map(live_value).collect_view()
    };
    let alarm = |alarm: String| {
        view! {
            <li>
                <span aria-hidden="true">"⚠ "</span>
                {alarm}
            </li>
        }
    };

    view! {
        <section class="meter-card panel" aria-label=name>
            <div class="card-title">
                <h2>{move || title(&meter.read())} {id}</h2>
                <div class="chips">
                    <Show when=move || meter.read().is_unproven>
                        <span class="chip bad">"⚠ Key unproven: values may be false"</span>
                    </Show>
                    {verdict.run()}
                </div>
            </div>
            <div class="figures">{main_reading} {due_reading} {live_values}</div>
            <Show when=move || !meter.read().alarms.is_empty()>
                <ul class="alarms" aria-label="Alarms">
                    {move || meter.read().alarms.iter().cloned().map(alarm).collect_view()}
                </ul>
            </Show>
            <Show when=move || !meter.read().checks.is_empty()>
                <ul class="checks" aria-label="Checks">
                    {move || meter.read().checks.iter().map(check_item).collect_view()}
                </ul>
            </Show>
            {children()}
        </section>
    }
}

/// The word before it tells our doubt from an alarm of the meter's own.
fn check_item(check: &Check) -> impl IntoView + use<> {
    view! {
        <li>
            <strong>"Worth a check: "</strong>
            {check.message.clone()}
        </li>
    }
}

/// One value with its unit, over its caption.
#[component]
fn CardFigure(figure: Figure, caption: String, #[prop(optional)] large: bool) -> impl IntoView {
    // The main reading is what gets billed, so it keeps every digit.
    let exact = (figure.shown.clone(), figure.shown_unit.clone());
    let shown = if large { exact.clone() } else { figure.rounded() };
    let exact_text = (shown != exact).then(|| format!("Exactly {}", figure.text_in(locale::notation())));
    let (amount, unit) = shown;
    let amount = locale::notation().amount(&amount, &unit);
    view! {
        <div class="quantity" class:large=large>
            <p class="figure" title=exact_text>
                <span class="amount" translate="no">
                    {amount}
                </span>
                " "
                <span class="unit" translate="no">
                    {unit}
                </span>
            </p>
            <p class="caption">{caption}</p>
        </div>
    }
}
