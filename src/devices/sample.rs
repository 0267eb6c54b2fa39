use crate::{
    frames::Capture,
    meter::{FrameCard, Values},
    shelf::Shelf,
};
use leptos::prelude::*;
use meterscope_codec::{Conversation, profile::Library};

/// What a profile makes of a capture.
#[component]
pub fn Sample(
    /// A library, the ID of a profile in it, and the capture.
    sample: Signal<Option<(Library, String, String)>>,
) -> impl IntoView {
    let shelf = expect_context::<Shelf>();
    let capture = Capture::of_one_meter();
    Effect::new(move || {
        let Some((library, id, text)) = sample.get() else { return };
        let mut options = untrack(|| shelf.options());
        options.library = library;
        options.profile = Some(id);
        capture.replace(Conversation::read(&text, options), None);
    });
    view! {
        <Show when=move || capture.shown.read().frame().is_some()>
            <FrameCard capture />
            <Values capture />
        </Show>
    }
}
