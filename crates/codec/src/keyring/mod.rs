//! Finds the key that opens a meter's message.

mod index;
mod memory;
mod proof;
mod search;

pub(crate) use memory::{Miss, Purpose, too_many_keys};
pub(crate) use proof::{Evidence, Proof, Rivals, Sense};
pub(crate) use search::{Found, Keyring, Keys};
