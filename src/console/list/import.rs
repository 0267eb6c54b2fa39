//! Lists that come as files: someone's list of the meters to expect, or a site that Meterscope saved.

use crate::{
    browser::files::OpenedFile,
    console::stores::{ConsoleHandle, Jobs, Meters},
    forms::resettable,
    import::{ImportDialog, OpenedList, PendingImport},
    spreadsheets::unexpected_answer,
    widgets::{Binding, Dialog, FileButton, Message, Notice, Task, TaskStatus, count},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, MeterList};
use meterscope_codec::sheet::Purpose;
use meterscope_spreadsheets::{Answer, Request};

/// How far the latest import has come.
#[derive(Clone)]
pub enum ImportResult {
    /// Its file is being read.
    Reading(Task),
    /// It has ended.
    Ended(Ending),
}

/// How an import ended.
#[derive(Clone)]
pub struct Ending {
    /// The key of the site that was open. The ending is shown only there.
    site: String,
    message: Message,
    can_be_undone: bool,
}

impl ImportResult {
    /// A result that has nothing to undo.
    fn new(handle: ConsoleHandle, message: Message) -> Self {
        Self::Ended(Ending { site: handle.console().open_site(), message, can_be_undone: false })
    }

    /// The result of an import that has brought this many `meters` to look for.
    fn imported(handle: ConsoleHandle, meters: usize) -> Self {
        let done = format!("Imported {} to look for.", count(meters, "meter"));
        let changed_places = handle.console().list().places_changed_by_import();
        let message = match changed_places {
            0 => Message::done(done),
            changed => Message::warning(format!("{done} The import changed {}.", count(changed, "place"))),
        };
        Self::Ended(Ending { site: handle.console().open_site(), message, can_be_undone: true })
    }
}

/// Holds the result that [`ImportList`] sets and [`ImportOutcome`] shows.
///
/// It empties when a job starts: beside the outcome of that job, Undo would seem to be about that.
pub fn new_import_result() -> Binding<Option<ImportResult>> {
    let jobs = expect_context::<Jobs>();
    let jobs_started = Memo::new(move |before: Option<&u32>| {
        let before = before.copied().unwrap_or(0);
        if jobs.is_busy() { before.wrapping_add(1) } else { before }
    });
    resettable(move || {
        jobs_started.with(|_| ());
        None
    })
}

/// Shows how the latest import ended, with a button to undo it.
#[component]
pub fn ImportOutcome(result: Binding<Option<ImportResult>>) -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();
    let meters = expect_context::<Meters>();

    let undo = move |_| {
        meters.edit(Edit::UndoImport);
        result.set(Some(ImportResult::new(handle, Message::done("The import is undone."))));
    };

    let notice = move || {
        let Some(ImportResult::Ended(imported)) = result.get() else { return None };
        if imported.site != *meters.open_site.read() {
            return None;
        }
        Some(view! {
            <Notice message=imported.message>
                <Show when=move || imported.can_be_undone && meters.list().can_undo_import()>
                    <button class="link" on:click=undo>
                        "Undo"
                    </button>
                </Show>
            </Notice>
        })
    };

    let reading = move || {
        let Some(ImportResult::Reading(task)) = result.get() else { return None };
        Some(view! { <TaskStatus task /> })
    };

    view! {
        {reading}
        <div class="status" role="status">
            {notice}
        </div>
    }
}

