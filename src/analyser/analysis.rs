//! The analyser's documents, and what the user does to them.

use super::{
    capture_reader::CaptureReader,
    document_store::{self, DocumentStore},
};
use crate::{
    browser::{Storage, files::OpenedFile, history, locale, page},
    decode_settings::DecodeSettings,
    frames::Capture,
    route::Screen,
    widgets::Message,
};
use leptos::prelude::*;
use meterscope_codec::{
    Options, capture,
    document::{Document, DocumentId, Documents, ReloadLoss, TextSelection},
};
use std::rc::Rc;

/// A longer text makes the browser's text box slow, so it is decoded without being shown.
pub const LONGEST_EDITABLE: usize = 200_000;

/// The analyser's state, which outlives a change of screen. It is provided as a context.
#[derive(Clone, Copy)]
pub struct Analysis {
    settings: DecodeSettings,
    store: StoredValue<Rc<DocumentStore>, LocalStorage>,
    documents_changed: Trigger,
    /// The current document's frames. The user's choices are made here, and are copied to the document when needed.
    pub(super) capture: Capture,
    pub(super) reader: CaptureReader,
    /// The outcome of what the user did last.
    pub(super) message: RwSignal<Option<Message>>,
    /// The documents from before a crash, to be offered.
    pub(super) rescued: RwSignal<Option<Documents>>,
}

impl Analysis {
    /// Restores the documents from before a reload, and shows the one that the address bar calls for.
    pub fn new(settings: DecodeSettings) -> Self {
        let saved = document_store::take_saved();
        let restore_error = saved.as_ref().err().cloned();
        let store = DocumentStore::new(saved.unwrap_or_else(|_| document_store::no_documents()));

        let capture = Capture::new();
        let message = RwSignal::default();
        let analysis = Self {
            settings,
            store: StoredValue::new_local(store.clone()),
            documents_changed: Trigger::new(),
            capture,
            reader: CaptureReader::new(capture, message),
            message,
            rescued: RwSignal::new(document_store::take_rescued()),
        };

        store.save_on_crash(capture.choices_rescuer());
        store.save_on_leaving(settings.keys, move || analysis.sync_choices());
        store.warn_before_loss();
        // A key or a profile changes what the same frames mean, and nothing that was chosen about them.
        settings.on_change(move || analysis.change(|_| {}));
        expect_context::<Storage>().on_cleared(move || {
            analysis.clear();
            analysis.forget_earlier(&[]);
        });

        let restored_id = analysis.current_id();
        analysis.follow_address();
        // If the address has led to another document, that one is shown already.
        if analysis.current_id() == restored_id {
            analysis.show_current();
        }
        if let Some(why) = restore_error {
            analysis.report_error(why);
        }
        analysis
    }

    /// Reads the documents, and subscribes to them.
    pub(super) fn documents<T>(self, read: impl FnOnce(&Documents) -> T) -> T {
        self.documents_changed.track();
        self.peek(read)
    }

    /// Reads the current document, and subscribes to it.
    pub(super) fn document<T>(self, read: impl FnOnce(&Document) -> T) -> T {
        self.documents(|documents| read(documents.current()))
    }

    /// Reads the documents without subscribing to them.
    fn peek<T>(self, read: impl FnOnce(&Documents) -> T) -> T {
        read(&self.store.read_value().documents())
    }

    /// Changes the documents without a redraw.
    fn update<T>(self, change: impl FnOnce(&mut Documents) -> T) -> T {
        change(&mut self.store.read_value().documents_mut())
    }

    fn current_id(self) -> DocumentId {
        self.peek(Documents::current_id)
    }

    fn current_document(self) -> Document {
        self.peek(|documents| documents.current().clone())
    }

    fn decode_options(self) -> Options {
        untrack(|| self.settings.options())
    }

    fn report_error(self, why: String) {
        self.message.set(Some(Message::error(why)));
    }

    /// Copies the choices on screen into the current document.
    fn sync_choices(self) {
        let choices = untrack(|| self.reader.choices());
        self.update(|documents| documents.current_mut().choices = choices);
        self.note_keys();
    }

    fn note_keys(self) {
        self.capture.peek(|conversation| self.store.read_value().note_keys(&conversation.options().keys));
    }

    /// Reads the current document into frames, and draws it.
    fn show_current(self) {
        let document = self.current_document();
        let options = self.decode_options();

        let loss = match document.loss {
            // The user may have entered the lost key again.
            Some(ReloadLoss::Key) if !options.keys.is_empty() => None,
            loss => loss,
        };
        self.message.set(loss.map(|loss| Message::warning(loss.message_in(locale::notation()))));

        self.store.read_value().is_on_screen.set(false);
        let has_key = self.reader.start(&document, options);
        self.store.read_value().is_on_screen.set(true);

        self.note_keys();
        if has_key {
            self.remove_link_from_address();
        }
        self.documents_changed.notify();
    }

    /// Changes how the current document is read, and reads it again.
    pub(super) fn change(self, change: impl FnOnce(&mut Document)) {
        self.sync_choices();
        self.update(|documents| change(documents.current_mut()));

        let message = self.message.get_untracked();
        self.show_current();
        // A link that was cut short leaves an empty document, and its error must outlive the loading of keys and profiles.
        if self.peek(|documents| documents.current().is_empty()) {
            self.message.set(message);
        }
    }

