//! Builds wired frames and records.

use super::{
    identity::Identity,
    link::{SELECTED, SND_UD},
    records::date,
};
use crate::DateTime;

pub use super::link::{long, short};
pub(crate) use super::records::draft::{RecordDraft, is_quantity, label, quantities};

pub(crate) const CODING_NAMES: &str = "no data|8-bit integer|16-bit integer|24-bit integer|32-bit integer|32-bit float|48-bit integer|64-bit integer|selection for readout|2-digit BCD|4-digit BCD|6-digit BCD|8-digit BCD|variable length|12-digit BCD";

pub fn selection(mask: Identity) -> Vec<u8> {
    long(SND_UD, SELECTED, 0x52, &mask.to_wire()).unwrap_or_default()
}

/// The header of CI 72, with no encryption.
pub fn header(meter: Identity, access_number: u8, status: u8) -> Vec<u8> {
    [meter.to_wire().as_slice(), &[access_number, status, 0, 0]].concat()
}

/// The record that sets a meter's clock, to the minute.
pub fn clock_record(time: DateTime) -> Result<Vec<u8>, String> {
    Ok([vec![0x04, 0x6D], date::encode(time, 4)?].concat())
}
