//! The shell: the stores that outlive a change of screen, and the routes.

use crate::{
    analyser::{Analyser, Analysis},
    api,
    browser::{Storage, files, page},
    builder::{Builder, BuilderStore},
    console::{self, ConfirmationDialog, ConnectionBadge, ConsoleScreen},
    decode_settings::DecodeSettings,
    devices::{Devices, ProfileDraft, ProfileEditor},
    meter::Editors,
    naming::{NamingDialog, RegisterNaming},
    report::{EarlierList, ReportPreferences, SiteReport},
    route::{HELP_ADDRESS, Screen},
    sharing::{HideIdentity, Printer, Printout},
    widgets::{DialogButton, Message, Status},
};
use leptos::{ev, prelude::*};
use leptos_use_event_listener::use_event_listener;

/// Creates the stores, each after those that it needs, and provides them as contexts.
fn provide_stores() {
    let storage = Storage::new();
    provide_context(storage);
    let settings = DecodeSettings::new(storage);
    provide_context(settings);
    provide_context(RegisterNaming::new(storage));
    provide_context(HideIdentity::new(storage));
    provide_context(Printer::new());

    let analysis = Analysis::new(settings);
    let builder = BuilderStore::new();
    let profile_draft = ProfileDraft::new();
    provide_context(analysis);
    provide_context(builder);
    provide_context(profile_draft);
    provide_context(Editors {
        analyse: Callback::new(move |(hex, profile): (String, _)| analysis.open_built(&hex, profile)),
        build: Callback::new(move |frame| builder.fill_from_frame(&frame)),
        make_profile: Callback::new(move |frame| profile_draft.start_from(&frame)),
    });

    console::provide_stores(storage, settings);
    provide_context(console::FailureSharing::new(settings));
    provide_context(EarlierList::new(storage, expect_context()));
    provide_context(ReportPreferences::new(storage));
    provide_context(console::WalkByChoices::new(expect_context(), expect_context()));
}

/// The whole page.
#[component]
pub fn App() -> impl IntoView {
    provide_stores();
    let storage = expect_context::<Storage>();
    let analysis = expect_context::<Analysis>();
    let library = expect_context::<DecodeSettings>().profiles.library;
    api::install(move || library.get_untracked());

    let address = RwSignal::new(page::fragment());
    let screen = Memo::new(move |_| Screen::of(&address.read()));
    // This event comes for every change of the fragment, and for a step back to the same address too.
    _ = use_event_listener(window(), ev::popstate, move |_| analysis.follow_address());
    _ = use_event_listener(window(), ev::hashchange, move |_| address.set(page::fragment()));
    files::on_drop(Callback::new(move |file| {
        analysis.open_file(file);
        Screen::Analyser.show();
    }));

    let link = move |target: Screen| {
        view! {
            <a href=target.address() aria-current=move || (screen.get() == target).then_some("page")>
                {target.name()}
            </a>
        }
    };

    view! {
        <header class="masthead">
            <h1>"Meterscope"</h1>
            <nav aria-label="Screens">
                {Screen::IN_NAVIGATION.map(link)}
                // In a tab of its own, so that the work and the serial connection in this one go on.
                <a href=HELP_ADDRESS target="_blank" title="Opens in a new tab">
                    "Help"
                </a>
            </nav>
            <Show when=move || screen.get() != Screen::Console>
                <ConnectionBadge />
            </Show>
        </header>
        <main>
            <Status message=Signal::derive(move || storage.error.get().map(Message::error)) />
            {move || match screen.get() {
                Screen::Analyser => view! { <Analyser /> }.into_any(),
                Screen::Console => view! { <ConsoleScreen /> }.into_any(),
                Screen::Builder => view! { <Builder address /> }.into_any(),
                Screen::Devices => view! { <Devices /> }.into_any(),
                Screen::Report => view! { <SiteReport /> }.into_any(),
            }}
        </main>
        <footer>
            <span>
                "Meterscope " {env!("CARGO_PKG_VERSION")}
                " · Runs only in this browser; nothing is uploaded · Not yet tested on real hardware"
            </span>
            <DialogButton label="Saved data">
                <console::SavedData />
            </DialogButton>
        </footer>
        <ConfirmationDialog />
        <console::FailureDialog />
        <NamingDialog />
        <ProfileEditor />
        <Printout />
    }
}
