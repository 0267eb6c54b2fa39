//! Takes the bytes from a line of any text.

mod dump;
mod literal;
mod notation;
mod read;
mod runs;
mod scan;
mod stamp;
mod weigh;
mod word;

pub(super) use dump::{Dump, Row};
pub(super) use notation::{Notation, Take};
pub(super) use read::{after_prefix, keys_in, mentions_key, read, read_hex};
pub(super) use stamp::{is_decimal, time_of_day, unix_time};
