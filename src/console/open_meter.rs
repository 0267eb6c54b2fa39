//! Whether a meter is open beside the site table.

use super::{
    scroll::{SITE_TABLE_ID, ScrollTarget},
    stores::{ConsoleHandle, Meters, Preferences, Selection},
};
use crate::browser::page;
use leptos::prelude::*;
use meterscope_bus::{
    jobs::{Job, Topic},
    site::RowKey,
};

/// A meter opens when its row is clicked, its address is typed in or it is read, and stays until it is closed.
#[derive(Clone, Copy)]
pub struct OpenMeter {
    preferences: Preferences,
    selection: Selection,
    /// How often the user has asked for a meter: by an address, or by a job that ends on a card.
    requests: Memo<u32>,
    /// What `requests` was when the user closed the meter. One that was read through an optical head, or that only sends,
    /// stays chosen with no address typed in.
    closed_at: RwSignal<Option<u32>>,
    has_rows: Memo<bool>,
    /// Whether the meter's pane is drawn. Beside an empty table it always is, and says what to do.
    pub is_shown: Memo<bool>,
}

impl OpenMeter {
    /// Takes the stores from the context.
    pub fn new() -> Self {
        let handle = expect_context::<ConsoleHandle>();
        let meters = expect_context::<Meters>();
        let preferences = expect_context::<Preferences>();
        let selection = expect_context::<Selection>();

        let has_address = Memo::new(move |_| !preferences.typed_address().read().trim().is_empty());
        let asks_for_meter = Memo::new(move |_| {
            let job = handle.tracked(&[Topic::Job]).job();
            has_address.get() || matches!(job, Some(Job::Read | Job::Find | Job::FindChosen | Job::Listen))
        });
        let requests = Memo::new(move |before: Option<&u32>| {
            before.copied().unwrap_or(0).wrapping_add(u32::from(asks_for_meter.get()))
        });
        let closed_at = RwSignal::new(None);

        let is_open = Memo::new(move |was_open: Option<&bool>| {
            let is_closed = closed_at.get() == Some(requests.get());
            // It must not close for the moment in which one address is deleted to type the next.
            let stays_open = was_open == Some(&true);
            has_address.get() || (!is_closed && (selection.has_meter() || stays_open))
        });
        let has_rows = Memo::new(move |_| !meters.list().rows().is_empty());
        let is_shown = Memo::new(move |_| is_open.get() || !has_rows.get());
        Self { preferences, selection, requests, closed_at, has_rows, is_shown }
    }

    /// Opens the listed meter with `key`. Nothing is sent.
    pub fn open(self, key: RowKey) {
        self.selection.choose(key);
        self.closed_at.set(None);
        ScrollTarget::CardTitle.reveal();
    }

    /// Its address goes too, so that nothing is sent to a meter that is not on screen.
    fn close(self) {
        untrack(|| self.preferences.typed_address()).set(String::new());
        self.closed_at.set(Some(self.requests.get_untracked()));
        page::focus(&format!("#{SITE_TABLE_ID}"));
    }
}

/// The button that gives the table its whole width back.
#[component]
pub fn CloseMeter() -> impl IntoView {
    let open_meter = expect_context::<OpenMeter>();

    view! {
        <Show when=move || open_meter.has_rows.get()>
            <button class="close" aria-label="Close meter" title="Close meter" on:click=move |_| open_meter.close()>
                "✕"
            </button>
        </Show>
    }
}
