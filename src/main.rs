//! The Meterscope page: everything that touches the browser.
// Natively, where clippy also runs, the views keep their deeply nested types.
#![recursion_limit = "256"]

mod analyser;
mod api;
mod app;
mod browser;
mod builder;
mod console;
mod decode_settings;
mod devices;
mod forms;
mod frames;
mod import;
mod meter;
mod naming;
mod report;
mod route;
mod sharing;
mod spreadsheets;
#[cfg(all(test, target_arch = "wasm32"))]
#[path = "../tests/wasm/mod.rs"]
mod tests;
mod widgets;

fn main() {
    browser::crash::install_hook();
    browser::timer::start();
    leptos::mount::mount_to_body(app::App);
}
