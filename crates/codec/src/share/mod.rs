//! What goes to someone else: the capture file, the link that carries one, and hiding the meter's identity.

mod document;
mod link;
mod outgoing;

pub(crate) use document::{LineFault, Parser, entry_line};
pub use document::{View, document, view_of};
pub use link::{Opened, fragment, open};
pub use outgoing::{Privacy, outgoing, without_keys};
