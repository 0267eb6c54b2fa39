//! Narrows the list of frames, a slice of time after another.

use super::capture::Capture;
use crate::{
    browser::{locale, timer::TimeSlices},
    widgets::{Binding, TextField, ValueSelect, count},
};
use leptos::{prelude::*, task::spawn_local};
use meterscope_codec::listing::{Filter, Show as FrameKind};

const FRAME_KINDS: [(FrameKind, &str); 5] = [
    (FrameKind::All, "All frames"),
    (FrameKind::Requests, "Requests"),
    (FrameKind::Replies, "Replies"),
    (FrameKind::Values, "With values"),
    (FrameKind::Problems, "With problems"),
];

/// The search for the frames that pass the filter.
#[derive(Clone, Copy)]
struct FrameSearch {
    capture: Capture,
    /// Counts the runs, so that one stops when a later one has begun.
    latest_run: StoredValue<u32>,
    /// The first frame that has not been looked at.
    next_frame: StoredValue<usize>,
    is_running: RwSignal<bool>,
}

impl FrameSearch {
    fn new(capture: Capture) -> Self {
        Self {
            capture,
            latest_run: StoredValue::new(0),
            next_frame: StoredValue::new(0),
            is_running: RwSignal::new(false),
        }
    }

    /// Goes on where the last run stopped, unless the filter has changed or the frames were replaced.
    fn start(self, filter: &Filter, previous_filter: Option<&Filter>) {
        self.latest_run.update_value(|run| *run += 1);

        let filtered = self.capture.filtered;
        let is_filtering = *filter != Filter::default();
        let has_filter_changed = previous_filter != Some(filter);
        // Replacing the frames drops what was found.
        let has_lost_results = is_filtering && filtered.read_untracked().is_none();
        if has_filter_changed || has_lost_results {
            self.next_frame.set_value(0);
            filtered.set(is_filtering.then(Vec::new));
        }

        self.is_running.set(is_filtering);
        if is_filtering {
            spawn_local(self.run(filter.clone(), self.latest_run.get_value()));
        }
    }

    async fn run(self, filter: Filter, this_run: u32) {
        let mut slices = TimeSlices::start();
        while self.latest_run.try_get_value() == Some(this_run) {
            let is_finished = self.search_one_slice(&filter, &slices);
            if is_finished {
                self.select_a_listed_frame();
                self.is_running.set(false);
                return;
            }
            slices.next().await;
        }
    }

    /// True once the last frame has been looked at.
    fn search_one_slice(self, filter: &Filter, slices: &TimeSlices) -> bool {
        let mut index = self.next_frame.get_value();
        let mut found = Vec::new();
        let is_finished = self.capture.peek(|conversation| {
            while index < conversation.len() && !slices.is_over() {
                if filter.passes_in(conversation, index, locale::notation()) {
                    found.push(index);
                }
                index += 1;
            }
            index >= conversation.len()
        });

        self.next_frame.set_value(index);
        self.capture.filtered.write().get_or_insert_default().append(&mut found);
        is_finished
    }

    /// The card must not show a meter that is missing from the list, and so from a link.
    fn select_a_listed_frame(self) {
        let Some(selected) = self.capture.selected.get_untracked() else { return };
        let listed = self.capture.filtered.get_untracked().unwrap_or_default();
        let Some(&first) = listed.first() else { return };
        if listed.binary_search(&selected).is_err() {
            self.capture.select(first);
        }
    }

    /// Such as "3 of 20 frames", with an ellipsis while more may be found.
    fn count_text(self) -> String {
        let mut text = count(self.capture.len(), "frame");
        if let Some(filtered) = &*self.capture.filtered.read() {
            text = format!("{} of {text}", locale::whole(filtered.len()));
        }
        if self.is_running.get() {
            text.push('…');
        }
        text
    }
}

/// The controls above the list of frames.
#[component]
pub fn FrameFilter(capture: Capture) -> impl IntoView {
    let search = FrameSearch::new(capture);
    Effect::new(move |previous_filter: Option<Filter>| {
        capture.track();
        let filter = capture.filter.get();
        search.start(&filter, previous_filter.as_ref());
        filter
    });

    let filter = Binding::to(capture.filter);
    let unmark_all = move |_| capture.marked.set(Vec::new());

    view! {
        <div class="row filter no-print">
            <ValueSelect label="Show" class="bare" options=FRAME_KINDS value=filter.part(|filter| &mut filter.show) />
            <TextField
                label="Search"
                class="bare grow"
                placeholder="Search"
                value=filter.part(|filter| &mut filter.text)
            />
            <Show when=move || !capture.marked.read().is_empty()>
                <button on:click=unmark_all>"Unmark " {move || locale::whole(capture.marked.read().len())}</button>
            </Show>
            <span class="tally">{move || search.count_text()}</span>
        </div>
    }
}
