//! The drawer with every frame that was sent or received.

use super::{
    controls::BusButton,
    stores::{Jobs, Traffic},
};
use crate::{
    browser::page,
    frames::FrameList,
    meter::Answer,
    sharing::{Outbox, ShareButtons},
    widgets::{Status, count},
};
use leptos::prelude::*;
use meterscope_bus::jobs::Job;

#[component]
pub fn TrafficDrawer() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let traffic = expect_context::<Traffic>();
    let log = traffic.log;
    let (outbox, is_open) = (Outbox::new(log), RwSignal::new(false));
    // The log runs on from one customer to the next, so what reveals ends when the user leaves the console.
    on_cleanup(move || {
        log.clear_filter();
        log.end_disclosures();
    });
    let tally = move || {
        let faults = log.with(|log| {
            (0..log.len())
                .filter_map(|index| log.thread(index))
                .filter(|thread| thread.retry || !thread.valid)
                .count()
        });
        let faults = if faults == 0 { String::new() } else { format!(", {}", count(faults, "fault")) };
        format!(": {}{faults}", count(log.len(), "frame"))
    };
    let set_open = move |open| {
        is_open.set(open);
        // A filter that is out of sight must not narrow what is shared.
        log.clear_filter();
        page::reveal(".drawer");
    };
    let listen = move || {
        jobs.start("traffic", Ok(Job::Listen));
        set_open(true);
    };
    view! {
        <section class="drawer panel stack" class:open=is_open aria-label="Traffic log">
            <div class="heading">
                <button
                    class="plain fold"
                    aria-expanded=move || is_open.get().to_string()
                    on:click=move |_| set_open(!is_open.get())
                >
                    <strong>"Traffic"</strong>
                    {tally}
                </button>
                <div class="row">
                    <BusButton label="Listen only" on_press=listen />
                    <ShareButtons outbox />
                </div>
            </div>
            <Status message=outbox.message() />
            <Show when=move || is_open.get()>
                <Show
                    when=move || { log.len() > 0 }
                    fallback=|| {
                        view! {
                            <p class="hint">
                                "Every frame sent or received appears here, with its time. “Listen only” logs what others send, and never transmits."
                            </p>
                        }
                    }
                >
                    <FrameList capture=log name="Traffic" follows=true />
                    <Answer capture=log card_name="Sender" />
                </Show>
            </Show>
        </section>
    }
}
