use super::{
    bar::ConnectionBar,
    chosen::ChosenMeter,
    list::MeterPane,
    radio::{CustomerPort, WalkByPanes},
    stores::{Preferences, Traffic},
    traffic::TrafficDrawer,
};
use leptos::{prelude::*, task::spawn_local};

#[component]
pub fn Console() -> impl IntoView {
    spawn_local(expect_context::<Traffic>().restore());
    let preferences = expect_context::<Preferences>();
    let wired = || {
        view! {
            <div class="panes">
                <MeterPane />
                <CustomerPort>
                    <ChosenMeter />
                </CustomerPort>
            </div>
            <TrafficDrawer />
        }
    };
    view! {
        <div class="console">
            <ConnectionBar />
            <Show when=move || preferences.is_wireless() fallback=wired>
                <WalkByPanes />
            </Show>
        </div>
    }
}
