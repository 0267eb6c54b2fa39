//! The Meterscope page: everything that touches the browser.

mod analyser;
mod api;
mod app;
mod browser;
mod builder;
mod console;
mod crash;
mod html;
mod journal;
mod reactive;
mod serial;
mod shelf;
mod storage;
#[cfg(all(test, target_arch = "wasm32"))]
#[path = "../tests/wasm/mod.rs"]
mod tests;
mod tools;
mod viewer;
mod widgets;

fn main() {
    crash::install_hook();
    browser::timer::start();
    if let Some(body) = leptos::prelude::document().body() {
        leptos::mount::mount_to_renderer(&body, app::app).forget();
    }
}
