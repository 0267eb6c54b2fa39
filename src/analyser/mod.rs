//! The analyser: paste, drop or follow a link, and see it decoded.

mod examples;
mod screen;
mod shelf_panels;

pub use screen::screen;
pub use shelf_panels::own_profiles;

use crate::{
    app::Screen,
    browser::{self, spawn, timer::Slices},
    crash,
    reactive::{effect, handle, lasting},
    shelf::Shelf,
    viewer::Capture,
    widgets::{Notice, Tone},
};
use leptos::prelude::*;
use meterscope_codec::{
    Conversation, Protocol,
    capture::{self, Reader, Skipped},
    share::{self, View},
};
use std::{cell::RefCell, rc::Rc, sync::Arc};
use wasm_bindgen::JsCast;
use web_sys::{DragEvent, File};

/// A longer text makes the browser's text box slow, so it is decoded without being shown.
const LONGEST_EDITABLE: usize = 200_000;
/// Small enough that one step never blocks the page noticeably.
const STEP: usize = 16 << 10;

handle!(Analyser(State));

pub struct State {
    shelf: Shelf,
    capture: Capture,
    text: RwSignal<Arc<str>>,
    /// The name of the file or link that the text came from.
    origin: RwSignal<String>,
    protocol: RwSignal<Option<Protocol>>,
    profile: RwSignal<Option<String>>,
    /// A profile that came with a link or a file. It is used for that capture alone.
    guest_profile: RwSignal<Option<String>>,
    /// The frame to select once the capture is read.
    wanted_frame: StoredValue<Option<usize>>,
    /// The note that came with a link or a file.
    received_note: RwSignal<String>,
    progress: RwSignal<Option<f64>>,
    /// Counts readings, so that one that has been overtaken stops.
    reading: StoredValue<u32>,
    skipped: RwSignal<(Vec<Skipped>, usize)>,
    notice: RwSignal<Option<Notice>>,
    /// The text from before a crash. It may be the cause, so it is offered, not decoded.
    rescued: RwSignal<Option<String>>,
}

impl Analyser {
    pub fn new(shelf: Shelf) -> Self {
        let analyser = Self(lasting(State {
            shelf,
            capture: Capture::new(),
            text: RwSignal::default(),
            origin: RwSignal::default(),
            protocol: RwSignal::default(),
            profile: RwSignal::default(),
            guest_profile: RwSignal::default(),
            wanted_frame: StoredValue::default(),
            received_note: RwSignal::default(),
            progress: RwSignal::default(),
            reading: StoredValue::default(),
            skipped: RwSignal::default(),
            notice: RwSignal::default(),
            rescued: RwSignal::new(crash::take_rescued_capture().filter(|text| !text.is_empty())),
        }));

        let latest = Rc::new(RefCell::new((Arc::<str>::from(""), Vec::new())));
        let rescued = latest.clone();
        crash::on_crash(move || {
            let (text, keys) = &*rescued.borrow();
            crash::rescue_capture(&share::without_keys(text, keys));
        });
        effect(move || {
            let reader = Reader::new(analyser.text.get(), analyser.protocol.get());
            *latest.borrow_mut() = (analyser.text.get(), Vec::new());
            let latest = latest.clone();
            analyser.read(reader, move |reader| latest.borrow_mut().1 = reader.keys().to_vec());
        });
        analyser
    }

