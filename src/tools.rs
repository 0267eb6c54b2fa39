//! All that showing a link does not need. It is a second WebAssembly module, which loads once the first runs.
//!
//! The build moves into it whatever only [`start`] can reach, so the first module must use it through [`Parts`] alone.

use crate::{
    api,
    app::Screen,
    browser::spawn,
    builder::{self, Builder},
    console::{self, Session},
    reactive::lasting,
    shelf::Shelf,
    viewer::{self, Capture},
    widgets::{Html, Notice, hint, live, nothing},
};
use leptos::{
    prelude::*,
    wasm_split::{SplitLoaderError, wasm_split},
};
use meterscope_codec::Frame;

pub trait Parts: Sync {
    /// The console or the builder.
    fn screen(&self, screen: Screen) -> Html;
    fn badge(&self) -> Html;
    fn dialog(&self) -> Html;
    fn sharing(&self, capture: Capture) -> Html;
    fn edit_button(&self, frame: Frame) -> Html;
}

#[derive(Clone, Copy)]
pub struct Tools(RwSignal<Option<&'static dyn Parts>>);

impl Tools {
    pub fn load(shelf: Shelf) -> Self {
        let (parts, page) = (RwSignal::new(None), Owner::current().unwrap_or_default());
        spawn(async move {
            match start(page, shelf).await {
                Ok(loaded) => parts.set(Some(loaded)),
                Err(_) => shelf.notice.set(Some(Notice::error(
                    "The console, the builder and sharing could not be loaded. Check the connection and reload.",
                ))),
            }
            // site/boot.js holds the page's load event back until now.
            web_sys::Event::new("meterscope-started").and_then(|event| window().dispatch_event(&event)).ok();
        });
        Self(parts)
    }

    pub fn screen(self, screen: Screen) -> Html {
        self.show_or(|| hint("This screen is not loaded yet."), move |parts| parts.screen(screen))
    }

    /// Nothing until they are loaded.
    pub fn show(self, draw: impl Fn(&dyn Parts) -> Html + 'static) -> Html {
        self.show_or(nothing, draw)
    }

    fn show_or(self, meanwhile: fn() -> Html, draw: impl Fn(&dyn Parts) -> Html + 'static) -> Html {
        live(move || self.0.get().map_or_else(meanwhile, |parts| untrack(|| draw(parts))))
    }
}

#[wasm_split(tools, fallible, wasm_split_path = ::leptos::wasm_split)]
fn start(page: Owner, shelf: Shelf) -> Result<&'static dyn Parts, SplitLoaderError> {
    api::install(move || shelf.library.get_untracked());
    Ok(lasting(page.with(|| Loaded { session: Session::new(shelf), builder: Builder::new(shelf) })))
}

struct Loaded {
    session: Session,
    builder: Builder,
}

impl Parts for Loaded {
    fn screen(&self, screen: Screen) -> Html {
        match screen {
            Screen::Builder => builder::screen(self.builder, self.session),
            _ => console::screen(self.session, self.builder),
        }
    }

    fn badge(&self) -> Html {
        console::badge(self.session)
    }

    fn dialog(&self) -> Html {
        console::confirmation_dialog(self.session)
    }

    fn sharing(&self, capture: Capture) -> Html {
        viewer::sharing(capture)
    }

    fn edit_button(&self, frame: Frame) -> Html {
        self.builder.edit_button(frame)
    }
}
