//! The page's hold on the console of the bus crate, and the browser glue around it. Views get these by context.

mod connection;
mod demo;
mod host;
mod jobs;
mod log_bound;
mod meters;
mod model;
mod polled;
mod preferences;
mod saver;
mod selection;
mod traffic;

pub use connection::{Connection, State};
pub use jobs::{Jobs, message_of};
pub use meters::Meters;
pub use model::Model;
pub use polled::Polled;
pub use preferences::{Mode, Preferences, SavedStoreFields};
pub use saver::earlier_list_of;
pub use selection::Selection;
pub use traffic::Traffic;

use crate::{browser::Storage, shelf::Shelf};
use host::{Glue, PageHost};
use leptos::prelude::*;
use saver::Saver;

pub fn provide_stores(storage: Storage, shelf: Shelf) {
    let preferences = Preferences::new(storage);
    let traffic = Traffic::new(storage, shelf);
    let host = PageHost::new(preferences, shelf, traffic);
    let model = Model::new(host.clone());
    let polled = Polled::new(storage, model);
    let saver = Saver::new(storage, model, shelf, polled);
    let connection = Connection::new(preferences, traffic, model, saver);
    host.complete(Glue { connection, saver, polled });
    provide_context(model);
    provide_context(preferences);
    provide_context(traffic);
    provide_context(polled);
    provide_context(connection);
    provide_context(Meters::new(model));
    provide_context(Jobs::new(model, connection, preferences));
    provide_context(Selection::new(model, preferences, shelf));
}
