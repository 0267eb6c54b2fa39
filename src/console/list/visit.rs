use crate::{
    console::stores::{Jobs, Meters},
    widgets::SureButton,
};
use leptos::prelude::*;
use meterscope_bus::site::Edit;

#[component]
pub fn NewVisit() -> impl IntoView {
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();
    let was_visited = Memo::new(move |_| {
        meters.list().rows().iter().any(|row| row.line.is_some() || row.reading.is_some())
    });
    view! {
        <Show when=move || was_visited.get()>
            <SureButton
                label="New visit…"
                sure="Count all readings as earlier ones"
                disabled=Signal::derive(move || jobs.is_busy())
                on_sure=move || meters.edit(Edit::BeginVisit)
            />
        </Show>
    }
}
