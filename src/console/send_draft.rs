use super::{
    controls::{BusButton, OutcomeAt},
    stores::{Connection, Jobs},
};
use crate::route::Screen;
use leptos::prelude::*;
use meterscope_bus::jobs::Intent;
use meterscope_codec::command::Draft;

/// Lets another screen send through the console.
#[component]
pub fn SendDraft(draft: Signal<Draft>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let connection = expect_context::<Connection>();
    let to_console = move |text| view! { <a href=Screen::Console.address()>{text}</a> };
    view! {
        <div class="row">
            <BusButton label="Send…" on_press=move || jobs.propose("builder", Ok(Intent::Frame(draft.get()))) />
            <span class="hint">
                <Show
                    when=move || connection.is_open()
                    fallback=move || {
                        view! {
                            "To send, "
                            {to_console("connect in the console")}
                            " first."
                        }
                    }
                >
                    "Anything but a read is shown again first. Replies are in the "
                    {to_console("console's traffic")}
                    "."
                </Show>
            </span>
        </div>
        <OutcomeAt spot="builder" />
    }
}
