//! The list of frames. Only the rows in view exist, and each is decoded when it is drawn.

use super::{Capture, filter::filters};
use crate::{
    browser,
    reactive::{effect, memo},
    widgets::{Html, block, hint, live, span, stack},
};
use leptos::prelude::*;
use meterscope_codec::{Direction, Protocol, Severity};
use web_sys::{Element, Event, KeyboardEvent, MouseEvent};

/// As in the style sheet.
const ROW_HEIGHT: usize = 26;
const ROWS_DRAWN: usize = 24;
const ROWS_IN_VIEW: usize = 11;
/// Browsers lay out nothing much taller, so a longer list scrolls faster than its rows.
const TALLEST: usize = 8_000_000;

/// With `follows`, the list stays at its end as frames arrive.
pub fn list(
    capture: Capture,
    name: &'static str,
    follows: bool,
    on_select: impl Fn() + Send + Sync + 'static,
) -> Html {
    let rows = Rows {
        capture,
        follows,
        scrolled: RwSignal::new(0),
        at_end: StoredValue::new(true),
        on_select: StoredValue::new(Box::new(on_select)),
    };
    stack(vec![filters(capture), rows.view(name), live(move || rows.footnote())])
}

#[derive(Clone, Copy)]
struct Rows {
    capture: Capture,
    follows: bool,
    scrolled: RwSignal<usize>,
    at_end: StoredValue<bool>,
    on_select: StoredValue<Box<dyn Fn() + Send + Sync>>,
}

/// A screen has one list.
fn scroll_to(top: f64) {
    browser::find(".frames").inspect(|list| list.scroll_to_with_x_and_y(0.0, top));
}

impl Rows {
    fn len(self) -> usize {
        self.capture
            .filtered
            .with(|filtered| filtered.as_ref().map(Vec::len))
            .unwrap_or_else(|| self.capture.len())
    }

    /// The frame in row `position`.
    fn index_at(self, position: usize) -> Option<usize> {
        self.capture.filtered.with(|filtered| {
            filtered.as_ref().map_or(Some(position), |filtered| filtered.get(position).copied())
        })
    }

    fn position_of(self, index: usize) -> usize {
        self.capture.filtered.with(|filtered| {
            filtered.as_ref().map_or(index, |filtered| filtered.partition_point(|&other| other < index))
        })
    }

    /// Pixels of rows for each pixel scrolled.
    fn speed(self) -> f64 {
        let in_view = ROWS_IN_VIEW * ROW_HEIGHT;
        ((self.len() * ROW_HEIGHT).saturating_sub(in_view) as f64 / (TALLEST - in_view) as f64).max(1.0)
    }

    fn reveal(self, position: usize) {
        let (top, shown_from) =
            (position * ROW_HEIGHT, (self.scrolled.get_untracked() as f64 * self.speed()) as usize);
        let wanted = shown_from.clamp((top + ROW_HEIGHT).saturating_sub(ROWS_IN_VIEW * ROW_HEIGHT), top);
        if wanted != shown_from {
            scroll_to(wanted as f64 / self.speed());
        }
    }

    fn choose(self, position: usize, extends: bool, toggles: bool) {
        let Some(index) = self.index_at(position) else { return };
        let anchor =
            self.capture.selected.get_untracked().map_or(position, |selected| self.position_of(selected));
        let range = if extends { anchor.min(position)..=anchor.max(position) } else { position..=position };
        if extends || toggles {
            let touched: Vec<usize> = range.filter_map(|position| self.index_at(position)).collect();
            self.capture.marked.update(|marked| {
                for index in touched {
                    match marked.binary_search(&index) {
                        Ok(at) if toggles => _ = marked.remove(at),
                        Ok(_) => {}
                        Err(at) => marked.insert(at, index),
                    }
                }
            });
        }
        self.capture.select(index);
        self.on_select.read_value()();
        self.reveal(position);
    }

    fn press(self, event: KeyboardEvent) {
        let current = self.capture.selected.get_untracked().map(|selected| self.position_of(selected));
        let position = match event.key().as_str() {
            "ArrowDown" => current.map_or(0, |current| current + 1),
            "ArrowUp" => current.unwrap_or(0).saturating_sub(1),
            "PageDown" => current.unwrap_or(0) + ROWS_IN_VIEW,
            "PageUp" => current.unwrap_or(0).saturating_sub(ROWS_IN_VIEW),
            "Home" => 0,
            "End" => usize::MAX,
            " " | "Enter" => current.unwrap_or(0),
            _ => return,
        };
        event.prevent_default();
        self.choose(position.min(self.len().saturating_sub(1)), event.shift_key(), event.key() == " ");
    }

