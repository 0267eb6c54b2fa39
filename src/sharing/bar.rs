use super::{export::Export, outbox::Outbox};
use crate::widgets::DialogButton;
use leptos::prelude::*;

/// The screen shows [`Outbox::message`] near them.
#[component]
pub fn ShareButtons(outbox: Outbox) -> impl IntoView {
    let is_empty = Signal::derive(move || outbox.capture.len() == 0);
    view! {
        // The dialog has this button too.
        <button
            class="primary"
            class:invisible=outbox.is_dialog_open
            disabled=is_empty
            on:click=move |_| outbox.copy_link()
        >
            "Copy link"
        </button>
        <DialogButton label="Export" class="wide" disabled=is_empty is_open=outbox.is_dialog_open>
            <Export outbox />
        </DialogButton>
    }
}
