//! The devices that are known by name, and the editor that makes another one known.

mod details;
mod draft;
mod editor;
mod sample;
mod screen;

pub use draft::ProfileDraft;
pub use editor::ProfileEditor;
pub use screen::Devices;
