//! The list of frames. Only the rows in view are in the page.
//!
//! A frame's "index" counts in the conversation, and its "position" among the rows that the filter leaves.

use super::{capture::Capture, filter::FrameFilter, row::FrameRow};
use crate::{browser::page, widgets::rows_to_draw};
use leptos::{
    ev::{KeyboardEvent, MouseEvent},
    html,
    prelude::*,
};
use leptos_use_element_size::use_element_size;
use std::ops::Range;

/// In pixels, as in style/frames.css.
const ROW_HEIGHT: usize = 44;
/// The end of the list may lie below the window, so a row that is jumped to has only so many above it.
const ROWS_ABOVE_A_JUMP: usize = 2;
/// In pixels. Browsers lay out nothing much taller, so the rows of a longer list move faster than it is scrolled.
const TALLEST_LIST: usize = 8_000_000;

/// The keys that were held with a click or a key press.
#[derive(Clone, Copy)]
struct Marking {
    /// All rows from the selected one on are marked.
    extends: bool,
    /// A row that is marked already is unmarked.
    toggles: bool,
}

#[derive(Clone, Copy)]
struct VirtualList {
    capture: Capture,
    element: NodeRef<html::Div>,
    /// Of the part in view, in pixels.
    height: Signal<f64>,
    scroll_top: RwSignal<usize>,
    is_at_end: StoredValue<bool>,
}

impl VirtualList {
    fn new(capture: Capture) -> Self {
        let element = NodeRef::<html::Div>::new();
        Self {
            capture,
            element,
            height: use_element_size(element).height,
            scroll_top: RwSignal::new(0),
            is_at_end: StoredValue::new(true),
        }
    }

    fn row_count(self) -> usize {
        match &*self.capture.filtered.read() {
            Some(filtered) => filtered.len(),
            None => self.capture.len(),
        }
    }

    fn last_position(self) -> usize {
        self.row_count().saturating_sub(1)
    }

    fn rows_in_view(self) -> usize {
        (self.height.get() as usize / ROW_HEIGHT).max(1)
    }

    fn index_at(self, position: usize) -> Option<usize> {
        match &*self.capture.filtered.read() {
            Some(filtered) => filtered.get(position).copied(),
            None => Some(position),
        }
    }

    /// For a frame that the filter hides, the position of the next one that it does not.
    fn position_of(self, index: usize) -> usize {
        match &*self.capture.filtered.read() {
            Some(filtered) => filtered.partition_point(|&other| other < index),
            None => index,
        }
    }

    fn selected_position(self) -> Option<usize> {
        self.capture.selected.get().map(|selected| self.position_of(selected))
    }

    /// How many pixels the rows move for each pixel scrolled.
    fn scroll_ratio(self) -> f64 {
        let rows_travel = (self.row_count() * ROW_HEIGHT) as f64 - self.height.get();
        let longest_scroll = TALLEST_LIST as f64 - self.height.get();
        (rows_travel / longest_scroll).max(1.0)
    }

    /// How many pixels of rows lie above the view.
    fn pixels_above(self) -> usize {
        (self.scroll_top.get() as f64 * self.scroll_ratio()) as usize
    }

    fn drawn_positions(self) -> Range<usize> {
        rows_to_draw(self.row_count(), self.pixels_above() / ROW_HEIGHT, self.rows_in_view())
    }

    fn indices_at(self, positions: Range<usize>) -> Vec<usize> {
        positions.filter_map(|position| self.index_at(position)).collect()
    }

    /// Scrolls just far enough to show the row.
    fn scroll_to(self, position: usize) {
        let Some(element) = self.element.get() else { return };
        let view_height = (self.height.get() as usize).max(ROW_HEIGHT);
        let with_row_at_top = position * ROW_HEIGHT;
        let with_row_at_bottom = (with_row_at_top + ROW_HEIGHT).saturating_sub(view_height);

        let wanted = self.pixels_above().clamp(with_row_at_bottom, with_row_at_top);
        if wanted != self.pixels_above() {
            element.scroll_to_with_x_and_y(0.0, wanted as f64 / self.scroll_ratio());
        }
    }

    /// As [`Self::scroll_to`], but a row that is far out of view comes near the top, below the frames that explain it.
    fn jump_to(self, position: usize) {
        let Some(element) = self.element.get() else { return };
        // The list has not been measured yet.
        if self.height.get() == 0.0 {
            return;
        }
        let top_row = self.pixels_above() / ROW_HEIGHT;
        if (top_row.saturating_sub(1)..=top_row + self.rows_in_view() + 1).contains(&position) {
            self.scroll_to(position);
            return;
        }
        let wanted = position.saturating_sub(ROWS_ABOVE_A_JUMP.min(self.rows_in_view() / 2)) * ROW_HEIGHT;
        element.scroll_to_with_x_and_y(0.0, wanted as f64 / self.scroll_ratio());
    }

    /// Waits for the next redraw, since the list must have its new height first.
    fn scroll_after_redraw(self, scroll: fn(Self, usize), position: usize) {
        request_animation_frame(move || {
            if !self.scroll_top.is_disposed() {
                untrack(|| scroll(self, position));
            }
        });
    }

