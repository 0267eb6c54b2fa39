//! Reads and writes spreadsheets for the page, in a web worker.
//!
//! The page starts a worker for each import or export, and sends it [`Request`]s. The worker's `Session` gives an
//! [`Answer`] to each, in order. A table that is being imported stays in the worker, and the page gets only its
//! [`Preview`].

#[cfg(feature = "worker")]
mod export;
mod message;
#[cfg(feature = "worker")]
mod open_table;
mod preview;
#[cfg(feature = "worker")]
mod session;

pub use message::{Answer, Change, Decoding, Export, Message, Request};
pub use preview::{Assumptions, Preview};
#[cfg(feature = "worker")]
pub use session::Session;
