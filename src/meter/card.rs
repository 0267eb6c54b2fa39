//! The meter card: who the meter is, its main reading, its live values and its alarms.

use crate::browser::locale;
use leptos::prelude::*;
use meterscope_codec::{Figure, Overview};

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
            .map(|time| locale::notation().brief_time(time));
        Some(view! { <CardFigure figure time large=true /> })
    };
    let live_values = move || {
        let live_value = |figure| view! { <CardFigure figure time=None /> };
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
            <div class="figures">{main_reading} {live_values}</div>
            <Show when=move || !meter.read().alarms.is_empty()>
                <ul class="alarms" aria-label="Alarms">
                    {move || meter.read().alarms.iter().cloned().map(alarm).collect_view()}
                </ul>
            </Show>
            {children()}
        </section>
    }
}

/// One value with its unit and its name. `time` is what the meter's clock showed.
#[component]
fn CardFigure(figure: Figure, time: Option<String>, #[prop(optional)] large: bool) -> impl IntoView {
    // The main reading is what gets billed, so it keeps every digit.
    let exact = (figure.shown.clone(), figure.shown_unit.clone());
    let shown = if large { exact.clone() } else { figure.rounded() };
    let exact_text = (shown != exact).then(|| format!("Exactly {}", figure.text_in(locale::notation())));
    let (amount, unit) = shown;
    let amount = locale::notation().amount(&amount, &unit);
    let name = figure.name_in(locale::notation());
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
            <p class="caption">{name} {time.map(|time| format!(" · meter's clock {time}"))}</p>
        </div>
    }
}
