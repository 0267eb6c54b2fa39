//! What leaves the page from a capture, and with how much privacy.

use crate::{
    browser::{files, page, timer::Slices},
    frames::Capture,
    widgets::{Message, count},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_codec::{
    export::{Export, Format},
    share::{self, Outgoing, Privacy, Shared, View},
};

/// Mail and chat programs start to wrap or cut links at about this length.
pub const LONGEST_SAFE_LINK: usize = 2000;
const FRAMES_A_STEP: usize = 20;

pub fn too_long(link: &str) -> String {
    format!(
        "At {} characters it is too long for most mail and chat programs. Send a capture file instead.",
        link.len()
    )
}

pub fn link_to(shared: &Shared) -> Result<String, String> {
    share::fragment(&shared.entries, &shared.view).map(|fragment| page::url_with(&fragment))
}

#[derive(Clone, Copy)]
pub struct Outbox {
    pub(super) capture: Capture,
    pub(super) privacy: RwSignal<Privacy>,
    pub(super) is_dialog_open: RwSignal<bool>,
    outcome: RwSignal<Option<Message>>,
    /// Changes whenever the capture is replaced, which ends the work on the old one.
    edition: Memo<u32>,
}

impl Outbox {
    pub fn new(capture: Capture) -> Self {
        let edition = Memo::new(move |last: Option<&u32>| {
            capture.track_replacement();
            last.map_or(0, |last| last + 1)
        });
        let outcome = RwSignal::new(None);
        Effect::watch(move || edition.get(), move |_, _, _| outcome.set(None), false);
        Self { capture, privacy: RwSignal::default(), is_dialog_open: RwSignal::new(false), outcome, edition }
    }

    /// The outcome of the last link or export: for the dialog while that is open, and else for the screen.
    pub(super) fn message_for(self, dialog: bool) -> Signal<Option<Message>> {
        Signal::derive(move || self.outcome.get().filter(|_| self.is_dialog_open.get() == dialog))
    }

    /// While it is, the capture should not be replaced.
    pub fn is_open(self) -> bool {
        self.is_dialog_open.get()
    }

    pub fn message(self) -> Signal<Option<Message>> {
        self.message_for(false)
    }

    pub(super) fn begin(self, scope: Vec<usize>) -> Outgoing {
        let mut view = View::default();
        (view.note, view.frame, view.field) =
            (self.capture.note.get(), self.capture.selected.get(), self.capture.field.get());
        self.capture.peek(|conversation| Outgoing::new(conversation, scope, &view, self.privacy.get()))
    }

    /// None if the capture or the screen was replaced meanwhile.
    async fn prepare(self) -> Option<Shared> {
        let (edition, mut slices) = (self.edition.try_get_untracked()?, Slices::start());
        let mut outgoing = untrack(|| self.begin(self.capture.scope()));
        while !self.capture.peek(|conversation| outgoing.step(conversation, FRAMES_A_STEP)) {
            if slices.is_over() {
                self.outcome.set(Some(Message::note("Preparing the frames…")));
                slices.next().await;
                self.edition.try_get_untracked().filter(|now| *now == edition)?;
            }
        }
        self.outcome.set(None);
        Some(outgoing.finish())
    }

    pub(super) fn copy_link(self) {
        let hidden = if self.privacy.get_untracked().hide_identity { " and the identity hidden" } else { "" };
        spawn_local(async move {
            let Some(shared) = self.prepare().await else { return };
            let outcome = match link_to(&shared) {
                Err(why) => Message::error(why),
                Ok(link) if !page::copy(&link).await => {
                    Message::error("The browser refused to copy. Take the link from Export.")
                }
                Ok(link) if link.len() > LONGEST_SAFE_LINK => {
                    Message::warning(format!("Link copied. {}", too_long(&link)))
                }
                Ok(_) => Message::done(format!(
                    "Link copied, with {}{hidden}.",
                    count(shared.entries.len(), "frame")
                )),
            };
            self.outcome.try_set(Some(outcome));
        });
    }

    pub(super) fn save(self, format: Format) {
        spawn_local(async move {
            let Some(shared) = self.prepare().await else { return };
            let (mut export, mut slices) = (Export::new(shared, format), Slices::start());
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
}
