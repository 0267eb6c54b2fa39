use super::stores::{Jobs, Polled, Traffic};
use crate::{
    browser::Storage,
    widgets::{Message, Status, SureButton},
};
use leptos::prelude::*;

/// What the browser keeps, and how to be rid of it.
#[component]
pub fn SavedData() -> impl IntoView {
    let (storage, traffic, polled) =
        (expect_context::<Storage>(), expect_context::<Traffic>(), expect_context::<Polled>());
    let jobs = expect_context::<Jobs>();
    let outcome = RwSignal::new(None);
    let cleared = move |what: &str| {
        storage.trouble.set(None);
        outcome.set(Some(Message::done(format!("{what} cleared."))));
    };
    let clear_everything = move || {
        storage.clear();
        cleared("Everything is");
    };
    view! {
        <p>
            "This browser keeps the settings, the meter lists, your own profiles, the keys that you asked it to keep, "
            "the last 20,000 frames and each site's last 100,000 polled values. None of it leaves this computer."
        </p>
        <div class="row">
            <button on:click=move |_| {
                traffic.clear();
                cleared("The log is")
            }>"Clear the log"</button>
            <button on:click=move |_| {
                polled.clear_all();
                cleared("The polled values are")
            }>"Clear polled values"</button>
            <SureButton
                label="Clear everything…"
                sure="Yes, clear it all"
                disabled=Signal::derive(move || jobs.is_busy())
                on_sure=clear_everything
            />
        </div>
        <Status message=outcome />
    }
}
