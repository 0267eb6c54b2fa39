//! The chosen radio meter: its card from its latest telegram, or else what the list remembers.

use super::store::Walk;
use crate::{
    browser::clock,
    console::{
        chosen::{PlaceField, Remembered},
        stores::Meters,
    },
    frames::Capture,
    meter::{FrameCard, FrameDetail},
    sharing::{Outbox, ShareButtons},
    shelf::Shelf,
    widgets::Status,
};
use leptos::prelude::*;
use meterscope_bus::site::Row;

#[component]
pub fn HeardMeter(row: Memo<Option<Row>>) -> impl IntoView {
    let (walk, list, shelf) =
        (expect_context::<Walk>(), expect_context::<Meters>().list, expect_context::<Shelf>());
    let message = Memo::new(move |_| {
        list.track();
        walk.heard.read_value().message(walk.chosen.get()?).map(|(entries, time)| (entries.to_vec(), time))
    });
    let mut capture = Capture::new();
    capture.is_listed = false;
    let outbox = Outbox::new(capture);
    Effect::new(move || {
        if !outbox.is_open() {
            capture.follow(message.get().map(|(entries, _)| entries).unwrap_or_default(), shelf.options());
        }
    });
    let remark = Signal::derive(move || {
        message
            .read()
            .as_ref()
            .map(|(_, time)| format!("Heard {}", clock::written(*time)))
            .unwrap_or_default()
    });
    let has_telegram = Memo::new(move |_| capture.shown.read().frame().is_some());
    let remembered = move || {
        row.get().map(|row| view! { <Remembered row next="Its values appear with its next telegram." /> })
    };
    view! {
        <Show when=move || has_telegram.get() fallback=remembered>
            <FrameCard capture remark />
        </Show>
        <div class="heading no-print">
            <PlaceField row />
            <Show when=move || has_telegram.get()>
                <div class="row">
                    <ShareButtons outbox />
                </div>
            </Show>
        </div>
        <Status message=outbox.message() />
        <Show when=move || has_telegram.get()>
            <FrameDetail capture />
        </Show>
    }
}