/// The button "Import list", with the dialogs that follow it.
#[component]
pub fn ImportList(result: Binding<Option<ImportResult>>) -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();

    let pending = PendingImport::new();
    let saved_site = RwSignal::new(None);
    let intended_site = IntendedSite::new(handle);

    let show = move |opened: Result<OpenedList, String>| {
        result.set(None);
        match intended_site.check().and(opened) {
            Ok(OpenedList::SavedSite(site)) => saved_site.set(Some(*site)),
            Ok(OpenedList::Table(table)) => pending.show(table),
            Err(why) => result.set(Some(ImportResult::new(handle, Message::error(why)))),
        }
    };

    let open = move |file: OpenedFile| {
        intended_site.set_to_open_site();
        saved_site.set(None);
        result.set(Some(ImportResult::Reading(pending.reading)));
        pending.read(file, Request::OpenMeters, show);
    };

    let expect_meters = move |answer| {
        let Answer::Meters(rows) = answer else { return Err(unexpected_answer()) };
        let count = rows.len();
        intended_site.check()?;
        handle.console().edit(Edit::Import(rows))?;
        result.set(Some(ImportResult::imported(handle, count)));
        Ok(())
    };
    let take = move || pending.take(Request::TakeMeters, expect_meters);

    view! {
        <FileButton label="Import list" on_open=open />
        <ImportDialog pending purpose=Purpose::Meters noun="meter" on_confirm=take />
        <SavedSiteDialog saved_site intended_site result />
    }
}

/// The site that was open when the file was chosen. The file's meters go to no other.
#[derive(Clone, Copy)]
struct IntendedSite {
    handle: ConsoleHandle,
    key: StoredValue<String>,
}

impl IntendedSite {
    fn new(handle: ConsoleHandle) -> Self {
        Self { handle, key: StoredValue::default() }
    }

    fn set_to_open_site(self) {
        self.key.set_value(self.handle.console().open_site());
    }

    fn check(self) -> Result<(), String> {
        if *self.key.read_value() != self.handle.console().open_site() {
            return Err("The file was chosen for another site, so nothing was imported. \
                        To import it here, choose it again."
                .into());
        }
        Ok(())
    }
}

/// Asks what to do with a saved site. It has readings, which must not pass for those of today.
#[component]
fn SavedSiteDialog(
    saved_site: RwSignal<Option<MeterList>>,
    intended_site: IntendedSite,
    result: Binding<Option<ImportResult>>,
) -> impl IntoView {
    let handle = expect_context::<ConsoleHandle>();
    let jobs = expect_context::<Jobs>();
    let meters = expect_context::<Meters>();

    let is_open = Binding::new(move || saved_site.read().is_some(), move |_| saved_site.set(None));

    let expect_its_meters = move |_| {
        let site = saved_site.write().take().unwrap_or_default();
        let ending = match intended_site.check().and_then(|()| handle.console().expect(&site)) {
            Ok(()) => ImportResult::imported(handle, site.as_plan().len()),
            Err(why) => ImportResult::new(handle, Message::error(why)),
        };
        result.set(Some(ending));
    };

    let open_as_own_site = move |_| {
        let site = saved_site.write().take().unwrap_or_default();
        let summary = site.summary();
        let message = match handle.console().add_site(site) {
            Ok(()) => Message::done(format!("Opened as a site of its own: {summary}.")),
            Err(why) => Message::error(why),
        };
        result.set(Some(ImportResult::new(handle, message)));
    };

    let would_mix_demo_and_real =
        move || saved_site.read().as_ref().is_some_and(|site| site.is_demo() != meters.list().is_demo());
    let description = move || {
        let site = saved_site.read();
        let site = site.as_ref()?;
        let summary = site.summary();
        Some(if site.name.is_empty() { summary } else { format!("{}: {summary}", site.name) })
    };

    view! {
        <Dialog title="Import a saved site" is_open>
            <p class="strong">{description}</p>
            <p>
                "For a new visit, add its meters to this site's list: their IDs, addresses and places are imported, "
                "and their old readings are not. To continue the saved site, open it as its own site."
            </p>
            <Show when=would_mix_demo_and_real>
                <p class="hint">"The demo's meters and real ones cannot be in one site."</p>
            </Show>
            <div class="row end">
                <button disabled=move || jobs.is_busy() on:click=open_as_own_site>
                    "Open as its own site"
                </button>
                <button class="primary" disabled=would_mix_demo_and_real on:click=expect_its_meters>
                    "Add its meters to this site"
                </button>
            </div>
        </Dialog>
    }
}