    fn line(self, position: usize) -> Option<Html> {
        let index = self.index_at(position)?;
        let frame = self.capture.frame(index)?;
        let (thread, time) = self.capture.peek(|conversation| {
            Some((conversation.thread(index)?.clone(), conversation.entries().get(index)?.time.clone()))
        })?;
        let (class, flag) = match frame.problems().first().map(|problem| problem.severity) {
            _ if thread.echo => ("flag", "echo"),
            _ if frame.protocol() == Protocol::Unknown => ("flag", "no frame"),
            _ if !frame.is_valid() => ("flag error", "damaged"),
            _ if thread.retry && thread.unanswered => ("flag warning", "retry, no reply"),
            _ if thread.retry => ("flag warning", "retry"),
            _ if thread.unanswered => ("flag warning", "no reply"),
            Some(Severity::Error) => ("flag error", "error"),
            Some(Severity::Warning) => ("flag warning", "warning"),
            _ => ("", ""),
        };
        let arrow = match frame.direction() {
            Some(Direction::Request) => "→",
            Some(Direction::Response) => "←",
            None => "·",
        };
        let is_marked = self.capture.marked.with(|marked| marked.binary_search(&index).is_ok());
        let is_selected = self.capture.selected.get() == Some(index);
        let cells = vec![
            span("index", format!("{}{}", if is_marked { "✓ " } else { "" }, index + 1)),
            span("time", time.as_deref().and_then(|time| time.rsplit([' ', 'T']).next()).unwrap_or_default()),
            span("arrow", arrow),
            span("summary", frame.summary()),
            span(class, flag),
        ];
        let clicked = move |event: MouseEvent| {
            self.choose(position, event.shift_key(), event.ctrl_key() || event.meta_key())
        };
        let class = if is_marked {
            "frame marked"
        } else if thread.echo {
            "frame faint"
        } else {
            "frame"
        };
        let line = block(class, cells).attribute("role", "option").attribute("id", &format!("frame-{index}"));
        Some(line.state("aria-selected", is_selected).on("click", clicked))
    }

    fn note_scrolling(self, event: Event) {
        let list: Element = event_target(&event);
        let top =
            browser::property(&list, "scrollTop").and_then(|top| top.as_f64()).unwrap_or_default() as i32;
        self.scrolled.set(top.max(0) as usize);
        self.at_end.set_value(top + list.client_height() + 12 * ROW_HEIGHT as i32 >= list.scroll_height());
    }

    fn view(self, name: &'static str) -> Html {
        effect(move || {
            let last = self.len().saturating_sub(1);
            if self.follows && self.at_end.get_value() {
                request_animation_frame(move || {
                    if !self.scrolled.is_disposed() {
                        self.reveal(last)
                    }
                });
            }
        });
        // A change of layout can reset the position with no scroll event, which would leave the list blank.
        let resized =
            window_event_listener_untyped("resize", move |_| scroll_to(self.scrolled.get_untracked() as f64));
        on_cleanup(move || resized.remove());
        // Memos, so that scrolling within a row decodes nothing again.
        let offset = move || (self.scrolled.get() as f64 * self.speed()) as usize;
        let first = memo(move || {
            (offset() / ROW_HEIGHT).saturating_sub(4).min(self.len().saturating_sub(ROWS_IN_VIEW + 4))
        });
        let top = memo(move || (self.scrolled.get() + first.get() * ROW_HEIGHT).saturating_sub(offset()));
        live(move || {
            let (length, first) = (self.len(), first.get());
            let drawn = first..length.min(first + ROWS_DRAWN);
            let selected = self.capture.selected.get();
            let is_active =
                selected.is_some() && drawn.clone().any(|position| self.index_at(position) == selected);
            // The Content-Security-Policy allows styles as properties, not as attributes.
            let sized = |html: Html, side: &str, pixels: usize| {
                html.property("style", format!("{side}:{pixels}px").as_str())
            };
            let window = block("window", drawn.filter_map(|position| self.line(position)).collect());
            let window = sized(window, "top", top.get());
            block(
                "frames",
                vec![sized(block("extent", vec![window]), "height", (length * ROW_HEIGHT).min(TALLEST))],
            )
            .focusable("listbox", name)
            .attribute_if(is_active, "aria-activedescendant", &format!("frame-{}", selected.unwrap_or(0)))
            .on("scroll", move |event| self.note_scrolling(event))
            .on("keydown", move |event| self.press(event))
        })
    }

    fn footnote(self) -> Html {
        hint(if self.len() == 0 {
            "No frame matches."
        } else {
            "Shift- or Ctrl-click, or Space, marks frames to share."
        })
    }
}
