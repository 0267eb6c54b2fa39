//! Wired M-Bus (EN 13757-2) and the layers that it shares with wireless M-Bus (EN 13757-3, -7).
//!
//! Each folder imports only those after it: `describe`, `link`, `transport`, `records`, `identity`.

pub(crate) mod describe;
pub mod encode;
mod identity;
pub(crate) mod link;
pub(crate) mod records;
pub(crate) mod transport;

pub use crate::value::Value;
pub use identity::Identity;
pub(crate) use identity::manufacturer_code;
pub(crate) use identity::{Circuit, medium_id};
pub use link::{
    ACK, ALL_SILENT, ALL_WITH_REPLY, Address, FCB, LAST_PRIMARY, REQ_UD1, REQ_UD2, RSP_UD, SELECTED, SND_NKE,
    SND_UD, Telegram, frame_length,
};
pub use records::{Element, Function, Record};
pub(crate) use records::{data, vif, vife};
pub use transport::{Header, codes::BAUD_RATES};
pub(crate) use transport::{RADIO_CRC, application};
