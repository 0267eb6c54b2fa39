//! Which site the list is of.

use crate::{
    browser::files,
    console::actions::Desk,
    sharing::CsvButton,
    widgets::{Bound, Choice, DialogButton, Select, SureButton, TextField},
};
use leptos::prelude::*;
use meterscope_bus::site::MeterList;

#[component]
pub fn SiteBar() -> impl IntoView {
    let desk = Desk::from_context();
    let sites = desk.meters.sites;
    let choices = Memo::new(move |_| {
        sites.names().into_iter().map(|(key, name)| Choice::new(key, name)).collect::<Vec<_>>()
    });
    let open = Bound::new(move || sites.open_key(), move |key| sites.open(&key));
    let is_managing = RwSignal::new(false);
    // A job enters what it finds into the open site.
    let is_busy = Signal::derive(move || desk.jobs.is_busy());
    view! {
        <div class="row small site-bar">
            <Select label="Site" class="inline grow" choices value=open disabled=is_busy />
            <DialogButton label="Manage…" title="Site" is_open=is_managing>
                <SiteForm is_busy on_removed=move || is_managing.set(false) />
            </DialogButton>
        </div>
    }
}

#[component]
fn SiteForm(is_busy: Signal<bool>, #[prop(into)] on_removed: Callback<()>) -> impl IntoView {
    let meters = Desk::from_context().meters;
    let (list, new_name) = (meters.list, RwSignal::new(String::new()));
    let cannot_add = move || is_busy.get() || new_name.read().trim().is_empty();
    let add = move || {
        if !cannot_add() {
            let mut site = MeterList::default();
            (site.name, site.technician) = (new_name.read().trim().into(), list.read().technician.clone());
            meters.sites.add(site);
            new_name.set(String::new());
        }
    };
    let remove = move || {
        meters.sites.remove();
        on_removed.run(());
    };
    let save_csv = move |locale| files::save(&meters.file_name("meters.csv"), list.read().to_csv(locale));
    view! {
        <div class="row fields">
            <TextField
                label="Name of this site"
                class="grow"
                placeholder="Building or customer"
                value=meters.name()
            />
            <span class="tally beside">{move || list.read().summary()}</span>
        </div>
        <div class="row">
            <button on:click=move |_| files::save(
                &meters.file_name("meters.json"),
                list.read().to_json(),
            )>"Site as JSON"</button>
            <CsvButton label="Site as CSV" on_save=save_csv />
        </div>
        <p class="hint">"JSON keeps everything, the writes too. Import list opens either again."</p>
        <div class="row">
            <SureButton
                label="Empty the list…"
                sure="Yes, empty it"
                disabled=is_busy
                on_sure=move || list.write().clear()
            />
            <SureButton label="Remove this site…" sure="Yes, remove it" disabled=is_busy on_sure=remove />
        </div>
        <h3 class="heading ruled">"Another site"</h3>
        <div class="row fields">
            <TextField label="Name of the new site" class="grow" value=new_name on_enter=add />
            <button disabled=cannot_add on:click=move |_| add()>
                "Start site"
            </button>
        </div>
    }
}
