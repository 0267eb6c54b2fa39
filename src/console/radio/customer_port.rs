//! The card of an electricity meter whose customer port "Listen only" has recognised.

use crate::{
    browser::page,
    console::stores::{Jobs, Selection, Traffic},
    frames::Capture,
    meter::{FrameCard, Values},
    shelf::{KeysButton, Shelf},
};
use leptos::prelude::*;

/// Its children are shown while no customer port is heard.
#[component]
pub fn CustomerPort(children: ChildrenFn) -> impl IntoView {
    let (traffic, shelf) = (expect_context::<Traffic>(), expect_context::<Shelf>());
    let pushes = Memo::new(move |_| traffic.log.with(|log| log.latest_pushes(traffic.overheard())));
    let is_heard = Memo::new(move |_| !pushes.read().is_empty());
    let capture = Capture::of_one_meter();
    Effect::new(move || capture.follow(pushes.get(), shelf.options()));
    let remark = Signal::derive(move || {
        let time = pushes.read().last().and_then(|entry| entry.time.clone()).unwrap_or_default();
        format!("Customer port, last heard {}", time.split('.').next().unwrap_or_default())
    });
    let has_values =
        Memo::new(move |_| capture.shown.read().readout.iter().any(|frame| !frame.readings().is_empty()));
    Effect::new(move || {
        if is_heard.get() {
            page::reveal(".customer-port");
        }
    });
    // Once the listening has ended, the next meter that is chosen gets its place back.
    let (route, jobs) = (expect_context::<Selection>().route, expect_context::<Jobs>());
    Effect::new(move |earlier: Option<()>| {
        route.track();
        if earlier.is_some() && !untrack(|| jobs.is_busy()) {
            traffic.forget_listening();
        }
    });
    view! {
        <Show when=move || is_heard.get() fallback=move || children()>
            <section class="customer-port chosen stack roomy" aria-label="Customer port">
                <FrameCard capture remark />
                <Show when=move || has_values.get()>
                    <div class="panel stack values">
                        <Values capture />
                    </div>
                </Show>
                <div class="row small no-print">
                    <KeysButton />
                </div>
            </section>
        </Show>
    }
}
