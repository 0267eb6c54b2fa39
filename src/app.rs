//! The shell: routes, and the state that outlives a change of screen.

use crate::{
    analyser::{self, Analyser},
    browser,
    shelf::Shelf,
    tools::Tools,
    widgets::{Html, block, element, live, notice},
};
use leptos::prelude::*;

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

pub fn app() -> Html {
    let shelf = Shelf::new();
    let (analyser, tools) = (Analyser::new(shelf), Tools::load(shelf));

    let route = RwSignal::new(Screen::Analyser);
    let follow_address = move || {
        let fragment = browser::fragment();
        let screen = Screen::of(&fragment);
        if route.get_untracked() != screen {
            route.set(screen);
        }
        analyser.open_link(&fragment);
    };
    follow_address();
    window_event_listener_untyped("hashchange", move |_| follow_address());
    analyser.accept_dropped_files();

    let links = live(move || {
        let link = |&(screen, address, name): &(Screen, &str, &str)| {
            element("a", "")
                .attribute("href", address)
                .attribute_if(route.get() == screen, "aria-current", "page")
                .text(name)
        };
        element("nav", "").attribute("aria-label", "Screens").children(Screen::ALL.iter().map(link).collect())
    });
    let content = live(move || match route.get() {
        Screen::Analyser => untrack(|| analyser::screen(analyser, tools)),
        other => tools.screen(other),
    });
    let footer = concat!(
        "Meterscope ",
        env!("CARGO_PKG_VERSION"),
        " · Runs in this browser alone; nothing is uploaded · Not yet tested on real hardware"
    );
    let page = vec![
        element("header", "masthead").children(vec![
            element("h1", "").text("Meterscope"),
            links,
            tools.show(|parts| parts.badge()),
        ]),
        element("main", "").children(vec![notice(shelf.notice), content]),
        element("footer", "").text(footer),
        tools.show(|parts| parts.dialog()),
    ];
    block("contents", page)
}
