//! The right pane: the chosen meter's card, and what can be done with that meter.

mod card;
mod live;
mod over_time;
mod pane;
mod profile_picker;
mod readings;
mod register_scan;
mod registers;
mod set_up;
mod unit_polling;
mod upkeep;
mod watch_list;
mod welcome;

pub use card::ListedCard;
pub use pane::ChosenMeter;
pub use upkeep::{PlaceField, Upkeep};
pub use welcome::Welcome;
