//! A frame's fields. A record stands in the table, and here only while it is pointed at.

use super::{
    capture::Path,
    pane::{Pane, class_of},
};
use crate::browser::page;
use leptos::{ev::KeyboardEvent, prelude::*};
use meterscope_codec::{Bits, Field, Span};
use std::collections::HashMap;

/// The groups of a frame up to this many bytes start open.
const SHORT_FRAME: usize = 40;

#[derive(Clone, PartialEq)]
struct Line {
    path: Path,
    name: String,
    value: String,
    class: &'static str,
    span: Span,
    /// None for a field without parts.
    is_open: Option<bool>,
    bits: Vec<Bits>,
}

struct Walk<'a> {
    selected: &'a Path,
    hovered: Option<Span>,
    /// What the user has opened or closed.
    toggled: &'a HashMap<Path, bool>,
    records: &'a [Span],
    is_short: bool,
    lines: Vec<Line>,
}

impl Walk<'_> {
    fn descend(&mut self, fields: &[Field], parent: &[usize]) {
        for (at, field) in fields.iter().enumerate() {
            let (path, is_group) = ([parent, &[at]].concat(), !field.children.is_empty());
            let is_record = is_group && self.records.contains(&field.span);
            let holds_selection = self.selected.starts_with(&path);
            let is_hovered = self.hovered.is_some_and(|span| field.span.contains(span.start));
            if is_record && !holds_selection && !is_hovered {
                continue;
            }
            let is_open = match self.toggled.get(&path) {
                _ if holds_selection && *self.selected != path => true,
                Some(&is_open) if is_group => is_open,
                _ => is_record || if is_group { self.is_short && parent.len() == 1 } else { holds_selection },
            };
            self.lines.push(Line {
                path: path.clone(),
                name: field.name.clone(),
                value: if is_record { String::new() } else { field.value.clone() },
                class: class_of(field.role),
                span: field.span,
                is_open: (is_group || !field.bits.is_empty()).then_some(is_open),
                bits: if is_open { field.bits.clone() } else { Vec::new() },
            });
            if is_open {
                self.descend(&field.children, &path);
            }
        }
    }
}

fn id_of(path: &Path) -> String {
    path.iter().fold("field".into(), |id, index| format!("{id}-{index}"))
}

#[component]
pub fn FieldTree(pane: Pane) -> impl IntoView {
    let (field, toggled) = (pane.capture.field, RwSignal::new(HashMap::new()));
    let lines = Memo::new(move |_| {
        let shown = pane.capture.shown.read();
        let Some((source, frame)) = shown.sources.get(pane.index).zip(shown.frame()) else {
            return Vec::new();
        };
        let records: Vec<Span> = frame.records().iter().map(|record| record.span).collect();
        let mut walk = Walk {
            selected: &field.read(),
            hovered: pane.hovered(),
            toggled: &toggled.read(),
            records: &records,
            // Where a plain form follows, it repeats these groups.
            is_short: source.bytes.len() <= SHORT_FRAME && pane.index + 1 == shown.sources.len(),
            lines: Vec::new(),
        };
        walk.descend(&source.fields, &[pane.index]);
        walk.lines
    });
    let line_at = move |at: Option<usize>| lines.read().get(at?).cloned();
    let set_open = move |line: Line, is_open| _ = toggled.write().insert(line.path, is_open);
    let clicked = move |line: Line| {
        let closes = line.is_open == Some(true) && *field.read() == line.path;
        pane.capture.choose_field(line.path.clone());
        set_open(line, !closes);
    };
    let pressed = move |event: KeyboardEvent| {
        let at = lines.read().iter().position(|line| line.path == *field.read());
        let target = match (event.key().as_str(), at.zip(line_at(at))) {
            ("ArrowDown" | "ArrowUp" | "ArrowRight", None) | ("Home", _) => {
                line_at(Some(0)).map(|line| line.path)
            }
            ("End", _) => lines.read().last().map(|line| line.path.clone()),
            ("ArrowDown", Some((at, _))) => line_at(Some(at + 1)).map(|line| line.path),
            ("ArrowUp", Some((at, _))) => line_at(at.checked_sub(1)).map(|line| line.path),
            ("ArrowLeft", Some((_, line))) if line.is_open != Some(true) || !line.bits.is_empty() => {
                line.path.split_last().map(|(_, parent)| parent.to_vec()).filter(|parent| parent.len() > 1)
            }
            (key @ ("ArrowLeft" | "ArrowRight" | "Enter" | " "), Some((_, line))) => {
                let opens = key == "ArrowRight" || line.is_open == Some(false);
                set_open(line, opens);
                None
            }
            _ => return,
        };
        event.prevent_default();
        if let Some(path) = target {
            pane.capture.choose_field(path);
            page::reveal(".tree:focus [aria-selected=true]");
        }
    };
    let draw = move || {
        let (selected, hovered) = (field.read(), pane.hovered());
        let row = |(at, line): (usize, &Line)| {
            let hides = |span: Span| {
                line.is_open == Some(false) && line.span.contains(span.start) && span.end <= line.span.end
            };
            let bits = |bits: &Bits| {
                view! {
                    <div class="bits">
                        <span class="pattern">{bits.pattern.clone()}</span>
                        <span>{format!("{}: {}", bits.name, bits.value)}</span>
                    </div>
                }
            };
            view! {
                <div
                    role="treeitem"
                    id=id_of(&line.path)
                    class=line.class
                    data-at=at
                    data-hovered=hovered.is_some_and(|span| span == line.span || hides(span))
                    {..leptos::attr::custom::custom_attribute("aria-level", line.path.len() - 1)}
                    aria-selected=(line.path == *selected).to_string()
                    aria-expanded=line.is_open.map(|is_open| is_open.to_string())
                >
                    <span class="name">{line.name.clone()}</span>
                    <span class="meaning">{line.value.clone()}</span>
                    {line.bits.iter().map(bits).collect_view()}
                </div>
            }
        };
        lines.read().iter().enumerate().map(row).collect_view()
    };
    view! {
        <div
            class="tree"
            tabindex="0"
            role="tree"
            aria-label=move || format!("Fields, {}", pane.name())
            aria-activedescendant=move || pane.selected().map(|_| id_of(&field.read()))
            on:click=move |event| line_at(page::place_of(&event)).into_iter().for_each(clicked)
            on:mouseover=move |event| pane.hover(line_at(page::place_of(&event)).map(|line| line.span))
            on:mouseleave=move |_| pane.hover(None)
            on:keydown=pressed
        >
            {draw}
        </div>
    }
}
