//! The connection bar: protocol, line settings, Connect, and the running job with Stop.

use super::{line_settings::LineSettings, optical_head::HeadSelect};
use crate::{
    browser::{page, serial},
    console::{
        controls::FallbackOutcome,
        failure_link::FailureLink,
        stores::{
            Connection, ConnectionState, Jobs, PortChoice, Preferences, ProtocolChoice,
            SavedPreferencesStoreFields,
        },
    },
    widgets::{Binding, DialogButton, Message, Notice, Progress, ValueSelect},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_bus::{Parity, jobs::Activity};

const BAUD_RATES: [u32; 11] = [300, 600, 1200, 2400, 4800, 9600, 14400, 19200, 38400, 57600, 115_200];
const PARITIES: [(Parity, &str); 3] =
    [(Parity::Even, "even parity"), (Parity::None, "no parity"), (Parity::Odd, "odd parity")];

/// Says what the console is connected to. It draws nothing while the port is closed.
#[component]
pub fn ConnectionBadge() -> impl IntoView {
    let connection = expect_context::<Connection>();

    move || {
        let (class, text) = match connection.state.get() {
            ConnectionState::Demo => ("chip demo", "● Demo bus: simulated meters".into()),
            ConnectionState::Open(name) => ("chip good", format!("● Connected to {name}")),
            ConnectionState::Unplugged => ("chip bad", "✕ Adapter unplugged".into()),
            ConnectionState::Closed | ConnectionState::Changing => return None,
        };
        Some(view! { <span class=class>{text}</span> })
    }
}

/// The bar at the top of the console.
#[component]
pub fn ConnectionBar() -> impl IntoView {
    let preferences = expect_context::<Preferences>();
    let jobs = expect_context::<Jobs>();

    let has_job = Signal::derive(move || jobs.activity.get() != Activity::Idle);
    let shows_line_settings = RwSignal::new(false);

    view! {
        <section class="connection panel stack no-print" aria-label="Connection">
            <div class="row" class:with-head=move || preferences.has_head()>
                <ValueSelect
                    label="Protocol"
                    class="inline"
                    options=ProtocolChoice::ALL
                    value=Binding::to(preferences.saved.protocol_choice())
                    disabled=has_job
                />
                <Show when=move || preferences.is_mbus()>
                    <HeadSelect shows_line_settings />
                </Show>
                <Show when=move || !preferences.is_wireless()>
                    <LineControls shows_line_settings />
                </Show>
                <ConnectButtons />
                <ConnectionBadge />
                <ChangePort />
                <JobProgress />
            </div>
            <BrowserWarning />
            <ConnectionNotice />
            <SimilarAdapterNotice />
            <FallbackOutcome />
        </section>
    }
}

/// Says why "Connect" cannot work here, or may not.
#[component]
fn BrowserWarning() -> impl IntoView {
    let connection = expect_context::<Connection>();

    let warning = page::browser().warning()?;
    Some(view! {
        <Show when=move || !connection.is_open()>
            <Notice message=Message::warning(warning) />
        </Show>
    })
}

/// What happened to the port last.
#[component]
fn ConnectionNotice() -> impl IntoView {
    let connection = expect_context::<Connection>();

    let notice = move || {
        let message = connection.message.get()?;
        // "Connect" would only try the same port again.
        let has_failed = move || connection.failure.read().is_some() && !connection.is_open();
        Some(view! {
            <Notice message>
                <Show when=has_failed>
                    <button class="link" on:click=move |_| connection.connect(PortChoice::AskUser)>
                        "Choose port…"
                    </button>
                </Show>
                <FailureLink failed=connection.failure />
            </Notice>
        })
    };

    view! {
        <div class="status" role="status">
            {notice}
        </div>
    }
}

/// Baud rate and parity, and the button for the other line settings.
#[component]
fn LineControls(shows_line_settings: RwSignal<bool>) -> impl IntoView {
    let jobs = expect_context::<Jobs>();

    let line = jobs.settings().part(|settings| &mut settings.line);
    let is_locked = Signal::derive(move || jobs.locks_line_settings());

    view! {
        <ValueSelect
            label="Baud rate"
            class="bare"
            options=BAUD_RATES.map(|baud| (baud, baud.to_string()))
            value=line.part(|line| &mut line.baud)
            disabled=is_locked
        />
        <ValueSelect
            label="Parity"
            class="bare"
            options=PARITIES
            value=line.part(|line| &mut line.parity)
            disabled=is_locked
        />
        <DialogButton label="Line settings" disabled=is_locked is_open=shows_line_settings>
            <LineSettings />
        </DialogButton>
    }
}

#[component]
fn ConnectButtons() -> impl IntoView {
    let connection = expect_context::<Connection>();

    let is_closed =
        move || matches!(connection.state.get(), ConnectionState::Closed | ConnectionState::Changing);
    let is_changing = move || connection.state.get() == ConnectionState::Changing;
    let cannot_connect = move || !serial::is_supported() || is_changing();
    let toggle = move |_| {
        if is_closed() {
            connection.connect(PortChoice::Granted);
        } else {
            connection.disconnect();
        }
    };

    view! {
        <button class:primary=is_closed disabled=move || is_closed() && cannot_connect() on:click=toggle>
            {move || if is_closed() { "Connect" } else { "Disconnect" }}
        </button>
        <Show when=is_closed>
            <button disabled=is_changing on:click=move |_| connection.connect_demo()>
                "Try the demo bus"
            </button>
        </Show>
    }
}

/// "Connect" takes the one port that the browser has granted without asking, and that may be the wrong one.
#[component]
fn ChangePort() -> impl IntoView {
    let connection = expect_context::<Connection>();
    let jobs = expect_context::<Jobs>();

    let has_adapter = move || matches!(*connection.state.read(), ConnectionState::Open(_));

    view! {
        <Show when=move || has_adapter() && !jobs.is_busy()>
            <button class="link" on:click=move |_| connection.change_port()>
                "Change port…"
            </button>
        </Show>
    }
}

/// What the job is doing, and the button that stops it.
#[component]
fn JobProgress() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let preferences = expect_context::<Preferences>();

    let progress = Memo::new(move |_| jobs.progress());

    let step = move || match progress.read().as_ref() {
        Some(progress) => progress.to_string(),
        None if preferences.has_head() => {
            "Waiting for the reply. If none comes, press the meter's button".to_owned()
        }
        None => "Waiting for the reply".to_owned(),
    };

    view! {
        <div class="activity">
            <Show when=move || jobs.is_busy()>
                <span class="doing">{step}</span>
                <Progress label="Progress" done=Signal::derive(move || progress.read().as_ref()?.done) />
            </Show>
            <Show when=move || jobs.activity.get() == Activity::Waiting>
                <span class="doing">"The job resumes when the adapter is plugged in again"</span>
            </Show>
            <button disabled=move || jobs.activity.get() == Activity::Idle on:click=move |_| jobs.stop()>
                "Stop"
            </button>
        </div>
    }
}

/// Asks whether an adapter that was plugged in is the one that was unplugged.
#[component]
fn SimilarAdapterNotice() -> impl IntoView {
    let connection = expect_context::<Connection>();

    let question = "An adapter of the same make was plugged in. The browser cannot tell whether it is the same adapter on the same bus.";

    let accept = move |_| {
        if let Some(port) = connection.similar_port.get() {
            spawn_local(connection.reconnect(port));
        }
    };

    view! {
        <div class="status" role="status">
            <Show when=move || connection.similar_port.read().is_some()>
                <Notice message=Message::note(question)>
                    <button class="link" on:click=accept>
                        "It is the same adapter: reconnect"
                    </button>
                </Notice>
            </Show>
        </div>
    }
}