    fn on_scroll(self) {
        let Some(element) = self.element.get() else { return };
        let top = page::scroll_top(&element) as usize;
        let bottom = top + element.client_height() as usize;

        // New rows move the end away too, so only scrolling up counts as leaving it.
        let is_near_end = bottom + ROW_HEIGHT >= element.scroll_height() as usize;
        let has_scrolled_up = top < self.scroll_top.get();
        if is_near_end {
            self.is_at_end.set_value(true);
        } else if has_scrolled_up {
            self.is_at_end.set_value(false);
        }
        self.scroll_top.set(top);
    }

    fn mark(self, position: usize, marking: Marking) {
        let anchor = if marking.extends { self.selected_position().unwrap_or(position) } else { position };
        let positions = anchor.min(position)..=anchor.max(position);

        let mut marked = self.capture.marked.write();
        for index in positions.filter_map(|position| self.index_at(position)) {
            match marked.binary_search(&index) {
                Ok(found) if marking.toggles => _ = marked.remove(found),
                Ok(_) => {}
                Err(gap) => marked.insert(gap, index),
            }
        }
    }

    fn choose(self, position: usize, marking: Marking) {
        let Some(index) = self.index_at(position) else { return };
        if marking.extends || marking.toggles {
            self.mark(position, marking);
        }
        self.capture.select(index);
        self.scroll_to(position);
    }

    fn on_key(self, event: KeyboardEvent) {
        let key = event.key();
        let selected = self.selected_position();
        let current = selected.unwrap_or(0);
        let position = match key.as_str() {
            "ArrowDown" => selected.map_or(0, |selected| selected + 1),
            "ArrowUp" => current.saturating_sub(1),
            "PageDown" => current + self.rows_in_view(),
            "PageUp" => current.saturating_sub(self.rows_in_view()),
            "Home" => 0,
            "End" => self.last_position(),
            " " | "Enter" => current,
            _ => return,
        };
        event.prevent_default();

        let marking = Marking { extends: event.shift_key(), toggles: key == " " };
        self.choose(position.min(self.last_position()), marking);
    }

    fn on_click(self, event: MouseEvent) {
        let Some(index) = page::index_at(&event) else { return };
        let marking = Marking { extends: event.shift_key(), toggles: event.ctrl_key() || event.meta_key() };
        self.choose(self.position_of(index), marking);
    }
}

/// The capture's frames below their filter. One of them is selected, and any may be marked for sharing.
#[component]
pub fn FrameList(
    capture: Capture,
    /// For screen readers.
    name: &'static str,
    /// The list stays at its end as frames arrive.
    #[prop(optional)]
    follows: bool,
) -> impl IntoView {
    let list = VirtualList::new(capture);

    Effect::new(move |previous: Option<Option<usize>>| {
        list.height.track();
        capture.track_replacement();
        let selected = capture.selected.get();
        let position = untrack(|| list.selected_position());
        // Read in any case, so that each new frame runs this again.
        let last = follows.then(|| list.last_position());

        let is_newly_selected = previous.is_some_and(|previous| previous != selected);
        if is_newly_selected && position.is_some() && position != last {
            list.is_at_end.set_value(false);
        }
        match (last, position) {
            (Some(last), _) if list.is_at_end.get_value() => {
                list.scroll_after_redraw(VirtualList::scroll_to, last)
            }
            (_, Some(position)) if !follows || is_newly_selected => {
                list.scroll_after_redraw(VirtualList::jump_to, position);
            }
            _ => {}
        }
        selected
    });

    let positions = Memo::new(move |_| list.drawn_positions());
    let drawn = Memo::new(move |_| list.indices_at(positions.get()));
    let active_id = move || {
        let selected = capture.selected.get()?;
        drawn.read().contains(&selected).then(|| format!("frame-{selected}"))
    };
    let full_height = move || format!("{}px", (list.row_count() * ROW_HEIGHT).min(TALLEST_LIST));
    let drawn_top = move || {
        let top =
            (list.scroll_top.get() + positions.read().start * ROW_HEIGHT).saturating_sub(list.pixels_above());
        format!("{top}px")
    };
    let hint = move || {
        if list.row_count() == 0 {
            "No frame matches."
        } else {
            "To mark frames for sharing, use Shift-click, Ctrl-click or Space."
        }
    };

    view! {
        <FrameFilter capture />
        <div
            node_ref=list.element
            class="frames"
            tabindex="0"
            role="listbox"
            aria-label=name
            aria-activedescendant=active_id
            on:scroll=move |_| list.on_scroll()
            on:click=move |event| list.on_click(event)
            on:keydown=move |event| list.on_key(event)
        >
            <div class="extent" style:height=full_height>
                <div class="window" style:top=drawn_top>
                    <For each=move || drawn.get() key=|index| *index let:index>
                        <FrameRow capture index />
                    </For>
                </div>
            </div>
        </div>
        <p class="hint no-print">{hint}</p>
    }
}
