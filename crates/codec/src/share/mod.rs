//! What goes to someone else: the capture file, the link that carries one, and hiding the meter's identity.

mod key_shapes;
mod known_keys;
mod link;
mod outgoing;
mod own_profiles;
mod parts;
mod prose;
mod rebuild;
mod reframe;
mod spelling;
mod stand_ins;
mod strays;
mod view;
mod without_keys;

pub use crate::capture::own::{View, document};
pub use link::{Opened, fragment, open};
pub(crate) use outgoing::Shortfall;
pub use outgoing::{HIDING_NOTE, Outgoing, Shared, outgoing};
pub use rebuild::Privacy;
pub use view::view_of;
pub(crate) use without_keys::Keyless;
pub use without_keys::without_keys;
