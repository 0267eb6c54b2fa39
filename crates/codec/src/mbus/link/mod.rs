//! The wired link layer (EN 13757-2).

mod address;
mod control;
mod damage;
mod framing;
mod telegram;

pub use address::{ALL_SILENT, ALL_WITH_REPLY, Address, LAST_PRIMARY, SELECTED};
pub use control::{FCB, REQ_UD1, REQ_UD2, RSP_UD, SND_NKE, SND_UD};
pub(crate) use control::{control_name, direction};
pub(crate) use damage::Opening;
pub use framing::{ACK, frame_length, long, short};
pub(crate) use framing::{Kind, STOP, checksum};
pub use telegram::Telegram;