    /// Lets `switch` make another document the current one. The browser's Back returns to the one before.
    fn switch_document(self, switch: impl FnOnce(&mut Documents)) {
        self.reader.cancel_opening();
        self.sync_choices();
        self.capture.forget_picked_field();

        let previous_id = self.current_id();
        self.update(switch);
        let new_id = self.current_id();

        if new_id == previous_id {
            // An empty document was filled, and keeps its entry in the browser's history.
            self.remove_link_from_address();
        } else if Screen::of(&page::fragment()) == Screen::Analyser {
            history::set_current_id(previous_id);
            history::push(new_id, Screen::Analyser.address());
        }
        self.show_current();
    }

    /// The address bar must not go on showing a key, or frames that are no longer the page's.
    fn remove_link_from_address(self) {
        let address = Screen::Analyser.address();
        if page::fragment().starts_with(&format!("{address}?")) {
            history::replace(self.current_id(), address);
        }
    }

    /// Shows the document that this entry of the browser's history had, or else the link in the address bar.
    pub fn follow_address(self) {
        let fragment = page::fragment();
        if Screen::of(&fragment) != Screen::Analyser {
            return;
        }
        let entry_id = history::current_id();
        if entry_id == Some(self.current_id()) {
            return;
        }

        // Before the first reading the screen has no choices, and would overwrite the restored ones.
        if self.reader.has_started() {
            self.sync_choices();
        }
        self.capture.forget_picked_field();

        if let Some(id) = entry_id {
            let is_still_kept = self.update(|documents| documents.switch_to(id));
            if is_still_kept {
                self.reader.cancel_opening();
                self.show_current();
                return;
            }
        }
        match Document::of_link(&fragment) {
            Some(link) => self.open_link(link),
            None => history::set_current_id(self.current_id()),
        }
    }

    /// Begins a document for the link in the address bar, which is an empty one if the link cannot be read.
    fn open_link(self, link: Result<Document, String>) {
        let error = link.as_ref().err().cloned();
        self.reader.cancel_opening();
        self.update(|documents| documents.begin(link.unwrap_or_default()));
        self.show_current();

        match error {
            None => history::set_current_id(self.current_id()),
            // With no ID in the history, the link is tried again after the reload that updates the page.
            Some(why) => self.report_error(why),
        }
    }

    /// Takes the text of the box, after the user has typed or pasted over `selected`.
    pub(super) fn edit(self, text: &str, selected: TextSelection) {
        if let Err(why) = capture::check_size(text.len()) {
            self.report_error(why);
            return;
        }

        match Document::of_pasted_link(text) {
            Some(Ok(document)) => self.open(document),
            Some(Err(why)) => {
                self.clear();
                self.report_error(why);
            }
            None if self.peek(|documents| documents.is_replaced_by(text, selected)) => {
                self.open_text("The pasted text", text);
            }
            None => self.edit_current(text),
        }
    }

    /// Takes the text of the box after Undo.
    ///
    /// If that is an earlier document's text, it switches to that document, and gives the ID of the one that it left.
    pub(super) fn undo_to(self, text: &str) -> Option<DocumentId> {
        let Some(earlier_id) = self.peek(|documents| documents.earlier_with(text)) else {
            self.edit(text, TextSelection::Part);
            return None;
        };
        let left_id = self.current_id();
        self.switch_to(earlier_id);
        Some(left_id)
    }

    fn edit_current(self, text: &str) {
        self.reader.cancel_opening();
        self.sync_choices();
        self.update(|documents| documents.edit(text));
        self.remove_link_from_address();
        self.message.set(None);

        self.reader.follow_edit(&self.current_document(), self.decode_options());
        self.note_keys();
        self.documents_changed.notify();
    }

    /// Begins a new document. `origin` says where the text came from, such as a file's name.
    pub(super) fn open_text(self, origin: &str, text: &str) {
        self.open(Document::of_text(origin, text));
    }

    fn open(self, document: Document) {
        self.switch_document(|documents| documents.open(document));
    }

    /// Shows a frame from the builder. It is not passed as a link, since it may carry a key.
    pub fn open_built(self, hex: &str, profile: Option<String>) {
        self.open(Document { profile, ..Document::of_text("The built frame", hex) });
        Screen::Analyser.show();
    }

    /// Begins a new document with the file's content, or says why that cannot be read.
    pub fn open_file(self, file: OpenedFile) {
        match file {
            Ok(file) => self.reader.open_file(file, move |name, text| self.open_text(name, text)),
            Err(why) => self.report_error(why),
        }
    }

    /// Begins an empty document.
    pub(super) fn clear(self) {
        self.open(Document::default());
    }

    /// Returns to an earlier document.
    pub(super) fn switch_to(self, id: DocumentId) {
        self.switch_document(|documents| _ = documents.switch_to(id));
    }

    /// Drops all earlier documents but those in `except`, and the saved copy that holds them.
    pub(super) fn forget_earlier(self, except: &[DocumentId]) {
        self.update(|documents| documents.forget_earlier(|id| except.contains(&id)));
        document_store::discard_saved();
        self.documents_changed.notify();
    }

    /// Takes over the documents from before a crash.
    pub(super) fn restore_rescued(self) {
        let Some(rescued) = self.rescued.write().take() else { return };
        self.switch_document(|documents| documents.adopt(rescued));
    }

    /// The name of the user's own profile that keeping one with this ID would replace.
    pub(super) fn own_profile_with(self, id: &str) -> Option<String> {
        Some(self.settings.profiles.own(id)?.name().into())
    }

    /// Makes a profile that came with the capture one of the user's own.
    pub(super) fn keep_linked_profile(self, source: &str) {
        let kept = self.settings.profiles.keep(source);
        if kept.is_ok() {
            self.change(|document| document.linked_profiles.retain(|linked| linked != source));
        }
        self.message.set(Some(Message::of(kept)));
    }
}
