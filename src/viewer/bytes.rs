//! The field tree and the hex view, each pointing at the other.

use super::Capture;
use crate::{
    browser,
    widgets::{Html, block, heading, live, nothing, span, stack},
};
use leptos::prelude::*;
use meterscope_codec::{Field, Role, Source, Span, hex};
use wasm_bindgen::JsCast;
use web_sys::{Element, Event, KeyboardEvent};

/// The index of a source, then of each field on the way down.
type Path = Vec<usize>;

/// The path to the leaf that holds byte `offset`.
pub fn path_to(source: usize, mut fields: &[Field], offset: usize) -> Path {
    let mut path = vec![source];
    while let Some((index, field)) = fields.iter().enumerate().find(|(_, field)| field.span.contains(offset))
    {
        path.push(index);
        fields = &field.children;
    }
    path
}

/// Selects a field and scrolls to it.
pub fn point_at(capture: Capture, path: Path) {
    capture.field.set(path);
    browser::reveal(".tree [aria-selected=true]");
}

fn role_class(role: Role) -> &'static str {
    match role {
        Role::Framing => "framing",
        Role::Control => "control",
        Role::Identity => "identity",
        Role::Coding => "coding",
        Role::Data => "data",
        Role::Check => "check",
        Role::Opaque => "opaque",
    }
}

/// The number in `data-at` of the element that an event happened in.
fn place_of(event: &Event) -> Option<usize> {
    event
        .target()?
        .dyn_into::<Element>()
        .ok()?
        .closest("[data-at]")
        .ok()??
        .get_attribute("data-at")?
        .parse()
        .ok()
}

pub fn view(capture: Capture, sources: Vec<Source>, as_characters: bool) -> Html {
    let is_several = sources.len() > 1;
    let pane = |(index, source): (usize, Source)| {
        let title = heading(&if is_several {
            format!("Bytes: {}", source.name.to_ascii_lowercase())
        } else {
            "Bytes".into()
        });
        // A short frame shows its parts at once; in a long one they would bury the records.
        let groups =
            (0..source.fields.len()).filter(|_| source.fields.len() <= 8 && source.bytes.len() <= 40);
        let open = RwSignal::new(
            groups
                .filter(|&at| source.fields.get(at).is_some_and(|field| !field.children.is_empty()))
                .map(|at| vec![index, at])
                .collect(),
        );
        let pane =
            Pane { capture, index, source: StoredValue::new(source), open, hovered: RwSignal::new(None) };
        stack(vec![title, block("bytes", vec![pane.hex_view(as_characters), pane.tree()])])
    };
    stack(sources.into_iter().enumerate().map(pane).collect())
}

#[derive(Clone, Copy)]
struct Pane {
    capture: Capture,
    index: usize,
    source: StoredValue<Source>,
    /// The rows that the user has opened.
    open: RwSignal<Vec<Path>>,
    hovered: RwSignal<Option<Span>>,
}

impl Pane {
    fn span_at(self, path: &[usize]) -> Option<Span> {
        let source = self.source.try_read_value()?;
        let (&first, rest) = path.strip_prefix(&[self.index])?.split_first()?;
        rest.iter()
            .try_fold(source.fields.get(first)?, |field, &at| field.children.get(at))
            .map(|field| field.span)
    }

    fn leaf_at(self, offset: usize) -> Path {
        path_to(self.index, &self.source.read_value().fields, offset)
    }

