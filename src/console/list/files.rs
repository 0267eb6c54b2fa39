//! Lists that come as files: someone's list of the meters to expect, or a site that Meterscope saved.

use crate::{
    browser::files::Opened,
    console::stores::{Jobs, Meters, Model},
    import::{ImportDialog, Pending},
    widgets::{Bound, Dialog, FileButton, Message, Notice, count},
};
use leptos::prelude::*;
use meterscope_bus::site::{Edit, MeterList, Row};
use meterscope_codec::sheet::{Import, Purpose};

/// How the latest import ended.
#[derive(Clone)]
pub struct Imported {
    site: String,
    message: Message,
    can_be_undone: bool,
}

impl Imported {
    fn told(model: Model, message: Message) -> Option<Self> {
        Some(Self { site: model.console().open_site(), message, can_be_undone: false })
    }

    fn expected(model: Model, meters: usize) -> Option<Self> {
        let done = format!("Imported {} to look for.", count(meters, "meter"));
        let message = match model.console().list().places_changed_by_import() {
            0 => Message::done(done),
            changed => Message::warning(format!("{done} It has changed {}.", count(changed, "place"))),
        };
        Some(Self { can_be_undone: true, ..Self::told(model, message)? })
    }
}

#[component]
pub fn ImportOutcome(outcome: RwSignal<Option<Imported>>) -> impl IntoView {
    let model = expect_context::<Model>();
    let meters = expect_context::<Meters>();
    let undo = move |_| {
        meters.edit(Edit::UndoImport);
        outcome.set(Imported::told(model, Message::done("The import is undone.")));
    };
    let jobs = expect_context::<Jobs>();
    // Beside the result of a later job, Undo would seem to be about that.
    Effect::new(move || {
        if jobs.is_busy() {
            outcome.set(None);
        }
    });
    let notice = move || {
        let imported = outcome.get().filter(|imported| imported.site == *meters.open_site.read())?;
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
    view! {
        <div class="status" role="status">
            {notice}
        </div>
    }
}

#[component]
pub fn ImportList(outcome: RwSignal<Option<Imported>>) -> impl IntoView {
    let model = expect_context::<Model>();
    let (foreign, saved) = (RwSignal::new(None), RwSignal::new(None));
    let read = move |file: Opened| -> Result<(), String> {
        let file = file?;
        if MeterList::is_json(&file.bytes) {
            saved.set(Some(MeterList::open(&file.bytes)?));
            return Ok(());
        }
        let table = Pending::read(&file, Purpose::Meters)?;
        match table.is_saved_site().then(|| MeterList::open(&file.bytes)) {
            Some(Ok(site)) => saved.set(Some(site)),
            _ => foreign.set(Some(table)),
        }
        Ok(())
    };
    let take = move |import: &Import| {
        let (items, _) = import.items();
        model.console().edit(Edit::Import(items.iter().map(Row::planned_in).collect()))?;
        outcome.set(Imported::expected(model, items.len()));
        Ok(())
    };
    view! {
        <FileButton
            label="Import list"
            on_open=move |file| outcome.set(read(file).err().and_then(|why| Imported::told(model, Message::error(why))))
        />
        <ImportDialog pending=foreign noun="meter" take />
        <SavedSiteDialog saved outcome />
    }
}

/// A saved site has readings, which must not pass for those of today.
#[component]
fn SavedSiteDialog(saved: RwSignal<Option<MeterList>>, outcome: RwSignal<Option<Imported>>) -> impl IntoView {
    let model = expect_context::<Model>();
    let jobs = expect_context::<Jobs>();
    let is_open = Bound::new(move || saved.read().is_some(), move |_| saved.set(None));
    let expect = move |_| {
        let site = saved.write().take().unwrap_or_default();
        outcome.set(match model.console().expect(&site) {
            Ok(()) => Imported::expected(model, site.as_plan().len()),
            Err(why) => Imported::told(model, Message::error(why)),
        });
    };
    let open = move |_| {
        let site = saved.write().take().unwrap_or_default();
        let done = Message::done(format!("Opened as a site of its own: {}.", site.summary()));
        let message = model.console().add_site(site).map_or_else(Message::error, |()| done);
        outcome.set(Imported::told(model, message));
    };
    let meters = expect_context::<Meters>();
    let is_of_same_kind =
        move || saved.read().as_ref().is_none_or(|site| site.is_demo() == meters.list().is_demo());
    let described = move || {
        let (name, summary) = saved.read().as_ref().map(|site| (site.name.clone(), site.summary()))?;
        Some(if name.is_empty() { summary } else { format!("{name}: {summary}") })
    };
    view! {
        <Dialog title="Import a saved site" is_open>
            <p class="strong">{described}</p>
            <p>
                "For a new visit, expect its meters in this site: their IDs, addresses and places are taken, "
                "and their old readings are not. To carry on with it, open it as it was saved."
            </p>
            <Show when=move || !is_of_same_kind()>
                <p class="hint">"The demo's meters and real ones cannot be in one site."</p>
            </Show>
            <div class="row end">
                <button disabled=move || jobs.is_busy() on:click=open>
                    "Open as its own site"
                </button>
                <button class="primary" disabled=move || !is_of_same_kind() on:click=expect>
                    "Expect its meters here"
                </button>
            </div>
        </Dialog>
    }
}
