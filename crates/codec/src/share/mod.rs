//! What goes to someone else: the capture file, the link that carries one, and hiding the meter's identity.

mod known_keys;
mod link;
mod outgoing;
mod parts;
mod prose;
mod rebuild;
mod reframe;
mod spelling;
mod stand_ins;
mod view;

pub use crate::capture::own::{View, document};
pub use known_keys::without_keys;
pub use link::{Opened, fragment, open};
pub use outgoing::{HIDING_NOTE, Outgoing, Shared, outgoing};
pub use rebuild::Privacy;
pub use view::view_of;
