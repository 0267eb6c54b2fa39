//! The devices that are known by name, and the editor that makes another one known.

mod editor;
mod screen;

pub use editor::{ProfileDraft, ProfileEditor};
pub use screen::Devices;
