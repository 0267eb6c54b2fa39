//! What is typed into the builder.

use super::command_id::CommandId;
use crate::{
    browser::{Storage, keep_on_leaving, locale, tab},
    decode_settings::DecodeSettings,
    route::Screen,
    widgets::{Binding, Message},
};
use leptos::prelude::*;
use meterscope_codec::{
    Frame,
    command::{Draft, Drafts, frame_lines_without_secrets},
};

/// The form is kept under this key in the tab's own storage.
const STORAGE_KEY: &str = "meterscope-builder";
/// And under this one, as plain text, the frames that are typed one a line.
const LINES_KEY: &str = "meterscope-builder-lines";

/// The builder's form, which outlives a change of screen and a reload.
#[derive(Clone, Copy)]
pub struct BuilderStore {
    drafts: RwSignal<Drafts>,
    /// Why the form was not restored.
    restore_error: RwSignal<Option<String>>,
    /// The form as it was, until the frame that has replaced it is edited.
    pub(super) replaced: RwSignal<Option<Drafts>>,
    /// The frames to send in turn, as they are typed.
    pub(super) lines: RwSignal<String>,
    /// What is looked up among the codes.
    pub(super) code_query: RwSignal<String>,
}

impl BuilderStore {
    /// Restores the form from before a reload, and keeps it again when the tab is left.
    pub fn new() -> Self {
        let decode_settings = expect_context::<DecodeSettings>();
        let storage = expect_context::<Storage>();

        let restored = match tab::take(STORAGE_KEY) {
            Some(text) => Drafts::from_stored(&text),
            None => Ok(Drafts::default()),
        };
        let restore_error = RwSignal::new(restored.as_ref().err().cloned());
        let drafts = RwSignal::new(restored.unwrap_or_default());

        keep_on_leaving(STORAGE_KEY, move || {
            let drafts = drafts.try_read_untracked()?;
            let options = untrack(|| decode_settings.options());
            Some(drafts.to_stored(&options.library, &options.keys))
        });

        let lines = RwSignal::new(tab::take(LINES_KEY).unwrap_or_default());
        keep_on_leaving(LINES_KEY, move || {
            let lines = lines.try_read_untracked()?;
            let options = untrack(|| decode_settings.options());
            Some(frame_lines_without_secrets(&lines, &options.library, &options.keys))
        });

        storage.on_cleared(move || {
            lines.set(String::new());
            tab::take(LINES_KEY);
            drafts.set(Drafts::default());
            tab::take(STORAGE_KEY);
        });
        Self { drafts, restore_error, replaced: RwSignal::default(), lines, code_query: RwSignal::default() }
    }

    /// Fills the form so that it builds `frame`, and shows the builder.
    pub fn fill_from_frame(self, frame: &Frame) {
        let before = self.drafts.get_untracked();
        self.set(Draft::of(frame).typed_in(locale::notation()));
        let has_overwritten_input = before != Drafts::default() && before != *self.drafts.read_untracked();
        if has_overwritten_input {
            self.replaced.set(Some(before));
        }
        Screen::Builder.show();
    }

    /// Brings back what was in the form before [`Self::fill_from_frame`].
    pub(super) fn undo_replacement(self) {
        let before = self.replaced.write().take();
        if let Some(before) = before {
            self.drafts.set(before);
        }
    }

    /// The chosen command with its values.
    pub(super) fn draft(self) -> Binding<Draft> {
        Binding::new(move || self.drafts.read().chosen().clone(), move |draft| self.set(draft))
    }

    fn set(self, draft: Draft) {
        self.restore_error.set(None);
        self.replaced.set(None);
        self.drafts.write().set(draft);
    }

    /// Chooses another command.
    pub(super) fn choose(self, command: &CommandId) {
        self.restore_error.set(None);
        self.replaced.set(None);
        self.drafts.write().choose(command.profile.as_deref(), &command.command);
    }

    /// A warning about what a reload has lost, if it has.
    pub(super) fn reload_warning(self) -> Option<Message> {
        if self.drafts.read().lacks_secret() {
            let why = "A value that may be a key or a password was not kept over the reload. Type it again.";
            return Some(Message::warning(why));
        }
        self.restore_error.get().map(Message::warning)
    }
}
