//! Builds wired frames and records.

use super::{
    identity::Identity,
    link::{SELECTED, SND_UD},
    records::date,
};
use crate::DateTime;

pub use super::link::{long, short};
pub(crate) use super::records::draft::{
    DraftPart, RecordDraft, codes_of, is_quantity, label, quantities, takes_number,
};

/// The frame that selects the meters whose secondary address fits `mask`.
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
