//! One source of the selected frame, as its hex view and its tree both see it.

use super::capture::Capture;
use leptos::prelude::*;
use meterscope_codec::{Field, Role, Source, Span};

#[derive(Clone, Copy)]
pub struct Pane {
    pub capture: Capture,
    pub index: usize,
}

impl Pane {
    pub fn with<T: Default>(self, read: impl FnOnce(&Source) -> T) -> T {
        self.capture.shown.read().sources.get(self.index).map(read).unwrap_or_default()
    }

    pub fn name(self) -> String {
        self.with(|source| source.name.to_lowercase())
    }

    pub fn span_at(self, path: &[usize]) -> Option<Span> {
        let (&first, rest) = path.strip_prefix(&[self.index])?.split_first()?;
        self.with(|source| {
            let field = rest.iter().try_fold(source.fields.get(first)?, |field, &at| field.children.get(at));
            field.map(|field| field.span)
        })
    }

    pub fn selected(self) -> Option<Span> {
        self.span_at(&self.capture.field.read())
    }

    pub fn hovered(self) -> Option<Span> {
        self.capture.hovered.get().filter(|(source, _)| *source == self.index).map(|(_, span)| span)
    }

    pub fn hover(self, span: Option<Span>) {
        self.capture.hover(span.map(|span| (self.index, span)));
    }
}

pub fn leaves(fields: &[Field]) -> Vec<&Field> {
    fields
        .iter()
        .flat_map(|field| if field.children.is_empty() { vec![field] } else { leaves(&field.children) })
        .collect()
}

pub fn class_of(role: Role) -> &'static str {
    match role {
        Role::Framing => "framing",
        Role::Control => "control",
        Role::Identity => "identity",
        Role::Coding => "coding",
        Role::Data => "data",
        Role::Check => "checksum",
        Role::Opaque => "opaque",
    }
}
