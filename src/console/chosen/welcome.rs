//! What to do next, while there is no meter to show.

use crate::{
    browser::page,
    console::stores::{Connection, ConnectionState, Meters, Preferences, ProtocolChoice},
};
use leptos::prelude::*;

/// How to connect or, once connected, what to do for a first reading.
#[component]
pub fn Welcome() -> impl IntoView {
    let connection = expect_context::<Connection>();

    view! {
        <Show when=move || connection.is_open() fallback=HowToConnect>
            <FirstSteps />
        </Show>
    }
}

#[component]
fn HowToConnect() -> impl IntoView {
    view! {
        <div class="panel stack welcome no-print">
            <h2>"Not connected"</h2>
            <p>
                {page::browser().how_to_attach()} " Then press " <strong>"Connect"</strong>
                ", above. Nothing is sent to a meter until you ask."
            </p>
            <p>
                "With no hardware, press " <strong>"Try the demo bus"</strong>
                " to read, scan and set up simulated heat, water and electricity meters."
            </p>
        </div>
    }
}

#[component]
fn FirstSteps() -> impl IntoView {
    let connection = expect_context::<Connection>();
    let preferences = expect_context::<Preferences>();
    let meters = expect_context::<Meters>();

    let is_demo_site = Memo::new(move |_| meters.list().is_demo());

    let advice = move || match connection.state.get() {
        ConnectionState::Demo if !is_demo_site.get() => {
            "Demo meters cannot be added to a real site. Choose the demo site under Site, or disconnect and use an adapter."
        }
        ConnectionState::Open(_) if is_demo_site.get() => {
            "Real meters cannot be added to a demo site. Choose another site under Site."
        }
        ConnectionState::Demo => advice_for_demo(preferences.protocol_choice()),
        _ if preferences.has_head() => {
            "Put the head on the meter's window, press the meter's button, and press Read. No address is needed."
        }
        _ => advice_for_adapter(preferences.protocol_choice()),
    };

    view! {
        <div class="panel stack welcome">
            <h2>"No reading yet"</h2>
            <p>{advice}</p>
        </div>
    }
}

fn advice_for_demo(protocol: ProtocolChoice) -> &'static str {
    match protocol {
        ProtocolChoice::Mbus => {
            "The demo bus has meters at addresses 1 to 6, and two new ones at 0. Type 2 and press Read, or scan for them all."
        }
        ProtocolChoice::ModbusRtu | ProtocolChoice::ModbusAscii => {
            "The demo bus has a few Modbus devices, from unit 1 on. Press Find my meter, or scan for them all."
        }
        ProtocolChoice::Wireless => {
            "The demo simulates a street of radio meters. Choose any stick, then press Start receiving."
        }
    }
}

fn advice_for_adapter(protocol: ProtocolChoice) -> &'static str {
    match protocol {
        ProtocolChoice::Mbus => {
            "Type the meter's address, or the 8-digit ID on its label, and press Read. \
             If you know neither, press Find my meter; on a bus with several meters, scan. \
             An electricity meter's customer port sends unasked: press Listen only, below."
        }
        ProtocolChoice::ModbusRtu | ProtocolChoice::ModbusAscii => {
            "Type the unit number and press Read. If you know neither the unit nor the line settings, press Find my meter."
        }
        ProtocolChoice::Wireless => {
            "Choose the stick that is plugged in, and press Start receiving. \
             Meters send unasked, some every few seconds and some only a few times an hour."
        }
    }
}
