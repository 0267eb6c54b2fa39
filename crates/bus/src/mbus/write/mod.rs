//! Changes a meter: check who is there, send, and look at what became of it.

mod broadcast;
pub(crate) mod checks;
mod dates;
mod due_date;
pub(crate) mod locate;
mod plan;
mod readdressing;
mod relocation;
mod request;
mod send;
mod standard;
mod tally;
mod vacancy;
mod written;

pub(crate) use due_date::NextDueDate;
pub use plan::AddressPlan;
pub(crate) use readdressing::{Move, Step};
pub(crate) use request::RunningClock;
pub use request::{Change, Write};
pub(crate) use send::attach_readout;
pub use standard::standard_forms;
pub(crate) use tally::Tally;
pub use written::{Place, State, Written};
