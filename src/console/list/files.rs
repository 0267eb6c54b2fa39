//! Lists that come as files: someone's list of the meters to expect, or a site that Meterscope saved.

use crate::{
    browser::files::Opened,
    console::actions::Desk,
    import::{ImportDialog, Pending},
    widgets::{Bound, Dialog, FileButton, Message, count},
};
use leptos::prelude::*;
use meterscope_bus::site::MeterList;
use meterscope_codec::sheet::{Import, Purpose};

fn imported(meters: usize) -> Message {
    Message::done(format!("{} imported as expected.", count(meters, "meter")))
}

#[component]
pub fn ImportList(outcome: RwSignal<Option<Message>>) -> impl IntoView {
    let list = Desk::from_context().meters.list;
    let (foreign, saved) = (RwSignal::new(None), RwSignal::new(None));
    let read = move |file: Opened| {
        let file = file?;
        match MeterList::open(&file.bytes) {
            Ok(site) => saved.set(Some(site)),
            Err(why) if MeterList::is_json(&file.bytes) => return Err(why),
            Err(_) => foreign.set(Some(Pending::read(&file, Purpose::Meters)?)),
        }
        Ok(())
    };
    let take = move |import: &Import| {
        list.write().import(import)?;
        outcome.set(Some(imported(import.preview().usable)));
        Ok(())
    };
    view! {
        <FileButton
            label="Import list"
            on_open=move |file| outcome.set(read(file).err().map(Message::error))
        />
        <ImportDialog pending=foreign noun="meter" take />
        <SavedSiteDialog saved outcome />
    }
}

/// A saved site has readings, which must not pass for those of today.
#[component]
fn SavedSiteDialog(saved: RwSignal<Option<MeterList>>, outcome: RwSignal<Option<Message>>) -> impl IntoView {
    let desk = Desk::from_context();
    let is_open = Bound::new(move || saved.read().is_some(), move |_| saved.set(None));
    let expect = move |_| {
        let site = saved.write().take().unwrap_or_default();
        let expected = desk.meters.list.write().expect(&site);
        outcome.set(Some(expected.map_or_else(Message::error, |_| imported(site.rows().len()))));
    };
    let open = move |_| {
        let site = saved.write().take().unwrap_or_default();
        outcome.set(Some(Message::done(format!("Opened as a site of its own: {}.", site.summary()))));
        desk.meters.sites.add(site);
    };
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
            <div class="row end">
                <button disabled=move || desk.jobs.is_busy() on:click=open>
                    "Open as its own site"
                </button>
                <button class="primary" on:click=expect>
                    "Expect its meters here"
                </button>
            </div>
        </Dialog>
    }
}
