use super::{export::Export, outbox::Outbox};
use crate::widgets::DialogButton;
use leptos::prelude::*;

/// The screen shows [`Outbox::message`] near them.
#[component]
pub fn ShareButtons(
    outbox: Outbox,
    /// Not all frames are there yet.
    #[prop(into, optional)]
    is_incomplete: Signal<bool>,
) -> impl IntoView {
    let capture = outbox.capture;
    let disabled = Signal::derive(move || capture.len() == 0 || is_incomplete.get());
    // What was chosen in the dialog also holds for the button outside it, so it stays in sight.
    let chosen = move || {
        let choices = [
            (outbox.hides_identity.get(), "Identity hidden"),
            (
                capture.decrypted.get() && capture.with(|frames| !frames.options().keys.is_empty()),
                "Sent decrypted",
            ),
            (!capture.note.read().is_empty(), "With a note"),
        ];
        let chips = choices.into_iter().filter(|(is_chosen, _)| *is_chosen);
        chips.map(|(_, text)| view! { <span class="chip chosen">{text}</span> }).collect_view()
    };
    view! {
        {chosen}
        // The dialog has this button too.
        <button
            class="primary"
            class:invisible=outbox.is_dialog_open
            disabled=disabled
            on:click=move |_| outbox.copy_link_at_once()
        >
            "Copy link"
        </button>
        <DialogButton label="Export" class="wide" disabled is_open=outbox.is_dialog_open>
            <Export outbox />
        </DialogButton>
    }
}
