//! The console: a list of meters beside the chosen one, over an adapter or the demo bus.
//!
//! `stores` hold the state, `actions` turn what the user asks for into jobs, and the rest draws them.

mod actions;
mod bar;
mod chosen;
mod confirmation;
mod controls;
mod list;
mod radio;
mod saved_data;
mod screen;
mod send_draft;
mod stores;
mod traffic;

pub use bar::ConnectionBadge;
pub use confirmation::ConfirmationDialog;
pub use radio::provide_walk;
pub use saved_data::SavedData;
pub use screen::Console;
pub use send_draft::SendDraft;
pub use stores::{Meters, provide_stores};
