//! Every write first shows its bytes and their meaning, and asks.

use super::{Session, session::Job};
use crate::widgets::{Notice, Tone, block, button, hint, input, live, nothing, row, span};
use leptos::{html, prelude::*};
use meterscope_codec::{
    Conversation,
    capture::{Mark, split_bytes},
    hex,
};

const WORD: &str = "WRITE";

#[derive(Clone)]
pub struct Confirmation {
    pub title: String,
    pub frames: Vec<Vec<u8>>,
    /// The profile in whose words the frames are explained.
    pub profile: Option<String>,
    pub warnings: Vec<String>,
    /// It destroys data, cuts the connection or reaches every meter: a click is not enough.
    pub is_grave: bool,
    pub job: Job,
}

impl Confirmation {
    pub fn new(title: &str, frames: Vec<Vec<u8>>, job: Job) -> Self {
        Self { title: title.into(), frames, profile: None, warnings: Vec::new(), is_grave: false, job }
    }

    pub fn grave(mut self, warning: Option<String>) -> Self {
        self.is_grave |= warning.is_some();
        self.warnings.extend(warning);
        self
    }

    pub fn broadcast(self, is_broadcast: bool) -> Self {
        self.grave(is_broadcast.then(|| {
            "This is a broadcast: every device on the bus takes it, and it cannot be called back.".into()
        }))
    }
}

impl Session {
    pub(super) fn ask(self, confirmation: Result<Confirmation, String>) {
        confirmation
            .map_or_else(|why| self.refuse(why), |confirmation| self.confirmation.set(Some(confirmation)));
    }
}

pub fn confirmation_dialog(session: Session) -> AnyView {
    let dialog = NodeRef::<html::Dialog>::new();
    Effect::new(move |_| match (dialog.get(), session.confirmation.with(Option::is_some)) {
        (Some(dialog), true) if !dialog.open() => _ = dialog.show_modal(),
        (Some(dialog), false) => dialog.close(),
        _ => {}
    });
    let content = live(move || {
        session.confirmation.get().map_or_else(nothing, |confirmation| content(session, confirmation))
    });
    view! { <dialog node_ref=dialog aria-label="Confirm the write" on:cancel=move |_: web_sys::Event| session.confirmation.set(None)>{content}</dialog> }.into_any()
}

fn content(
    session: Session,
    Confirmation { title, frames, profile, warnings, is_grave, job }: Confirmation,
) -> AnyView {
    let mut options = untrack(|| session.shelf.options());
    options.profile = profile;
    let mut conversation = Conversation::new(options);
    frames
        .iter()
        .flat_map(|frame| split_bytes(frame, Some(Mark::Sent)))
        .for_each(|entry| conversation.push(entry));
    let explained = conversation.frames().map(|frame| {
        block("planned", vec![span("", frame.summary()), span("code", hex::spaced(frame.bytes()))])
    });
    let warnings = warnings.into_iter().filter(|warning| !warning.is_empty()).map(|warning| {
        Notice::new(if is_grave { Tone::Warning } else { Tone::Note }, warning).view(nothing())
    });

    let typed = RwSignal::new(String::new());
    let is_allowed =
        move || !is_grave || typed.try_with(|typed| typed.trim().eq_ignore_ascii_case(WORD)) == Some(true);
    let send = move || {
        session.confirmation.set(None);
        session.run(job.clone());
    };
    let parts = vec![
        view! { <h2>{title}</h2> }.into_any(),
        block("problems", warnings.collect()),
        view! { <div class="plan" role="group" tabindex="0" aria-label="What will be sent">{explained.collect::<Vec<_>>()}</div> }.into_any(),
        hint("Where it can, the console checks who answers first and reads the result back."),
        if is_grave { input(&format!("Type {WORD} to confirm"), "").bind(typed) } else { nothing() },
        row(vec![button("Cancel").on(move || session.confirmation.set(None)), button("Send").class(if is_grave { "danger" } else { "primary" }).when(is_allowed).on(send)]),
    ];
    block("stack", parts)
}
