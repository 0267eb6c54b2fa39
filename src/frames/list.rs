//! The list of frames. Only the rows in view exist.

use super::{capture::Capture, filter::FrameFilter, row::FrameRow};
use crate::browser::page;
use leptos::{
    ev::{KeyboardEvent, MouseEvent},
    html,
    prelude::*,
};
use leptos_use_element_size::use_element_size;

/// As in the style sheet.
const ROW_HEIGHT: usize = 44;
/// Drawn above and below those in view.
const SPARE_ROWS: usize = 4;
/// Browsers lay out nothing much taller, so a longer list scrolls faster than its rows.
const TALLEST: usize = 8_000_000;

#[derive(Clone, Copy)]
struct Rows {
    capture: Capture,
    list: NodeRef<html::Div>,
    height: Signal<f64>,
    scrolled: RwSignal<usize>,
}

impl Rows {
    fn len(self) -> usize {
        self.capture.filtered.read().as_ref().map_or_else(|| self.capture.len(), Vec::len)
    }

    fn in_view(self) -> usize {
        (self.height.get() as usize / ROW_HEIGHT).max(1)
    }

    /// The frame in row `position`.
    fn index_at(self, position: usize) -> Option<usize> {
        self.capture
            .filtered
            .read()
            .as_ref()
            .map_or(Some(position), |filtered| filtered.get(position).copied())
    }

    fn position_of(self, index: usize) -> usize {
        let filtered = self.capture.filtered.read();
        filtered.as_ref().map_or(index, |filtered| filtered.partition_point(|&other| other < index))
    }

    /// Pixels of rows for each pixel scrolled.
    fn speed(self) -> f64 {
        (((self.len() * ROW_HEIGHT) as f64 - self.height.get()) / (TALLEST as f64 - self.height.get()))
            .max(1.0)
    }

    /// Pixels of rows above the view.
    fn offset(self) -> usize {
        (self.scrolled.get() as f64 * self.speed()) as usize
    }

    fn reveal(self, position: usize) {
        let (top, height) = (position * ROW_HEIGHT, (self.height.get() as usize).max(ROW_HEIGHT));
        let wanted = self.offset().clamp((top + ROW_HEIGHT).saturating_sub(height), top);
        if let Some(list) = self.list.get().filter(|_| wanted != self.offset()) {
            list.scroll_to_with_x_and_y(0.0, wanted as f64 / self.speed());
        }
    }

    fn mark(self, positions: impl Iterator<Item = usize>, toggles: bool) {
        let mut marked = self.capture.marked.write();
        for index in positions.filter_map(|position| self.index_at(position)) {
            match marked.binary_search(&index) {
                Ok(at) if toggles => _ = marked.remove(at),
                Ok(_) => {}
                Err(at) => marked.insert(at, index),
            }
        }
    }

    fn choose(self, position: usize, extends: bool, toggles: bool) {
        let Some(index) = self.index_at(position) else { return };
        let anchor = self
            .capture
            .selected
            .get()
            .filter(|_| extends)
            .map_or(position, |selected| self.position_of(selected));
        if extends || toggles {
            self.mark(anchor.min(position)..=anchor.max(position), toggles);
        }
        self.capture.select(index);
        self.reveal(position);
    }

    fn press(self, event: KeyboardEvent) {
        let current = self.capture.selected.get().map(|selected| self.position_of(selected));
        let position = match event.key().as_str() {
            "ArrowDown" => current.map_or(0, |current| current + 1),
            "ArrowUp" => current.unwrap_or(0).saturating_sub(1),
            "PageDown" => current.unwrap_or(0) + self.in_view(),
            "PageUp" => current.unwrap_or(0).saturating_sub(self.in_view()),
            "Home" => 0,
            "End" => usize::MAX,
            " " | "Enter" => current.unwrap_or(0),
            _ => return,
        };
        event.prevent_default();
        self.choose(position.min(self.len().saturating_sub(1)), event.shift_key(), event.key() == " ");
    }

    fn click(self, event: MouseEvent) {
        if let Some(index) = page::place_of(&event) {
            self.choose(self.position_of(index), event.shift_key(), event.ctrl_key() || event.meta_key());
        }
    }
}

#[component]
pub fn FrameList(
    capture: Capture,
    name: &'static str,
    /// The list stays at its end as frames arrive.
    #[prop(optional)]
    follows: bool,
) -> impl IntoView {
    let list = NodeRef::<html::Div>::new();
    let rows = Rows { capture, list, height: use_element_size(list).height, scrolled: RwSignal::new(0) };
    let is_at_end = StoredValue::new(true);
    let scrolled = move |_| {
        let Some(list) = list.get() else { return };
        let top = page::scroll_top(&list) as usize;
        let has_risen = top < rows.scrolled.get();
        let is_near_end = top + list.client_height() as usize + ROW_HEIGHT >= list.scroll_height() as usize;
        is_at_end.update_value(|is_at_end| *is_at_end = is_near_end || *is_at_end && !has_risen);
        rows.scrolled.set(top);
    };
    Effect::new(move || {
        rows.height.track();
        capture.track_replacement();
        let wanted = match follows {
            true => Some(rows.len().saturating_sub(1)).filter(|_| is_at_end.get_value()),
            false => untrack(|| capture.selected.get().map(|selected| rows.position_of(selected))),
        };
        // The list must have its new height first.
        request_animation_frame(move || {
            if let Some(position) = wanted.filter(|_| !rows.scrolled.is_disposed()) {
                untrack(|| rows.reveal(position));
            }
        });
    });
    let first = Memo::new(move |_| {
        (rows.offset() / ROW_HEIGHT).min(rows.len().saturating_sub(rows.in_view())).saturating_sub(SPARE_ROWS)
    });
    let drawn = Memo::new(move |_| {
        let end = rows.len().min(first.get() + rows.in_view() + 2 * SPARE_ROWS);
        (first.get()..end).filter_map(|position| rows.index_at(position)).collect::<Vec<_>>()
    });
    let active = move || capture.selected.get().filter(|index| drawn.read().contains(index));
    view! {
        <FrameFilter capture />
        <div
            node_ref=list
            class="frames"
            tabindex="0"
            role="listbox"
            aria-label=name
            aria-activedescendant=move || active().map(|index| format!("frame-{index}"))
            on:scroll=scrolled
            on:click=move |event| rows.click(event)
            on:keydown=move |event| rows.press(event)
        >
            <div class="extent" style:height=move || format!("{}px", (rows.len() * ROW_HEIGHT).min(TALLEST))>
                <div
                    class="window"
                    style:top=move || {
                        format!(
                            "{}px",
                            (rows.scrolled.get() + first.get() * ROW_HEIGHT).saturating_sub(rows.offset()),
                        )
                    }
                >
                    <For each=move || drawn.get() key=|index| *index let:index>
                        <FrameRow capture index />
                    </For>
                </div>
            </div>
        </div>
        <p class="hint no-print">
            {move || {
                if rows.len() == 0 {
                    "No frame matches."
                } else {
                    "Shift- or Ctrl-click, or Space, marks frames to share."
                }
            }}
        </p>
    }
}
