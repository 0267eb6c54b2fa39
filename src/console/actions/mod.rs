//! What the user can ask of the bus, each made into a job that also brings the stores up to date.

mod desk;
mod finding;
mod polling;
mod reading;
mod sending;
mod units;
mod writing;

pub use desk::Desk;
