//! The right pane: the chosen meter's card, and what can be done with that meter.

mod card;
mod exchange_readings;
mod live;
mod meter_edits;
mod over_time;
mod pane;
mod polled_panel;
mod profile_picker;
mod readings;
mod register_scan;
mod registers;
mod replacement;
mod scan_results;
mod set_up;
mod unit_polling;
mod watch_list;
mod welcome;

pub use card::{ListedCard, reading_text};
pub use meter_edits::{PlaceField, ReplaceOrRemove};
pub use pane::ChosenMeter;
pub use welcome::Welcome;
