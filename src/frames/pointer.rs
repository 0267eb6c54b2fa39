//! Which bytes are lit, and which values go with them.

use super::{
    capture::{Capture, Path},
    pane::{Pane, leaves},
};
use leptos::prelude::*;
use meterscope_codec::Span;

/// A telegram of the readout, and a value's bytes in its plain message.
pub type Place = (usize, Span);

/// What the user has last pointed at. It counts only while that frame and field are the chosen ones.
#[derive(Clone, PartialEq)]
pub struct Pointed {
    frame: Option<usize>,
    field: Path,
    /// A value may take several fields, or a part of one.
    value: Option<Span>,
}

/// What is lit in the selected frame's plain message.
#[derive(Clone, Copy, PartialEq)]
pub struct Lit {
    part: usize,
    /// The value that was chosen in a table.
    value: Option<Span>,
    /// The chosen field, or the record that it is in.
    field: Option<Span>,
    hovered: Option<Span>,
}

fn holds(outer: Span, inner: Span) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}

impl Lit {
    pub fn has_field(self) -> bool {
        self.field.is_some()
    }

    pub fn is_value(self, place: Option<Place>) -> bool {
        self.value.is_some_and(|value| place == Some((self.part, value)))
    }

    pub fn is_chosen(self, place: Option<Place>) -> bool {
        if self.value.is_some() { self.is_value(place) } else { self.is_nested(place, self.field) }
    }

    pub fn is_hovered(self, place: Option<Place>) -> bool {
        self.is_nested(place, self.hovered)
    }

    fn is_nested(self, place: Option<Place>, lit: Option<Span>) -> bool {
        let Some(((part, span), lit)) = place.zip(lit) else { return false };
        part == self.part && (holds(span, lit) || holds(lit, span))
    }
}

impl Capture {
    fn plain_pane(self) -> Pane {
        Pane { capture: self, index: self.shown.read().sources.len().saturating_sub(1) }
    }

    fn pointed_now(self) -> Option<Pointed> {
        let pointed = self.pointed.get()?;
        (pointed.frame == self.selected.get() && pointed.field == *self.field.read()).then_some(pointed)
    }

    /// Whether the chosen field came with a link or a reload, and not by the user's hand.
    pub fn is_field_restored(self) -> bool {
        let field = self.field.read();
        !field.is_empty() && self.pointed.read().as_ref().is_none_or(|pointed| pointed.field != *field)
    }

    /// For another capture, in which no field has been chosen by hand yet.
    pub fn forget_pointer(self) {
        self.pointed.set(None);
    }

    /// The user has chosen this field.
    pub(super) fn choose_field(self, field: Path) {
        self.pointed.set(Some(Pointed {
            frame: self.selected.get_untracked(),
            field: field.clone(),
            value: None,
        }));
        self.field.set(field);
    }

    /// Selects the value's frame, and chooses the field that has just its bytes, or else the first that starts in them.
    pub fn choose_value(self, (part, span): Place) {
        let Some(index) = self.shown.read().indices.get(part).copied() else { return };
        self.select(index);
        let pane = self.plain_pane();
        self.point_at(pane.index, span);
        let first_start = pane.with(|source| {
            leaves(&source.fields).iter().map(|leaf| leaf.span.start).find(|&start| span.contains(start))
        });
        if let Some(start) = first_start
            && start != span.start
        {
            self.point_at_byte(pane.index, start);
        }
        if let Some(pointed) = &mut *self.pointed.write() {
            pointed.value = Some(span);
        }
    }

    pub fn hover_value(self, place: Option<Place>) {
        let in_view = place.filter(|(part, _)| *part == self.shown.read().part);
        self.plain_pane().hover(in_view.map(|(_, span)| span));
    }

    pub fn lit(self) -> Lit {
        let pane = self.plain_pane();
        let shown = self.shown.read();
        let with_its_record = |field: Span| {
            let mut records = shown.frame().into_iter().flat_map(|frame| frame.records());
            records.find(|record| holds(record.span, field)).map_or(field, |record| record.span)
        };
        Lit {
            part: shown.part,
            value: pane.chosen_value(),
            field: pane.selected().map(with_its_record),
            hovered: pane.hovered(),
        }
    }
}

impl Pane {
    fn chosen_value(self) -> Option<Span> {
        self.selected()?;
        self.capture.pointed_now()?.value
    }

    /// The bytes of the chosen value, or else of the chosen field.
    pub(super) fn lit_bytes(self) -> Option<Span> {
        self.chosen_value().or_else(|| self.selected())
    }
}