    /// Reads the first slice at once, so that a short capture is on screen in the same frame.
    fn read(self, mut reader: Reader, after_step: impl Fn(&Reader) + 'static) {
        let mut options = self.shelf.options();
        let mut view = View::default();
        (options.protocol, view.profile, view.own_profile) =
            (self.protocol.get(), self.profile.get(), self.guest_profile.get());
        if let Some(problem) = view.apply_to(&mut options) {
            self.notice.set(Some(crate::viewer::problem_notice(&problem)));
        }
        let this_reading = self.reading.get_value() + 1;
        self.reading.set_value(this_reading);

        let (mut conversation, mut slices) = (Conversation::new(options), Slices::start());
        let step = move |conversation: &mut Conversation, reader: &mut Reader, slices: &Slices| {
            while !conversation.absorb(reader, STEP) && !slices.is_over() {}
            after_step(reader);
            self.progress.set((!reader.is_finished()).then(|| reader.progress()));
            self.skipped.set((reader.skipped().0.to_vec(), reader.skipped().1));
        };
        step(&mut conversation, &mut reader, &slices);
        if !conversation.options().keys.is_empty() && browser::fragment().contains("hex=") {
            browser::replace_fragment("#/analyse");
        }
        self.capture.replace(conversation, self.wanted_frame.get_value());
        spawn(async move {
            while !reader.is_finished() {
                slices.next().await;
                if self.reading.get_value() != this_reading {
                    return;
                }
                self.capture.grow(|conversation| step(conversation, &mut reader, &slices));
                if reader.is_finished() {
                    self.wanted_frame
                        .get_value()
                        .filter(|&frame| frame < self.capture.peek(Conversation::len))
                        .inspect(|&frame| self.capture.selected.set(Some(frame)));
                    self.capture.refresh();
                }
            }
        });
    }

    fn cancel(self) {
        self.reading.update_value(|reading| *reading += 1);
        self.progress.set(None);
        self.notice.set(Some(Notice::new(
            Tone::Warning,
            "Reading was cancelled. The list holds only the frames read so far.",
        )));
    }

    /// Applies a change of options to the same frames, keeping the selection.
    fn reread(self, change: impl FnOnce()) {
        self.wanted_frame.set_value(self.capture.selected.get_untracked());
        change();
    }

    /// Takes the text as typed. A link that is pasted whole is opened.
    fn edit(self, text: String) {
        if text.trim().starts_with("http") && !text.trim().contains('\n') && self.open_link(text.trim()) {
            return;
        }
        if let Err(why) = capture::check_size(text.len()) {
            return self.notice.set(Some(Notice::error(why)));
        }
        if text.len() > LONGEST_EDITABLE
            || text.starts_with("# meterscope")
                && self.text.with_untracked(|old| !old.starts_with("# meterscope"))
        {
            return self.open_text("Pasted text", text);
        }
        self.wanted_frame.set_value(None);
        self.capture.field.set(Vec::new());
        self.notice.set(None);
        self.text.set(text.into());
        self.leave_link();
    }

    /// The address bar must not go on showing frames that are no longer the page's.
    fn leave_link(self) {
        if browser::fragment().starts_with("#/analyse?") {
            browser::replace_fragment("#/analyse");
        }
    }

    fn show(self, origin: &str, text: String, view: View) {
        self.origin.set(origin.into());
        self.protocol.set(view.protocol);
        self.profile.set(view.profile);
        self.guest_profile.set(view.own_profile);
        self.wanted_frame.set_value(view.frame);
        self.capture.field.set(view.field);
        self.capture.note.set(view.note.clone());
        self.received_note.set(view.note);
        self.notice.set(None);
        self.text.set(text.into());
    }

    /// One of our own files brings its note and options.
    fn open_text(self, origin: &str, text: String) {
        let view = share::view_of(&text);
        self.show(origin, text, view);
        self.leave_link();
    }

    /// False if `url` carries no frames.
    pub fn open_link(self, url: &str) -> bool {
        match share::open(url) {
            Some(Ok(opened)) => self.show("Link", opened.text, opened.view),
            Some(Err(why)) => self.notice.set(Some(Notice::error(why))),
            None => return false,
        }
        true
    }

    fn open_file(self, file: File) {
        spawn(async move {
            match browser::read_text(&file).await {
                Ok(text) if text.trim().is_empty() => {
                    self.notice.set(Some(Notice::error(format!("“{}” is empty.", file.name()))))
                }
                Ok(text) => self.open_text(&file.name(), text),
                Err(why) => self.notice.set(Some(Notice::error(why))),
            }
        });
    }

    /// On any screen, or the browser would leave the page to show the file.
    pub fn accept_dropped_files(self) {
        window_event_listener_untyped("dragover", |event| event.prevent_default());
        window_event_listener_untyped("drop", move |event| {
            let event: DragEvent = event.unchecked_into();
            if let Some(file) = event.data_transfer().and_then(|transfer| transfer.files()?.get(0)) {
                event.prevent_default();
                self.open_file(file);
                Screen::Analyser.show();
            }
        });
    }
}
