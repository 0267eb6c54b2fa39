//! The stores that connect the bus crate's console to the browser. Views get them by context.

mod connection;
mod demo;
mod handle;
mod host;
mod jobs;
mod log_bound;
mod meters;
mod polled;
mod preferences;
mod saver;
mod selection;
mod slot;
mod table_choices;
mod traffic;

pub use connection::{Connection, ConnectionState, PortChoice};
pub use handle::ConsoleHandle;
pub use jobs::{Jobs, message_of};
pub use meters::Meters;
pub use polled::PolledValues;
pub use preferences::{Preferences, ProtocolChoice, SavedPreferencesStoreFields};
pub use saver::earlier_list_key;
pub use selection::Selection;
pub use slot::OutcomeSlot;
pub use table_choices::TableChoices;
pub use traffic::Traffic;

use crate::{browser::Storage, decode_settings::DecodeSettings};
use host::{DependentStores, PageHost};
use leptos::prelude::*;
use saver::SiteSaver;

/// Makes the console's stores, and puts them into the context. Call it once, where they outlive every screen.
pub fn provide_stores(storage: Storage, decode_settings: DecodeSettings) {
    let preferences = Preferences::new(storage);
    let traffic = Traffic::new(storage, decode_settings);
    let host = PageHost::new(preferences, decode_settings, traffic);
    let handle = ConsoleHandle::new(host.clone());
    let polled = PolledValues::new(storage, handle);
    let saver = SiteSaver::new(storage, handle, decode_settings, polled);
    let connection = Connection::new(preferences, traffic, handle, saver);
    host.set_dependent_stores(DependentStores { connection, saver, polled });

    provide_context(handle);
    provide_context(preferences);
    provide_context(traffic);
    provide_context(polled);
    provide_context(connection);
    provide_context(Meters::new(handle));
    provide_context(TableChoices::default());
    provide_context(Jobs::new(handle, connection, preferences));
    provide_context(Selection::new(handle, preferences, decode_settings));
}
