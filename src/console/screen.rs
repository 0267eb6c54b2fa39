//! The layout of the console's screen.

use super::{
    bar::ConnectionBar,
    chosen::ChosenMeter,
    list::{SiteControls, SiteTable},
    open_meter::{CloseMeter, OpenMeter},
    radio::{CustomerPort, WalkByPanes},
    stores::{Preferences, Traffic},
    traffic::TrafficDrawer,
};
use leptos::{prelude::*, task::spawn_local};

/// The connection bar over the panes of the chosen protocol.
#[component]
pub fn ConsoleScreen() -> impl IntoView {
    let traffic = expect_context::<Traffic>();
    let preferences = expect_context::<Preferences>();

    spawn_local(traffic.restore());

    view! {
        <div class="console">
            <ConnectionBar />
            <Show when=move || preferences.is_wireless() fallback=WiredSite>
                <WalkByPanes />
            </Show>
        </div>
    }
}

/// The site's controls over its table, which has the whole width until a meter is opened beside it.
#[component]
fn WiredSite() -> impl IntoView {
    let open_meter = OpenMeter::new();
    provide_context(open_meter);

    view! {
        <SiteControls />
        <div class="panes site" class:alone=move || !open_meter.is_shown.get()>
            <SiteTable />
            <Show when=move || open_meter.is_shown.get()>
                <div class="open-meter">
                    <CloseMeter />
                    <CustomerPort>
                        <ChosenMeter />
                    </CustomerPort>
                </div>
            </Show>
        </div>
        <TrafficDrawer />
    }
}
