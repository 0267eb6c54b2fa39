//! What goes out, on paper. While it is laid out, the browser prints it in place of the screen.

use super::prepared::{Prepared, SentFrame};
use crate::{frames::Capture, meter::FrameCard, widgets::count};
use leptos::{ev, prelude::*};
use leptos_use_event_listener::use_event_listener;
use std::sync::Arc;

/// Some twenty pages.
const MOST_PRINTED: usize = 200;

#[derive(Clone)]
enum Sheet {
    Frames(Arc<Prepared>),
    TooManyFrames,
}

#[derive(Clone, Copy)]
pub struct Printer(RwSignal<Option<Sheet>>);

impl Printer {
    pub fn new() -> Self {
        let sheet = RwSignal::new(None);
        _ = use_event_listener(window(), ev::afterprint, move |_| sheet.set(None));
        Self(sheet)
    }

    /// None where there was no time to prepare the frames.
    pub(super) fn lay_out(self, prepared: Option<Arc<Prepared>>) {
        self.0.set(Some(prepared.map_or(Sheet::TooManyFrames, Sheet::Frames)));
    }

    pub(super) fn is_laid_out(self) -> bool {
        self.0.read_untracked().is_some()
    }
}

#[component]
pub fn Paper() -> impl IntoView {
    let Printer(sheet) = expect_context();
    let content = |sheet| match sheet {
        Sheet::Frames(prepared) => view! { <Frames prepared /> }.into_any(),
        Sheet::TooManyFrames => {
            view! { <p>"This capture is long. To print it, use Print under Export."</p> }.into_any()
        }
    };
    move || sheet.get().map(|sheet| view! { <div class="frames-paper stack">{content(sheet)}</div> })
}

#[component]
fn Frames(prepared: Arc<Prepared>) -> impl IntoView {
    let capture = Capture::new();
    capture.replace(prepared.readers.clone(), prepared.outbound.shared().view.frame);
    let note = prepared.outbound.note().to_owned();
    let frames = prepared.frame_texts(0..MOST_PRINTED);
    let unprinted = prepared.readers.len() - frames.len();
    view! {
        <h2>"Meterscope: " {count(prepared.readers.len(), "frame")}</h2>
        {(!note.is_empty()).then(|| view! { <blockquote class="sent-note">{note}</blockquote> })}
        <FrameCard capture name="Printed meter" />
        <ol class="sent-frames">
            {frames.into_iter().map(|frame| view! { <SentFrame frame /> }).collect_view()}
        </ol>
        {(unprinted > 0)
            .then(|| {
                view! {
                    <p>"Not printed: " {count(unprinted, "later frame")} ". Mark or filter frames to print others."</p>
                }
            })}
    }
}
