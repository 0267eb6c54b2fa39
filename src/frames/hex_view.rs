//! A frame's bytes, coloured by what they are for.

use super::pane::{Pane, class_of, leaves};
use crate::browser::page;
use leptos::{ev::KeyboardEvent, prelude::*};
use meterscope_codec::{Protocol, Span, hex};

#[derive(Clone, Copy, Default, PartialEq)]
struct Cell {
    byte: u8,
    class: &'static str,
    /// Of the leaf that holds it.
    span: Span,
}

#[component]
pub fn HexView(pane: Pane) -> impl IntoView {
    let cells = Memo::new(move |_| {
        pane.with(|source| {
            let of_leaf = leaves(&source.fields).into_iter().flat_map(|leaf| {
                let cell = |&byte| Cell { byte, class: class_of(leaf.role), span: leaf.span };
                leaf.span.of(&source.bytes).iter().map(cell)
            });
            of_leaf.collect::<Vec<_>>()
        })
    });
    let as_characters = Memo::new(move |_| {
        pane.capture.shown.read().frame().is_some_and(|frame| frame.protocol() == Protocol::ModbusAscii)
    });
    let selected = Memo::new(move |_| pane.lit_bytes());
    let hovered = Memo::new(move |_| pane.hovered());

    let choose = move |offset: usize| {
        pane.capture.point_at_byte(pane.index, offset.min(cells.read().len().saturating_sub(1)));
    };
    let pressed = move |event: KeyboardEvent| {
        match event.key().as_str() {
            "ArrowRight" => choose(pane.selected().map_or(0, |span| span.end)),
            "ArrowLeft" => choose(pane.selected().map_or(0, |span| span.start.saturating_sub(1))),
            _ => return,
        }
        event.prevent_default();
    };
    // Each cell holds its own memo, so that a keystroke redraws only those that differ.
    let cell = move |at: usize| {
        let is_in = move |span: Option<Span>| span.is_some_and(|span| span.contains(at));
        let look = Memo::new(move |_| {
            let Cell { byte, class, .. } = cells.read().get(at).copied().unwrap_or_default();
            (byte, class, is_in(selected.get()), is_in(hovered.get()))
        });
        move || {
            let (byte, class, is_selected, is_hovered) = look.get();
            let text = if as_characters.get() && byte.is_ascii_graphic() {
                char::from(byte).into()
            } else {
                hex::compact(&[byte])
            };
            view! {
                <span class=class data-at=at data-selected=is_selected data-hovered=is_hovered>
                    {text}
                </span>
            }
        }
    };
    let length = Memo::new(move |_| cells.read().len());
    view! {
        <div
            class="hex"
            translate="no"
            tabindex="0"
            role="group"
            aria-label=move || format!("Hex view, {}", pane.name())
            on:click=move |event| page::place_of(&event).into_iter().for_each(choose)
            on:mouseover=move |event| {
                pane.hover(page::place_of(&event).and_then(|at| Some(cells.read().get(at)?.span)))
            }
            on:mouseleave=move |_| pane.hover(None)
            on:keydown=pressed
        >
            <For each=move || 0..length.get() key=|at| *at children=cell />
        </div>
    }
}
