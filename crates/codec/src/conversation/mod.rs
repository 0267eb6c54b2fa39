//! Frames in their order: who answers whom, and what each means given those before it.

mod awaiting;
mod compare;
mod excerpt;
mod forgetting;
mod fragments;
mod history;
mod intake;
mod log;
mod meaning;
mod pushes;
mod remarks;
mod thread;
mod threading;
mod tracker;

pub use compare::{Change, compare};
pub use history::History;
pub use log::{Conversation, Options};
pub use thread::Thread;
