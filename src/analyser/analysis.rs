//! The analyser's text, and its reading into frames.

use super::keepsake::Keepsake;
use crate::{
    browser::{Storage, files::Opened, page, timer::Slices},
    frames::{Capture, message_of},
    route::Screen,
    shelf::Shelf,
    widgets::Message,
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_codec::{
    Conversation, Protocol,
    capture::{self, Opener, Reader, Skipped},
    share::{self, View},
};
use std::sync::Arc;

/// A longer text makes the browser's text box slow, so it is decoded without being shown.
pub const LONGEST_EDITABLE: usize = 200_000;
/// Small enough that one step never blocks the page noticeably.
const STEP: usize = 16 << 10;
const FILE_STEP: usize = 256 << 10;

/// How the text was read.
#[derive(Clone, Default, PartialEq)]
pub struct Layout {
    pub name: Option<String>,
    /// The first of the lines that gave no bytes.
    pub skipped: Vec<Skipped>,
    pub skipped_count: usize,
}

/// What came with a link or a file. It ends with that capture.
#[derive(Clone, Default, PartialEq)]
pub struct Enclosed {
    pub origin: String,
    pub note: String,
    pub profile: Option<String>,
}

#[derive(Clone, Copy)]
pub struct Analysis {
    shelf: Shelf,
    pub(super) capture: Capture,
    pub(super) text: RwSignal<Arc<str>>,
    pub(super) protocol: RwSignal<Option<Protocol>>,
    pub(super) profile: RwSignal<Option<String>>,
    pub(super) enclosed: RwSignal<Enclosed>,
    pub(super) layout: RwSignal<Layout>,
    pub(super) progress: RwSignal<Option<f64>>,
    pub(super) message: RwSignal<Option<Message>>,
    /// The text from before a crash, to be offered.
    pub(super) rescued: RwSignal<Option<String>>,
    /// The frame to select once the capture is read.
    wanted_frame: StoredValue<Option<usize>>,
    /// Counts readings, so that one that has been overtaken stops.
    reading: StoredValue<u32>,
}

impl Analysis {
    pub fn new(shelf: Shelf) -> Self {
        let analysis = Self {
            shelf,
            capture: Capture::new(),
            text: RwSignal::default(),
            protocol: RwSignal::default(),
            profile: RwSignal::default(),
            enclosed: RwSignal::default(),
            layout: RwSignal::default(),
            progress: RwSignal::default(),
            message: RwSignal::default(),
            rescued: RwSignal::new(Keepsake::after_crash()),
            wanted_frame: StoredValue::default(),
            reading: StoredValue::default(),
        };
        if let Some(text) = Keepsake::after_reload().filter(|_| !page::fragment().contains('?')) {
            analysis.open_text("The restored capture", text);
        }
        expect_context::<Storage>().on_cleared(move || analysis.clear());
        let keepsake = Keepsake::new();
        Effect::new(move |last: Option<Arc<str>>| {
            let text = analysis.text.get();
            // A key or a profile changes what the same frames mean, and not which one is looked at.
            if last.is_some_and(|last| Arc::ptr_eq(&last, &text))
                && analysis.progress.read_untracked().is_none()
            {
                analysis.wanted_frame.set_value(analysis.capture.selected.get_untracked());
            }
            analysis.read(text.clone(), keepsake.clone());
            text
        });
        analysis
    }

    fn next_reading(self) -> u32 {
        self.reading.update_value(|reading| *reading += 1);
        self.reading.get_value()
    }

    /// Reads the first slice at once, so that a short capture is on screen in the same frame.
    fn read(self, text: Arc<str>, keepsake: Keepsake) {
        let (mut options, mut view) = (self.shelf.options(), View::default());
        (options.protocol, view.profile, view.own_profile) =
            (self.protocol.get(), self.profile.get(), self.enclosed.read_untracked().profile.clone());
        if let Some(problem) = view.apply_to(&mut options) {
            self.message.set(Some(message_of(&problem)));
        }
        keepsake.set(text.clone(), &options.keys);
        let mut reader = Reader::new(text.clone(), options.protocol);
        let (mut conversation, mut slices) = (Conversation::new(options), Slices::start());
        let step = move |conversation: &mut Conversation, reader: &mut Reader, slices: &Slices| {
            while !conversation.absorb(reader, STEP) && !slices.is_over() {}
            keepsake.set(text.clone(), &conversation.options().keys);
            let (skipped, skipped_count) = reader.skipped();
            self.layout.set(Layout { name: reader.layout(), skipped: skipped.into(), skipped_count });
            self.progress.set((!reader.is_finished()).then(|| reader.progress()));
        };
        step(&mut conversation, &mut reader, &slices);
        if !reader.keys().is_empty() {
            leave_link();
        }
        self.capture.replace(conversation, self.wanted_frame.get_value());
        let this_reading = self.next_reading();
        spawn_local(async move {
            while !reader.is_finished() {
                slices.next().await;
                if self.reading.get_value() != this_reading {
                    return;
                }
                self.capture.grow_quietly(|conversation| step(conversation, &mut reader, &slices));
                self.capture.announce();
                if reader.is_finished() {
                    self.capture.settle(self.wanted_frame.get_value());
                }
            }
        });
    }

    pub(super) fn cancel(self) {
        self.next_reading();
        self.progress.set(None);
        self.message.set(Some(Message::warning(
            "Reading was cancelled. The list holds only the frames read so far.",
        )));
    }

    /// Takes the text as typed. A link that is pasted whole is opened.
    pub(super) fn edit(self, text: String) {
        if text.trim().starts_with("http") && !text.trim().contains('\n') && self.open_link(text.trim()) {
            return;
        }
        if let Err(why) = capture::check_size(text.len()) {
            return self.message.set(Some(Message::error(why)));
        }
        let is_ours = |text: &str| text.starts_with("# meterscope");
        let had_enclosures =
            self.enclosed.with_untracked(|enclosed| enclosed.profile.is_some() || !enclosed.note.is_empty());
        if text.len() > LONGEST_EDITABLE
            || is_ours(&text)
            || is_ours(&self.text.read_untracked())
            || had_enclosures
        {
            return self.open_text("The pasted text", text);
        }
        self.wanted_frame.set_value(None);
        self.capture.field.set(Vec::new());
        self.message.set(None);
        self.text.set(text.into());
        leave_link();
    }

    fn show(self, origin: &str, text: String, view: View) {
        self.protocol.set(view.protocol);
        self.profile.set(view.profile);
        self.wanted_frame.set_value(view.frame);
        self.capture.field.set(view.field);
        self.capture.note.set(view.note.clone());
        self.enclosed.set(Enclosed { origin: origin.into(), note: view.note, profile: view.own_profile });
        self.message.set(None);
        self.text.set(text.into());
    }

    /// One of our own files brings its note and options.
    pub(super) fn open_text(self, origin: &str, text: String) {
        let view = share::view_of(&text);
        self.show(origin, text, view);
        leave_link();
    }

    pub(super) fn clear(self) {
        self.open_text("", String::new());
    }

    /// False if `url` carries no frames.
    pub fn open_link(self, url: &str) -> bool {
        match share::open(url) {
            Some(Ok(opened)) => self.show("The link", opened.text, opened.view),
            Some(Err(why)) => self.message.set(Some(Message::error(why))),
            None => return false,
        }
        true
    }

    pub fn open_file(self, file: Opened) {
        let file = match file {
            Ok(file) => file,
            Err(why) => return self.message.set(Some(Message::error(why))),
        };
        let (mut opener, mut slices, this_reading) =
            (Opener::new(file.bytes), Slices::start(), self.next_reading());
        spawn_local(async move {
            while self.reading.get_value() == this_reading {
                match opener.step(FILE_STEP) {
                    Some(Ok(text)) if !text.trim().is_empty() => return self.open_text(&file.name, text),
                    Some(failed) => {
                        self.progress.set(None);
                        let why = failed.err().unwrap_or(format!("“{}” is empty.", file.name));
                        return self.message.set(Some(Message::error(why)));
                    }
                    None if slices.is_over() => {
                        self.progress.set(Some(opener.progress()));
                        slices.next().await;
                    }
                    None => {}
                }
            }
        });
    }

    /// Makes the profile that came with the capture one of the user's own.
    pub(super) fn keep_enclosed_profile(self) {
        let Some(source) = self.enclosed.get_untracked().profile else { return };
        let kept = self.shelf.profiles.keep(&source);
        if kept.is_ok() {
            self.enclosed.write().profile = None;
        }
        self.message.set(Some(Message::of(kept)));
    }
}

/// The address bar must not go on showing a key, or frames that are no longer the page's.
fn leave_link() {
    if page::fragment().starts_with(&format!("{}?", Screen::Analyser.address())) {
        page::replace_fragment(Screen::Analyser.address());
    }
}
