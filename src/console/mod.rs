//! The console: the table of a site, with a meter opened beside it, over an adapter or the demo bus.
//!
//! Its rules are in `meterscope_bus::jobs`. `stores` join those to the browser, and the rest draws them.

mod bar;
mod chosen;
mod confirmation;
mod controls;
mod failure_link;
mod list;
mod open_meter;
mod radio;
mod saved_data;
mod screen;
mod scroll;
mod send;
mod site_preview;
mod stores;
mod traffic;

pub use bar::ConnectionBadge;
pub use confirmation::ConfirmationDialog;
pub use failure_link::{FailureDialog, FailureSharing};
pub use radio::WalkByChoices;
pub use saved_data::SavedData;
pub use screen::ConsoleScreen;
pub use send::{SendDraft, SendLines, latest_sending};
pub use stores::{Meters, earlier_list_key, message_of, provide_stores};
