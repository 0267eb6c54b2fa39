use super::{
    bar::ConnectionBar,
    chosen::ChosenMeter,
    list::MeterPane,
    stores::{Polled, Traffic},
    traffic::TrafficDrawer,
};
use leptos::{prelude::*, task::spawn_local};

#[component]
pub fn Console() -> impl IntoView {
    spawn_local(expect_context::<Traffic>().restore());
    spawn_local(expect_context::<Polled>().restore());
    view! {
        <div class="console">
            <ConnectionBar />
            <div class="panes">
                <MeterPane />
                <ChosenMeter />
            </div>
            <TrafficDrawer />
        </div>
    }
}
