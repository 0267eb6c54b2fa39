//! Takes what goes out from a capture to the clipboard, a file or paper.

use super::{hiding::Hiding, paper::Printer, prepared::Prepared};
use crate::{
    browser::{files, page, timer::Slices},
    frames::Capture,
    widgets::Message,
};
use leptos::{ev, prelude::*, task::spawn_local};
use leptos_use_event_listener::use_event_listener;
use meterscope_codec::{
    document::{LinkAddress, Outbound, Sending},
    export::Format,
};
use std::sync::Arc;

/// Mail and chat programs start to wrap or cut links at about this length.
pub const LONGEST_SAFE_LINK: usize = 2000;
pub const ONLY_HERE: &str = "This link opens only on this computer. Your reader can paste it into Capture in their \
                             own Meterscope.";
const FRAMES_A_STEP: usize = 20;
/// The browser's own Print cannot be made to wait. This is about two seconds' work.
const MOST_STEPS_AT_ONCE: usize = 100_000;

pub fn too_long(link: &str) -> String {
    format!(
        "At {} characters it is too long for most mail and chat programs. Send a capture file instead.",
        link.len()
    )
}

pub fn link_address() -> LinkAddress {
    LinkAddress::new(&page::public_address(), &page::own_address())
}

#[derive(Clone, Copy)]
pub struct Outbox {
    pub(super) capture: Capture,
    pub(super) hides_identity: RwSignal<bool>,
    pub(super) is_dialog_open: RwSignal<bool>,
    printer: Printer,
    outcome: RwSignal<Option<Message>>,
    /// Changes with the capture and with all that is chosen about it, which ends the work on what was before.
    pub(super) edition: Memo<u32>,
}

impl Outbox {
    pub fn new(capture: Capture) -> Self {
        let Hiding(hides_identity) = expect_context();
        let edition = Memo::new(move |last: Option<&u32>| {
            capture.track_replacement();
            capture.choices();
            hides_identity.track();
            last.map_or(0, |last| last + 1)
        });
        let outcome = RwSignal::new(None);
        Effect::watch(move || edition.get(), move |_, _, _| outcome.set(None), false);
        let is_dialog_open = RwSignal::new(false);
        Self { capture, hides_identity, is_dialog_open, printer: expect_context(), outcome, edition }
    }

    /// The outcome of the last link or export: for the dialog while that is open, and else for the screen.
    pub(super) fn message_for(self, dialog: bool) -> Signal<Option<Message>> {
        Signal::derive(move || if self.is_dialog_open.get() == dialog { self.outcome.get() } else { None })
    }

    /// While it is, the capture should not be replaced.
    pub fn is_open(self) -> bool {
        self.is_dialog_open.get()
    }

    pub fn message(self) -> Signal<Option<Message>> {
        self.message_for(false)
    }

    fn begin(self) -> Sending {
        let choices = untrack(|| self.capture.choices());
        self.capture
            .peek(|conversation| Sending::new(conversation, &choices, self.hides_identity.get_untracked()))
    }

    /// None once it is no longer wanted, which is asked between two slices of work.
    pub(super) async fn outbound(self, is_wanted: impl Fn() -> bool) -> Option<Outbound> {
        // The screen may have gone before the work begins.
        self.edition.try_get_untracked()?;
        let mut slices = Slices::start();
        let mut sending = self.begin();
        loop {
            if let Some(outbound) =
                self.capture.peek(|conversation| sending.step(conversation, FRAMES_A_STEP))
            {
                return Some(outbound);
            }
            if slices.is_over() {
                slices.next().await;
                is_wanted().then_some(())?;
            }
        }
    }

    /// With no preview in sight, so the message says all that the dialog would.
    pub(super) fn copy_link_at_once(self) {
        let edition = self.edition.get_untracked();
        let is_wanted = move || self.edition.try_get_untracked() == Some(edition);
        self.outcome.set(Some(Message::note("Preparing the frames…")));
        spawn_local(async move {
            let Some(outbound) = self.outbound(is_wanted).await else {
                let text = "No link was copied: the frames changed while it was being prepared.";
                return drop(self.outcome.try_set(Some(Message::warning(text))));
            };
            self.copy(&outbound, outbound.cautions()).await;
        });
    }

    pub(super) fn copy_link(self, prepared: Arc<Prepared>) {
        spawn_local(async move { self.copy(&prepared.outbound, Vec::new()).await });
    }

    async fn copy(self, outbound: &Outbound, mut cautions: Vec<String>) {
        let address = link_address();
        let outcome = match outbound.link(&address) {
            Err(why) => Message::error(why),
            Ok(link) if !page::copy(&link).await => {
                Message::error("The browser refused to copy. Take the link from Export.")
            }
            Ok(link) => {
                cautions.extend((link.len() > LONGEST_SAFE_LINK).then(|| too_long(&link)));
                let mut sentences = vec![format!("Link copied, with {}.", outbound.contents())];
                sentences.extend(cautions.iter().cloned());
                if address.is_local() && self.is_dialog_open.try_get_untracked() == Some(false) {
                    sentences.push(ONLY_HERE.into());
                }
                let text = sentences.join(" ");
                if cautions.is_empty() { Message::done(text) } else { Message::warning(text) }
            }
        };
        self.outcome.try_set(Some(outcome));
    }

    pub(super) fn save(self, prepared: &Prepared, format: Format) {
        let mut export = prepared.outbound.export(format);
        spawn_local(async move {
            let mut slices = Slices::start();
            loop {
                match export.step(FRAMES_A_STEP) {
                    Some(Ok(text)) => return files::save(format.file_name(), text),
                    Some(Err(why)) => return drop(self.outcome.try_set(Some(Message::error(why)))),
                    None if slices.is_over() => slices.next().await,
                    None => {}
                }
            }
        });
    }

    pub(super) fn print(self, prepared: Arc<Prepared>) {
        self.is_dialog_open.set(false);
        self.printer.lay_out(Some(prepared));
        request_animation_frame(page::print);
    }

    /// Has the browser's own Print take what goes out, and not the screen as it is.
    pub fn take_over_printing(self) {
        _ = use_event_listener(window(), ev::beforeprint, move |_| self.lay_out_for_print());
    }

    fn lay_out_for_print(self) {
        if self.capture.peek(|conversation| conversation.is_empty()) || self.printer.is_laid_out() {
            return;
        }
        let mut sending = self.begin();
        let outbound = self.capture.peek(|conversation| sending.step(conversation, MOST_STEPS_AT_ONCE));
        self.printer.lay_out(outbound.map(|outbound| Arc::new(Prepared::at_once(outbound))));
    }
}
