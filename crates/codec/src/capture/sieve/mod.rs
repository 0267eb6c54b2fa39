//! Drops the bytes that a log only repeats, and the numbers that are no traffic.

mod lane;
mod repeats;
mod trust;

pub(super) use trust::Sieve;
