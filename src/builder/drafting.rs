use crate::{
    browser::{Storage, keep_on_leaving, tab},
    route::Screen,
    shelf::Shelf,
    widgets::{Bound, Message},
};
use leptos::prelude::*;
use meterscope_codec::{
    Frame,
    command::{Draft, Drafts},
};

const KEPT_AS: &str = "meterscope-builder";

/// The builder's form, which outlives a change of screen and a reload.
#[derive(Clone, Copy)]
pub struct Drafting {
    drafts: RwSignal<Drafts>,
    /// Why the form was not restored.
    trouble: RwSignal<Option<String>>,
    /// The form as it was, until the frame that has replaced it is edited.
    pub(super) replaced: RwSignal<Option<Drafts>>,
}

impl Drafting {
    pub fn new() -> Self {
        let shelf = expect_context::<Shelf>();
        let restored = tab::take(KEPT_AS).map_or(Ok(Drafts::default()), |text| Drafts::from_stored(&text));
        let trouble = RwSignal::new(restored.as_ref().err().cloned());
        let drafts = RwSignal::new(restored.unwrap_or_default());
        keep_on_leaving(KEPT_AS, move || {
            let drafts = drafts.try_read_untracked()?;
            let options = untrack(|| shelf.options());
            Some(drafts.to_stored(&options.library, &options.keys))
        });
        expect_context::<Storage>().on_cleared(move || {
            drafts.set(Drafts::default());
            tab::take(KEPT_AS);
        });
        Self { drafts, trouble, replaced: RwSignal::default() }
    }

    pub fn start_from(self, frame: &Frame) {
        let before = self.drafts.get_untracked();
        self.set(Draft::of(frame));
        if before != Drafts::default() && before != *self.drafts.read_untracked() {
            self.replaced.set(Some(before));
        }
        Screen::Builder.show();
    }

    pub(super) fn undo_replacement(self) {
        let before = self.replaced.write().take();
        before.into_iter().for_each(|before| self.drafts.set(before));
    }

    pub(super) fn draft(self) -> Bound<Draft> {
        Bound::new(move || self.drafts.read().chosen().clone(), move |draft| self.set(draft))
    }

    fn set(self, draft: Draft) {
        self.trouble.set(None);
        self.replaced.set(None);
        self.drafts.write().set(draft);
    }

    pub(super) fn choose(self, profile: Option<&str>, command: &str) {
        self.trouble.set(None);
        self.replaced.set(None);
        self.drafts.write().choose(profile, command);
    }

    /// What a reload has lost.
    pub(super) fn loss(self) -> Option<Message> {
        if self.drafts.read().lacks_secret() {
            let why = "A value that may be a key or a password was not kept over the reload. Type it again.";
            return Some(Message::warning(why));
        }
        self.trouble.get().map(Message::warning)
    }
}
