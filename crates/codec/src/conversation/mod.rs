//! Frames in their order: who answers whom, and what each means given those before it.
//!
//! `append` takes in one frame at a time and notes its place in a `Thread`. `decode` gives the full frame on demand.

mod append;
mod compare;
mod decode;
mod excerpt;
mod fragments;
mod history;
mod incomplete;
mod intake;
mod kind;
mod log;
mod meaning;
mod mismatch;
mod pairing;
mod profiles;
mod pushes;
mod remarks;
mod role;
mod thread;
mod tracker;
mod trim;

pub use compare::{Change, compare, compare_in};
pub use history::History;
pub(crate) use kind::{Integrity, MessageKind, Refusal, RequestKind};
pub use log::{Conversation, Options};
pub(crate) use thread::Station;
pub use thread::Thread;
