use super::line_settings::LineSettings;
use crate::{
    browser::serial,
    console::{
        controls::StrayOutcome,
        stores::{Connection, Jobs, Mode, Preferences, SavedStoreFields, State},
    },
    widgets::{Bound, DialogButton, Message, Notice, Pick, Progress, Status},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{Parity, jobs};

const BAUD_RATES: [u32; 11] = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];
const PARITIES: [(Parity, &str); 3] =
    [(Parity::Even, "even parity"), (Parity::None, "no parity"), (Parity::Odd, "odd parity")];

#[component]
pub fn ConnectionBadge() -> impl IntoView {
    let connection = expect_context::<Connection>();
    move || {
        let (class, text) = match connection.state.get() {
            State::Demo => ("chip demo", "● Demo bus: simulated meters".into()),
            State::Open(name) => ("chip good", format!("● Connected to {name}")),
            State::Unplugged => ("chip bad", "✕ Adapter unplugged".into()),
            State::Closed | State::Changing => return None,
        };
        Some(view! { <span class=class>{text}</span> })
    }
}

#[component]
pub fn ConnectionBar() -> impl IntoView {
    let (connection, preferences) = (expect_context::<Connection>(), expect_context::<Preferences>());
    let jobs = expect_context::<Jobs>();
    let line = jobs.settings().part(|settings| &mut settings.line);
    let has_job = Signal::derive(move || jobs.activity.get() != jobs::Activity::Idle);
    let holds_line = Signal::derive(move || jobs.holds_line());
    let is_closed = move || matches!(connection.state.get(), State::Closed | State::Changing);
    let cannot_connect = move || !serial::is_supported() || connection.state.get() == State::Changing;
    view! {
        <section class="connection panel stack no-print" aria-label="Connection">
            <div class="row">
                <Pick
                    label="Protocol"
                    class="inline"
                    options=Mode::ALL
                    value=Bound::to(preferences.saved.mode())
                    disabled=has_job
                />
                <Show when=move || !preferences.is_wireless()>
                    <Pick
                        label="Baud rate"
                        class="bare"
                        options=BAUD_RATES.map(|baud| (baud, baud.to_string()))
                        value=line.part(|line| &mut line.baud)
                        disabled=holds_line
                    />
                    <Pick
                        label="Parity"
                        class="bare"
                        options=PARITIES
                        value=line.part(|line| &mut line.parity)
                        disabled=holds_line
                    />
                    <DialogButton label="Line settings" disabled=holds_line>
                        <LineSettings />
                    </DialogButton>
                </Show>
                <button
                    class:primary=is_closed
                    disabled=move || is_closed() && cannot_connect()
                    on:click=move |_| {
                        if is_closed() { connection.connect(false) } else { connection.disconnect() }
                    }
                >
                    {move || if is_closed() { "Connect" } else { "Disconnect" }}
                </button>
                <Show when=move || !connection.is_open()>
                    <button disabled=cannot_connect on:click=move |_| connection.connect(true)>
                        "Choose port…"
                    </button>
                </Show>
                <ConnectionBadge />
                <Activity />
            </div>
            <Status message=connection.message />
            <Lookalike />
            <StrayOutcome />
        </section>
    }
}

#[component]
fn Activity() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let progress = Memo::new(move |_| jobs.progress());
    view! {
        <div class="activity">
            <Show when=move || jobs.is_busy()>
                <span class="doing">
                    {move || {
                        progress.read().as_ref().map_or("Waiting for the reply".into(), ToString::to_string)
                    }}
                </span>
                <Progress label="Progress" done=Signal::derive(move || progress.read().as_ref()?.done) />
            </Show>
            <Show when=move || jobs.activity.get() == jobs::Activity::Waiting>
                <span class="doing">"Goes on when the adapter is back"</span>
            </Show>
            <button disabled=move || jobs.activity.get() == jobs::Activity::Idle on:click=move |_| jobs.stop()>
                "Stop"
            </button>
        </div>
    }
}

#[component]
fn Lookalike() -> impl IntoView {
    let connection = expect_context::<Connection>();
    let question = "An adapter of the same make was plugged in. The browser does not say whether it is the same one, on the same bus.";
    let accept =
        move |_| connection.lookalike.get().into_iter().for_each(|port| spawn_local(connection.regain(port)));
    view! {
        <div class="status" role="status">
            <Show when=move || connection.lookalike.read().is_some()>
                <Notice message=Message::note(question)>
                    <button class="link" on:click=accept>
                        "It is the same: go on"
                    </button>
                </Notice>
            </Show>
        </div>
    }
}
