//! The shell: routes, and the state that outlives a change of screen.

use crate::{
    analyser::{self, Analyser},
    api, browser,
    builder::{self, Builder},
    console::{self, Session},
    shelf::Shelf,
    widgets::{live, notice},
};
use leptos::{ev, prelude::*};

#[derive(Clone, Copy, PartialEq)]
pub enum Screen {
    Analyser,
    Console,
    Builder,
}

impl Screen {
    const ALL: [(Self, &str, &str); 3] = [
        (Self::Analyser, "#/analyse", "Analyser"),
        (Self::Console, "#/console", "Console"),
        (Self::Builder, "#/build", "Builder"),
    ];

    fn of(fragment: &str) -> Self {
        Self::ALL
            .into_iter()
            .find(|(_, route, _)| fragment.starts_with(route))
            .map_or(Self::Analyser, |(screen, ..)| screen)
    }

    pub fn show(self) {
        if let Some((_, route, _)) = Self::ALL.into_iter().find(|(screen, ..)| *screen == self) {
            window().location().set_hash(route).ok();
        }
    }
}

pub fn app() -> AnyView {
    let shelf = Shelf::new();
    let (analyser, session, builder) = (Analyser::new(shelf), Session::new(shelf), Builder::new(shelf));
    api::install(move || shelf.library.get_untracked());

    let route = RwSignal::new(Screen::Analyser);
    let follow_address = move || {
        let fragment = browser::fragment();
        route.set(Screen::of(&fragment));
        analyser.open_link(&fragment);
    };
    follow_address();
    window_event_listener(ev::hashchange, move |_| follow_address());
    analyser.accept_dropped_files();
    let screen = Memo::new(move |_| route.get());

    let links = move || {
        let link = |(target, route, name): (Screen, &'static str, &'static str)| {
            view! { <a href=route aria-current=(screen.get() == target).then_some("page")>{name}</a> }
        };
        Screen::ALL.map(link).into_iter().collect_view().into_any()
    };
    let content = move || match screen.get() {
        Screen::Analyser => untrack(|| analyser::screen(analyser, builder)),
        Screen::Console => untrack(|| console::screen(session, builder)),
        Screen::Builder => untrack(|| builder::screen(builder, session)),
    };
    view! {
        <header class="masthead">
            <h1>"Meterscope"</h1>
            <nav aria-label="Screens">{live(links)}</nav>
            {console::badge(session)}
        </header>
        <main>{notice(shelf.notice)} {live(content)}</main>
        <footer>
            "Meterscope " {env!("CARGO_PKG_VERSION")}
            " · Runs in this browser alone; nothing is uploaded · Not yet tested on real hardware"
        </footer>
        {console::confirmation_dialog(session)}
    }
    .into_any()
}
