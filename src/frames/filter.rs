//! Narrows the list of frames, a slice at a time.

use super::capture::Capture;
use crate::{
    browser::timer::Slices,
    widgets::{Bound, Pick, TextField, count},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_codec::listing::{Filter, Show as Kind};

const KINDS: [(Kind, &str); 5] = [
    (Kind::All, "All frames"),
    (Kind::Requests, "Requests"),
    (Kind::Replies, "Replies"),
    (Kind::Values, "With values"),
    (Kind::Problems, "With problems"),
];

#[derive(Clone, Copy)]
struct Search {
    capture: Capture,
    /// Counts searches, so that one that has been overtaken stops.
    run: StoredValue<u32>,
    /// The first frame that has not been looked at.
    next: StoredValue<usize>,
    is_running: RwSignal<bool>,
}

impl Search {
    /// Goes on where it was, unless the filter or the frames are others.
    fn start(self, filter: Filter, is_new: bool) {
        let (filtered, is_on) = (self.capture.filtered, filter != Filter::default());
        self.run.update_value(|run| *run += 1);
        if is_new || is_on && filtered.read_untracked().is_none() {
            self.next.set_value(0);
            filtered.set(is_on.then(Vec::new));
        }
        self.is_running.set(is_on);
        if is_on {
            spawn_local(self.go_on(filter, self.run.get_value()));
        }
    }

    async fn go_on(self, filter: Filter, run: u32) {
        let mut slices = Slices::start();
        while self.run.try_get_value() == Some(run) {
            let (mut index, mut found) = (self.next.get_value(), Vec::new());
            let is_finished = self.capture.peek(|conversation| {
                while index < conversation.len() && !slices.is_over() {
                    found.extend(filter.passes(conversation, index).then_some(index));
                    index += 1;
                }
                index >= conversation.len()
            });
            self.next.set_value(index);
            self.capture.filtered.write().get_or_insert_default().append(&mut found);
            if is_finished {
                self.select_a_listed_frame();
                return self.is_running.set(false);
            }
            slices.next().await;
        }
    }

    /// The card must not show a meter that the list, and so a link, does not hold.
    fn select_a_listed_frame(self) {
        let Some(selected) = self.capture.selected.get_untracked() else { return };
        let listed = self.capture.filtered.get_untracked().unwrap_or_default();
        if let (Some(&first), Err(_)) = (listed.first(), listed.binary_search(&selected)) {
            self.capture.select(first);
        }
    }
}

#[component]
pub fn FrameFilter(capture: Capture) -> impl IntoView {
    let filter = capture.filter;
    let search = Search {
        capture,
        run: StoredValue::new(0),
        next: StoredValue::new(0),
        is_running: RwSignal::new(false),
    };
    Effect::new(move |previous: Option<Filter>| {
        capture.len();
        search.start(filter.get(), previous != Some(filter.get()));
        filter.get()
    });
    let tally = move || {
        let total = count(capture.len(), "frame");
        let shown = capture.filtered.read().as_ref().map(|filtered| format!("{} of {total}", filtered.len()));
        format!("{}{}", shown.unwrap_or(total), if search.is_running.get() { "…" } else { "" })
    };
    let filter = Bound::to(filter);
    view! {
        <div class="row filter no-print">
            <Pick label="Show" class="bare" options=KINDS value=filter.part(|filter| &mut filter.show) />
            <TextField
                label="Search"
                class="bare grow"
                placeholder="Search"
                value=filter.part(|filter| &mut filter.text)
            />
            <Show when=move || !capture.marked.read().is_empty()>
                <button on:click=move |_| {
                    capture.marked.set(Vec::new())
                }>"Unmark " {move || capture.marked.read().len()}</button>
            </Show>
            <span class="tally">{tally}</span>
        </div>
    }
}
