use leptos::prelude::*;
use meterscope_codec::{Figure, Overview};

/// The value that a person came for, and what the meter says is wrong.
#[component]
pub fn MeterCard(
    name: &'static str,
    #[prop(into)] meter: Signal<Overview>,
    /// Beside the title: how far the values can be trusted.
    #[prop(into)]
    verdict: ViewFnOnce,
    /// Below the values.
    children: Children,
) -> impl IntoView {
    let kind = move || {
        let meter = meter.read();
        let name = meter.model.clone().or(meter.medium.clone()).unwrap_or("Meter".into());
        let maker = meter.maker.clone().filter(|_| meter.model.is_none());
        [Some(name), maker].into_iter().flatten().collect::<Vec<_>>().join(" · ")
    };
    let id = move || {
        meter.read().id.clone().map(|id| {
            view! {
                " · "
                <span translate="no">{id}</span>
            }
        })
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
                <h2>{kind} {id}</h2>
                <div class="chips">
                    <Show when=move || meter.read().is_unproven>
                        <span class="chip bad">"⚠ Key unproven: values may be false"</span>
                    </Show>
                    {verdict.run()}
                </div>
            </div>
            <div class="figures">
                {move || {
                    meter
                        .read()
                        .headline
                        .clone()
                        .map(|figure| view! { <Quantity figure time=meter.read().time.clone() large=true /> })
                }}
                {move || {
                    meter
                        .read()
                        .live
                        .iter()
                        .cloned()
                        .map(|figure| view! { <Quantity figure time=None /> })
                        .collect_view()
                }}
            </div>
            <Show when=move || !meter.read().alarms.is_empty()>
                <ul class="alarms" aria-label="Alarms">
                    {move || meter.read().alarms.iter().cloned().map(alarm).collect_view()}
                </ul>
            </Show>
            {children()}
        </section>
    }
}

#[component]
fn Quantity(figure: Figure, time: Option<String>, #[prop(optional)] large: bool) -> impl IntoView {
    view! {
        <div class="quantity" class:large=large>
            <p class="figure">
                <span class="amount" translate="no">
                    {figure.shown}
                </span>
                " "
                <span class="unit" translate="no">
                    {figure.shown_unit}
                </span>
            </p>
            <p class="caption">{figure.name} {time.map(|time| format!(" · meter's clock {time}"))}</p>
        </div>
    }
}
