//! Every write first shows its bytes and their meaning, and asks.

use super::{Session, session::Job};
use crate::{
    browser,
    reactive::effect,
    widgets::{Html, Notice, Tone, block, button, element, hint, input, live, nothing, row, span, stack},
};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation,
    capture::{Mark, split_bytes},
    hex,
};

use wasm_bindgen::JsCast;
use web_sys::{Event, HtmlDialogElement};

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

pub fn confirmation_dialog(session: Session) -> Html {
    live(move || {
        let asked = session.confirmation.get();
        let is_asking = asked.is_some();
        // It opens once its content is there, so that the focus lands inside.
        effect(move || match browser::find("dialog").map(JsCast::unchecked_into::<HtmlDialogElement>) {
            Some(dialog) if !is_asking => dialog.close(),
            Some(dialog) if !dialog.open() => _ = dialog.show_modal(),
            _ => {}
        });
        element("dialog", "")
            .attribute("aria-label", "Confirm the write")
            .on("cancel", move |_: Event| session.confirmation.set(None))
            .children(vec![asked.map_or_else(nothing, |confirmation| content(session, confirmation))])
    })
}

fn content(
    session: Session,
    Confirmation { title, frames, profile, warnings, is_grave, job }: Confirmation,
) -> Html {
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
        element("h2", "").text(title),
        block("problems", warnings.collect()),
        block("plan", explained.collect()).focusable("group", "What will be sent"),
        hint("Where it can, the console checks who answers first and reads the result back."),
        if is_grave { input(&format!("Type {WORD} to confirm")).bind(typed) } else { nothing() },
        row(vec![
            button("Cancel").on(move || session.confirmation.set(None)),
            button("Send").class(if is_grave { "danger" } else { "primary" }).when(is_allowed).on(send),
        ]),
    ];
    stack(parts)
}
