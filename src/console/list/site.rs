//! Chooses, names, saves, adds and removes sites.

use super::{export::SiteExports, visit::VisitLine};
use crate::{
    console::stores::{Jobs, Meters},
    widgets::{Binding, ConfirmButton, DialogButton, Select, SelectOption, TextField},
};
use leptos::prelude::*;
use meterscope_bus::{
    jobs::Console,
    site::{Edit, MeterList},
};

/// The choice of site, over the line about its visit.
#[component]
pub fn SiteBar() -> impl IntoView {
    view! {
        <div class="row small">
            <SitePicker />
        </div>
        <VisitLine />
    }
}

/// The list "Site", with the button that manages the open one.
#[component]
pub fn SitePicker() -> impl IntoView {
    let meters = expect_context::<Meters>();
    let jobs = expect_context::<Jobs>();

    let choices = Memo::new(move |_| {
        meters.sites.get().into_iter().map(|site| SelectOption::new(site.key, site.name)).collect::<Vec<_>>()
    });

    let open_site =
        Binding::new(move || meters.open_site.get(), move |key| meters.change(|console| console.open(&key)));
    let is_managing = RwSignal::new(false);

    // A job enters what it finds into the open site.
    let is_busy = Signal::derive(move || jobs.is_busy());

    view! {
        <Select label="Site" class="inline site-picker" choices value=open_site disabled=is_busy />
        <DialogButton label="Manage…" title="Site" is_open=is_managing>
            <SiteForm is_busy on_site_changed=move || is_managing.set(false) />
        </DialogButton>
    }
}

/// The content of the dialog "Site".
#[component]
fn SiteForm(is_busy: Signal<bool>, #[prop(into)] on_site_changed: Callback<()>) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let remove = move || {
        meters.change(Console::remove_site);
        on_site_changed.run(());
    };

    view! {
        <div class="row fields">
            <TextField label="Name of this site" class="grow" placeholder="Building or customer" value=meters.name() />
            <span class="tally beside">{move || meters.list().summary()}</span>
        </div>
        <SiteExports />
        <div class="row">
            <Show when=move || meters.list().can_undo_import()>
                <ConfirmButton
                    label="Undo the last import…"
                    confirm_label="Yes, undo the import"
                    on_confirm=move || meters.edit(Edit::UndoImport)
                />
            </Show>
            <ConfirmButton
                label="Empty the list…"
                confirm_label="Yes, empty it"
                disabled=is_busy
                on_confirm=move || meters.edit(Edit::Empty)
            />
            <ConfirmButton label="Remove this site…" confirm_label="Yes, remove it" disabled=is_busy on_confirm=remove />
        </div>
        <p class="hint">"Emptying or removing a site also clears its polled values."</p>
        <NewSiteForm is_busy on_added=on_site_changed />
    }
}

/// Adds a site and opens it. It takes over the technician's name.
#[component]
fn NewSiteForm(is_busy: Signal<bool>, on_added: Callback<()>) -> impl IntoView {
    let meters = expect_context::<Meters>();

    let name = RwSignal::new(String::new());
    let cannot_add = move || is_busy.get() || name.read().trim().is_empty();

    let add = move || {
        if cannot_add() {
            return;
        }
        let mut site = MeterList::default();
        site.name = name.read().trim().into();
        site.technician.clone_from(&meters.list().technician);
        meters.change(|console| console.add_site(site));

        name.set(String::new());
        on_added.run(());
    };

    view! {
        <h3 class="heading ruled">"Another site"</h3>
        <div class="row fields">
            <TextField label="Name of the new site" class="grow" value=name on_enter=add />
            <button disabled=cannot_add on:click=move |_| add()>
                "Start site"
            </button>
        </div>
    }
}
