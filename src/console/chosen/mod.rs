//! The right pane: the chosen meter's card, and what can be done with that meter.

mod card;
mod over_time;
mod pane;
mod profile_picker;
mod readings;
mod registers;
mod set_up;
mod watch_list;
mod welcome;

pub use pane::ChosenMeter;