    fn hex_view(self, as_characters: bool) -> Html {
        fn leaves<'a>(fields: &'a [Field], found: &mut Vec<&'a Field>) {
            fields.iter().for_each(|field| {
                if field.children.is_empty() { found.push(field) } else { leaves(&field.children, found) }
            });
        }
        let pressed = move |event: KeyboardEvent| {
            let selected = self.span_at(&self.capture.field.get_untracked());
            let offset = match event.key().as_str() {
                "ArrowRight" => selected.map_or(0, |span| span.end),
                "ArrowLeft" => selected.map_or(0, |span| span.start.saturating_sub(1)),
                _ => return,
            };
            event.prevent_default();
            point_at(
                self.capture,
                self.leaf_at(offset.min(self.source.read_value().bytes.len().saturating_sub(1))),
            );
        };
        live(move || {
            let (Some(source), Some(hovered)) = (self.source.try_read_value(), self.hovered.try_get()) else {
                return nothing();
            };
            let selected = self.span_at(&self.capture.field.get());
            let (mut fields, mut cells) = (Vec::new(), Vec::new());
            leaves(&source.fields, &mut fields);
            for field in fields {
                for (at, &byte) in (field.span.start..).zip(field.span.of(&source.bytes)) {
                    let is_character = as_characters && byte.is_ascii_graphic();
                    let text = if is_character { char::from(byte).into() } else { hex::compact(&[byte]) };
                    let is_in = |span: Option<Span>| span.is_some_and(|span| span.contains(at));
                    cells.push(
                        span(role_class(field.role), text)
                            .attribute("data-at", &at.to_string())
                            .attribute_if(is_in(selected), "data-selected", "")
                            .attribute_if(is_in(hovered), "data-hovered", ""),
                    );
                }
            }
            let leaf_of = move |event: Event| place_of(&event).map(|at| self.leaf_at(at));
            block("hex", cells)
                .focusable("group", &format!("Hex view, {}", source.name.to_ascii_lowercase()))
                .on("click", move |event| {
                    leaf_of(event).into_iter().for_each(|leaf| point_at(self.capture, leaf))
                })
                .on("mouseover", move |event| self.hover(leaf_of(event)))
                .on("mouseleave", move |_: Event| self.hover(None))
                .on("keydown", pressed)
        })
    }

    fn hover(self, path: Option<Path>) {
        let span = path.and_then(|path| self.span_at(&path));
        if self.hovered.get_untracked() != span {
            self.hovered.set(span);
        }
    }

    /// Calls `visit` for each row that is not folded away, with whether it is open.
    fn walk(self, visit: &mut dyn FnMut(&Path, &Field, bool)) {
        fn descend(
            fields: &[Field],
            path: &mut Path,
            is_open: &dyn Fn(&Path) -> bool,
            visit: &mut dyn FnMut(&Path, &Field, bool),
        ) {
            for (at, field) in fields.iter().enumerate() {
                path.push(at);
                visit(path, field, is_open(path));
                if is_open(path) {
                    descend(&field.children, path, is_open, visit);
                }
                path.pop();
            }
        }
        let (Some(open), Some(source), selected) =
            (self.open.try_get(), self.source.try_read_value(), self.capture.field.get())
        else {
            return;
        };
        let is_open = |path: &Path| {
            open.contains(path) || selected.starts_with(path) && (selected != *path || self.is_leaf(path))
        };
        descend(&source.fields, &mut vec![self.index], &is_open, visit);
    }

    fn is_leaf(self, path: &Path) -> bool {
        self.span_at(&[path.as_slice(), &[0]].concat()).is_none()
    }

    fn rows(self) -> Vec<Path> {
        let mut rows = Vec::new();
        self.walk(&mut |path, _, _| rows.push(path.clone()));
        rows
    }

    fn set_open(self, path: &Path, is_open: bool) {
        self.open.update(|open| {
            open.retain(|other| other != path);
            open.extend(is_open.then(|| path.clone()));
        });
    }

    fn press(self, event: KeyboardEvent) {
        let (rows, selected) = (self.rows(), self.capture.field.get_untracked());
        let at = rows.iter().position(|path| *path == selected);
        let is_open = self.open.with_untracked(|open| open.contains(&selected));
        let target = match (event.key().as_str(), at) {
            ("ArrowDown" | "ArrowUp" | "ArrowRight", None) | ("Home", _) => rows.first().cloned(),
            ("End", _) => rows.last().cloned(),
            ("ArrowDown", Some(at)) => rows.get(at + 1).cloned(),
            ("ArrowUp", Some(at)) => rows.get(at.saturating_sub(1)).cloned(),
            ("ArrowLeft", Some(_)) if !is_open => {
                selected.split_last().map(|(_, parent)| parent.to_vec()).filter(|parent| parent.len() > 1)
            }
            (key @ ("ArrowLeft" | "ArrowRight" | "Enter" | " "), Some(_)) => {
                self.set_open(&selected, !self.is_leaf(&selected) && (key == "ArrowRight" || !is_open));
                None
            }
            _ => return,
        };
        event.prevent_default();
        target.into_iter().for_each(|path| point_at(self.capture, path));
    }

    fn click(self, path: Path) {
        let was_open = self.open.with_untracked(|open| open.contains(&path));
        self.set_open(
            &path,
            !(self.is_leaf(&path) || was_open && self.capture.field.get_untracked() == path),
        );
        self.capture.field.set(path);
    }

    fn tree(self) -> Html {
        let row_of = move |event: Event| untrack(|| self.rows()).into_iter().nth(place_of(&event)?);
        live(move || {
            let (Some(source), Some(hovered)) = (self.source.try_read_value(), self.hovered.try_get()) else {
                return nothing();
            };
            let (mut lines, selected) = (Vec::new(), self.capture.field.get());
            self.walk(&mut |path, field, is_open| {
                let is_hovered = hovered.is_some_and(|span| {
                    span == field.span
                        || !is_open && field.span.contains(span.start) && span.end <= field.span.end
                });
                let line = tree_line(path, field, is_open)
                    .attribute("data-at", &lines.len().to_string())
                    .attribute_if(is_hovered, "data-hovered", "")
                    .state("aria-selected", *path == selected);
                lines.push(line);
            });
            block("tree", lines)
                .focusable("tree", &format!("Fields, {}", source.name.to_ascii_lowercase()))
                .attribute_if(self.span_at(&selected).is_some(), "aria-activedescendant", &line_id(&selected))
                .on("click", move |event| row_of(event).into_iter().for_each(|path| self.click(path)))
                .on("mouseover", move |event| self.hover(row_of(event)))
                .on("mouseleave", move |_: Event| self.hover(None))
                .on("keydown", move |event| self.press(event))
        })
    }
}

fn line_id(path: &Path) -> String {
    path.iter().fold("field".into(), |id, index| format!("{id}-{index}"))
}

fn tree_line(path: &Path, field: &Field, is_open: bool) -> Html {
    let mut cells = vec![span("name", &field.name), span("meaning", &field.value)];
    for bits in field.bits.iter().filter(|_| is_open) {
        let meaning = format!("{}: {}", bits.name, bits.value);
        cells.push(block("bits", vec![span("pattern", &bits.pattern), span("", meaning)]));
    }
    let line = block(role_class(field.role), cells)
        .attribute("role", "treeitem")
        .attribute("id", &line_id(path))
        .attribute("aria-level", &(path.len() - 1).to_string());
    if field.children.is_empty() && field.bits.is_empty() {
        line
    } else {
        line.state("aria-expanded", is_open)
    }
}
