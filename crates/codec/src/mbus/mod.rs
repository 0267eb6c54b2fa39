//! Wired M-Bus (EN 13757-2) and the application layer that it shares with wireless M-Bus (EN 13757-3, -7).

mod afl;
pub(crate) mod application;
mod control;
pub(crate) mod data;
mod date;
mod ell;
pub mod encode;
pub(crate) mod fields;
mod fixed;
mod header;
mod identity;
mod label;
pub(crate) mod lead;
pub(crate) mod link;
mod names;
pub(crate) mod record;
mod record_fields;
pub(crate) mod records;
mod security;
pub(crate) mod summary;
pub(crate) mod vif;
pub(crate) mod vife;

pub use control::{
    ALL_SILENT, ALL_WITH_REPLY, FCB, LAST_PRIMARY, REQ_UD1, REQ_UD2, RSP_UD, SELECTED, SND_NKE, SND_UD,
};
pub(crate) use control::{control_field, control_name};
pub(crate) use ell::CRC as RADIO_CRC;
pub use header::Header;
pub(crate) use identity::manufacturer_code;
pub use identity::{Address, Identity};
pub use link::{ACK, Telegram, frame_length};
pub(crate) use names::MEDIA;
pub use record::{Function, Record, Value};

/// The rates that CI `B8` to `BF` set.
pub const BAUD_RATES: [u32; 8] = [300, 600, 1200, 2400, 4800, 9600, 19200, 38400];
