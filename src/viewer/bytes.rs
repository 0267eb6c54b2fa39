//! The field tree and the hex view, each pointing at the other.

use super::Capture;
use crate::widgets::{block, heading, live, span};
use leptos::{html, prelude::*};
use meterscope_codec::{Field, Role, Source, Span};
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
    request_animation_frame(|| {
        if let Ok(Some(row)) = document().query_selector(".tree [aria-selected=true]") {
            crate::browser::reveal(&row);
        }
    });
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

pub fn view(capture: Capture, sources: Vec<Source>, as_characters: bool) -> AnyView {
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
        block("stack", vec![title, block("bytes", vec![pane.hex_view(as_characters), pane.tree()])])
    };
    block("stack", sources.into_iter().enumerate().map(pane).collect())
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

    fn hex_view(self, as_characters: bool) -> AnyView {
        fn leaves<'a>(fields: &'a [Field], found: &mut Vec<&'a Field>) {
            fields.iter().for_each(|field| {
                if field.children.is_empty() { found.push(field) } else { leaves(&field.children, found) }
            });
        }
        let source = self.source.read_value();
        let (mut fields, mut cells) = (Vec::new(), Vec::new());
        leaves(&source.fields, &mut fields);
        for field in fields {
            cells.extend((field.span.start..).zip(field.span.of(&source.bytes)).map(|(at, &byte)| {
                let text = if as_characters && byte.is_ascii_graphic() {
                    char::from(byte).into()
                } else {
                    format!("{byte:02X}")
                };
                view! { <span class=role_class(field.role) data-at=at.to_string()>{text}</span> }.into_any()
            }));
        }
        let grid = NodeRef::<html::Div>::new();
        // One effect marks the cells; a frame's worth of reactive attributes would slow down typing.
        Effect::new(move |_| {
            let (Some(grid), Some(hovered)) = (grid.try_get().flatten(), self.hovered.try_get()) else {
                return;
            };
            let selected = self.span_at(&self.capture.field.get());
            let mut cell = grid.first_element_child();
            for at in 0.. {
                let Some(current) = cell else { break };
                for (name, span) in [("data-selected", selected), ("data-hovered", hovered)] {
                    current
                        .toggle_attribute_with_force(name, span.is_some_and(|span| span.contains(at)))
                        .ok();
                }
                cell = current.next_element_sibling();
            }
        });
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
        view! {
            <div
                class="hex"
                role="group"
                tabindex="0"
                aria-label=format!("Hex view, {}", source.name.to_ascii_lowercase())
                node_ref=grid
                on:click=move |event| place_of(&event).into_iter().for_each(|at| point_at(self.capture, self.leaf_at(at)))
                on:mouseover=move |event| self.hovered.set(place_of(&event).and_then(|at| self.span_at(&self.leaf_at(at))))
                on:mouseleave=move |_| self.hovered.set(None)
                on:keydown=pressed
            >
                {cells}
            </div>
        }
        .into_any()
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

    fn tree(self) -> AnyView {
        let id = |path: &Path| {
            format!("field-{}", path.iter().map(usize::to_string).collect::<Vec<_>>().join("-"))
        };
        let lines = move || {
            let (mut lines, mut position, selected, hovered) =
                (Vec::new(), 0, self.capture.field.get(), self.hovered.try_get().flatten());
            self.walk(&mut |path, field, is_open| {
                let bits = field.bits.iter().filter(|_| is_open).map(|bits| block("bits", vec![span("pattern", &bits.pattern), span("", format!("{}: {}", bits.name, bits.value))]));
                let has_parts = !field.children.is_empty() || !field.bits.is_empty();
                let is_hovered = hovered.is_some_and(|span| span == field.span || !is_open && field.span.contains(span.start) && span.end <= field.span.end);
                let cells: Vec<AnyView> = [span("name", &field.name), span("meaning", &field.value)].into_iter().chain(bits).collect();
                let line = view! {
                    <div
                        role="treeitem"
                        id=id(path)
                        class=format!("{}{}", role_class(field.role), if is_hovered { " hovered" } else { "" })
                        data-at=position.to_string()
                        aria-expanded=has_parts.then(|| is_open.to_string())
                        aria-selected=(*path == selected).to_string()
                    >
                        {cells}
                    </div>
                };
                lines.push(line.attr("aria-level", (path.len() - 1).to_string()).into_any());
                position += 1;
            });
            lines.into_any()
        };
        let row_of = move |event: &Event| untrack(|| self.rows()).into_iter().nth(place_of(event)?);
        let clicked = move |event: web_sys::MouseEvent| {
            let Some(path) = row_of(&event) else { return };
            let was_open = self.open.with_untracked(|open| open.contains(&path));
            self.set_open(
                &path,
                !(self.is_leaf(&path) || was_open && self.capture.field.get_untracked() == path),
            );
            self.capture.field.set(path);
        };
        let hover = move |span: Option<Span>| {
            self.hovered.maybe_update(|hovered| std::mem::replace(hovered, span) != span)
        };
        view! {
            <div
                class="tree"
                role="tree"
                tabindex="0"
                aria-label=format!("Fields, {}", self.source.read_value().name.to_ascii_lowercase())
                aria-activedescendant=move || Some(self.capture.field.get()).filter(|path| self.span_at(path).is_some()).as_ref().map(id)
                on:click=clicked
                on:mouseover=move |event| hover(row_of(&event).and_then(|path| self.span_at(&path)))
                on:mouseleave=move |_| hover(None)
                on:keydown=move |event| untrack(|| self.press(event))
            >
                {live(lines)}
            </div>
        }
        .into_any()
    }
}
