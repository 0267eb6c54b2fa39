use super::{
    actions::Desk,
    controls::{BusButton, OutcomeAt},
    stores::Connection,
};
use crate::route::Screen;
use leptos::prelude::*;
use meterscope_codec::command::Draft;

/// Lets another screen send through the console.
#[component]
pub fn SendDraft(draft: Signal<Draft>) -> impl IntoView {
    let (desk, connection) = (Desk::from_context(), expect_context::<Connection>());
    let to_console = move |text| view! { <a href=Screen::Console.address()>{text}</a> };
    view! {
        <div class="row">
            <BusButton label="Send…" on_press=move || desk.send("builder", Ok(draft.get())) />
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
