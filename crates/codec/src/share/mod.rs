//! What goes to someone else: the capture file, the link that carries one, and hiding the meter's identity.

mod link;
mod outgoing;
mod view;

pub use crate::capture::own::{View, document};
pub use link::{Opened, fragment, open};
pub use outgoing::{Privacy, outgoing, without_keys};
pub use view::view_of;
