use crate::route::Screen;
use leptos::prelude::*;
use meterscope_codec::{Frame, command::Draft};

/// The builder's form, which outlives a change of screen.
#[derive(Clone, Copy)]
pub struct Drafting(pub(super) RwSignal<Draft>);

impl Drafting {
    pub fn new() -> Self {
        Self(RwSignal::new(Draft::new("req-ud2")))
    }

    pub fn start_from(self, frame: &Frame) {
        self.0.set(Draft::of(frame));
        Screen::Builder.show();
    }
}
