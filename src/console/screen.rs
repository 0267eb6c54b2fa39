//! The console's layout.

use super::{
    Session, connection::Connection, device, line, mbus, meters, modbus, saved::Mode, session::Showing,
    setup, watch,
};
use crate::{
    builder::Builder,
    serial, viewer,
    widgets::{
        Html, Notice, Tone, block, button, card, disclosure, either, hint, live, nothing, notice, pick,
        progress, row, span, stack,
    },
};
use leptos::prelude::*;

/// The state of the connection, on every screen.
pub fn badge(session: Session) -> Html {
    live(move || {
        let activity = if session.is_busy.get() { ", at work" } else { "" };
        match session.connection.get() {
            Connection::Open { is_demo: true, .. } => {
                span("chip demo", format!("Demo bus: simulated meters{activity}"))
            }
            Connection::Open { name, .. } => span("chip good", format!("Connected to {name}{activity}")),
            Connection::Unplugged => span("chip bad", "Adapter unplugged"),
            Connection::Closed | Connection::Changing => nothing(),
        }
    })
}

pub fn screen(session: Session, builder: Builder) -> Html {
    session.open();
    let by_protocol = move |on_mbus: fn(Session) -> Html, on_modbus: fn(Session) -> Html| {
        either(
            move || session.is_mbus(),
            move |is_mbus| if is_mbus { on_mbus(session) } else { on_modbus(session) },
        )
    };
    let panel = move |title, draw: fn(Session) -> Html| disclosure(title, move || draw(session));
    let tools = vec![
        by_protocol(
            |session| disclosure("Set up a meter", move || setup::panel(session)),
            |session| disclosure("Write, and other requests", move || modbus::requests(session)),
        ),
        panel("Device commands", device::panel),
        panel("Watch and listen", watch::panel),
        panel("Saved data", saved_data),
    ];
    let side = vec![by_protocol(meters::panel, modbus::units), block("card options", tools)];
    let bar = vec![connection(session), by_protocol(mbus::actions, modbus::actions), activity(session)];
    block(
        "console",
        vec![
            block("card bar", bar),
            block(
                "columns",
                vec![block("side", side), block("answer", vec![answer(session, builder), traffic(session)])],
            ),
        ],
    )
}

fn connection(session: Session) -> Html {
    let modes =
        &[(Mode::Mbus, "M-Bus"), (Mode::ModbusRtu, "Modbus RTU"), (Mode::ModbusAscii, "Modbus ASCII")];
    let has_serial = serial::serial().is_some();
    let is_closed = move || matches!(session.connection.get(), Connection::Closed | Connection::Changing);
    let is_idle = move || session.connection.get() == Connection::Closed;
    let buttons = move |is_closed| {
        let offered = match is_closed {
            true => vec![
                button("Connect")
                    .class("primary")
                    .when(move || has_serial && is_idle())
                    .on(move || session.connect(false)),
                button("Choose port…")
                    .when(move || has_serial && is_idle())
                    .on(move || session.connect(true)),
                button("Try the demo bus").when(is_idle).on(move || session.connect_demo()),
            ],
            false => vec![button("Disconnect").on(move || session.disconnect())],
        };
        block("contents", offered)
    };
    let lack = "This browser has no Web Serial, so it cannot reach an adapter. Use Chrome or Edge on a desktop computer, over https. \
                The analyser, the builder and the demo bus work here.";
    let choose_mode = move |mode| session.preferences.update(|preferences| preferences.mode = mode);
    stack(vec![
        if has_serial { nothing() } else { Notice::new(Tone::Warning, lack).view(nothing()) },
        row(vec![
            pick("Protocol", modes, move || session.mode(), choose_mode),
            line::basics(session),
            either(is_closed, buttons),
        ]),
        disclosure("More line settings", move || line::details(session)),
    ])
}

pub fn stop_button(session: Session) -> Html {
    button("Stop").when(move || session.is_busy.get()).on(move || session.stop())
}

fn activity(session: Session) -> Html {
    let working = move || match (session.is_busy.get(), session.progress.get()) {
        (false, _) => nothing(),
        (true, None) => row(vec![progress("Progress", None), span("hint", "Waiting for the reply")]),
        (true, Some(now)) => {
            let left = now.time_left.map(|left| left.as_secs()).map(|left| {
                if left < 90 {
                    format!(", about {left} s left")
                } else {
                    format!(", about {} min left", (left + 30) / 60)
                }
            });
            row(vec![
                progress("Progress", now.done),
                span("hint", format!("{}{}", now.doing, left.unwrap_or_default())),
            ])
        }
    };
    let offer = move || {
        session.better_timeout.get().map_or_else(nothing, |millis| {
            let accept = move || {
                session
                    .preferences
                    .update(|preferences| preferences.settings_mut().timeout_ms = Some(millis));
                session.better_timeout.set(None);
            };
            Notice::new(Tone::Warning, "Replies came after the timeout.")
                .view(button(&format!("Wait {millis} ms from now on")).class("link").on(accept))
        })
    };
    block("stack activity", vec![live(working), notice(session.notice), live(offer)])
}

fn answer(session: Session, builder: Builder) -> Html {
    let detail = move |capture| viewer::detail(capture, move |frame| builder.edit_button(frame));
    live(move || match (session.showing.get(), session.result.len() > 0) {
        (Showing::LogFrame, _) => detail(session.log),
        (Showing::Reply, true) => detail(session.result),
        (Showing::Readings, true) => card(
            "card",
            "Device",
            vec![
                viewer::gathered_readings(session.result),
                hint("Pick a frame in the traffic log to see its standard records and bytes."),
            ],
        ),
        (_, false) => card("card welcome", "No reading yet", vec![live(move || hint(next_step(session)))]),
    })
}

fn next_step(session: Session) -> &'static str {
    match (session.connection.get(), session.mode()) {
        (Connection::Open { is_demo: true, .. }, Mode::Mbus) => {
            "The demo bus has meters at addresses 1 to 6, and two new ones at 0. Type 2 and press Read, or scan for them all."
        }
        (Connection::Open { is_demo: true, .. }, _) => {
            "The demo bus has an EnergyCam at unit 1 and a power meter at unit 2, at 9600 baud."
        }
        (Connection::Open { .. }, Mode::Mbus) => {
            "Type the meter's address or the 8-digit ID on its label and press Read. If you know neither, scan."
        }
        (Connection::Open { .. }, _) => {
            "Give the unit and the registers and press Read. If you do not know the unit, scan."
        }
        _ => {
            "Plug in a USB M-Bus or RS-485 adapter and press Connect. With no hardware at hand, try the demo bus."
        }
    }
}

fn traffic(session: Session) -> Html {
    let content = move |has_frames| match has_frames {
        false => hint("Every frame sent or received appears here, with its time."),
        true => stack(vec![
            viewer::list(session.log, "Traffic", true, move || session.showing.set(Showing::LogFrame)),
            viewer::sharing(session.log),
        ]),
    };
    card("card", "Traffic log", vec![either(move || session.log.len() > 0, content)])
}

fn saved_data(session: Session) -> Html {
    let is_sure = RwSignal::new(false);
    let clear_all = move || {
        session.clear_everything();
        is_sure.set(false);
    };
    let everything = move || match is_sure.get() {
        false => {
            button("Clear everything…").when(move || !session.is_busy.get()).on(move || is_sure.set(true))
        }
        true => block(
            "contents",
            vec![
                button("Yes, clear it all").class("danger").on(clear_all),
                button("Keep it").on(move || is_sure.set(false)),
            ],
        ),
    };
    stack(vec![
        hint(
            "This browser keeps the settings, the meter list, the last 20,000 frames and the last 100,000 polled values.",
        ),
        row(vec![
            button("Clear the log").on(move || session.clear_log()),
            button("Clear polled values").on(move || session.clear_samples()),
            live(everything),
        ]),
    ])
}
